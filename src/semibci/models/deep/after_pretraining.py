"""Which parameters leave pre-training untouched. Planning reads this, so it imports no torch."""

AFTER_PRETRAINING = frozenset(
    {
        *("first_epochs", "second_epochs", "threshold", "selected_share", "margin"),
        *("lambda1", "lambda2", "lambda3", "omega1", "omega2", "omega3", "omega4"),
        *("label_estimation", "sampling_criterion", "soft_labels", "balance", "second_opinion"),
        *("fusion_epochs", "predict_from", "combine", "follow_leader"),
    }
)
