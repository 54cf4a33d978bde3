"""Labels that are held out in turn, to judge the models that were not shown them."""

import numpy as np

from semibci.models.base import one_hot

FOLDS = 5


class Folds:
    """The labels dealt out in turn. A class with a single label keeps it.

    ``known`` (n, folds + 1, classes) holds them one-hot, less one fold in each column but the last.
    ``hidden`` indexes what is missing, and ``truth`` gives its classes.
    """

    def __init__(self, codes: np.ndarray, n_classes: int) -> None:
        members = [np.flatnonzero(codes == code) for code in range(n_classes)]
        dealt = np.concatenate([rows if len(rows) > 1 else rows[:0] for rows in members])
        self.hidden, self.truth = (dealt, np.arange(len(dealt)) % FOLDS), codes[dealt]
        n_columns = min(FOLDS, len(dealt)) + 1
        self.known = np.repeat(one_hot(codes, n_classes)[:, None], n_columns, axis=1)
        self.known[self.hidden] = 0
