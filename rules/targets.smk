# Only a rule's name can be typed as a bare target, so each experiment and group gets one.
for target in SESSION.plan.names:

    rule:
        name:
            target
        input:
            SESSION.targets(target),
        localrule: True
