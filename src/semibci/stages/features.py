"""CSP features of all one subject's trials, with filters from each split's labelled ones."""

import numpy as np

from semibci.errors import InputError
from semibci.features.csp import csp_filters, csp_patterns, log_variances
from semibci.stages.subject import Inputs, Record, for_subject
from semibci.storage import load


def features(settings: Record, inputs: Inputs) -> Record:
    def csp(view: Record, splits: Record) -> Record:
        covariances, masks = view["X"], splits["labels"]
        try:
            filters = [
                csp_filters(covariances[y >= 0], y[y >= 0], settings["pairs"]) for y in masks
            ]
        except ValueError as error:
            raise InputError(str(error)) from error
        return {
            "features": [log_variances(covariances, own) for own in filters],
            "patterns": csp_patterns(covariances[masks[0] >= 0], filters[0]),
            "channels": view["channels"],
            "classes": [splits["classes"][code] for code in np.unique(masks[0][masks[0] >= 0])],
        }

    return for_subject(settings, csp, load(inputs["view"][0]), load(inputs["split"][0]))
