"""Write one subject's masked labels for every repeat and fold."""

from semibci.evaluation.splits import make_splits, pack, split_kind
from semibci.stages.subject import Inputs, Record, for_subject
from semibci.storage import load


def split(settings: Record, inputs: Inputs) -> Record:
    def masks(truth: Record) -> Record:
        protocol = settings["protocol"]
        splits = make_splits(truth, protocol, settings["ratio"], tuple(settings["names"]))
        return pack(splits) | {"classes": truth["classes"], "kind": split_kind(truth, protocol)}

    return for_subject(settings, masks, load(inputs["truth"][0]))
