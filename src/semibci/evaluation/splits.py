"""Which trials are labelled, unlabelled and tested. Training sees only what this lets through."""

from collections.abc import Iterator
from fractions import Fraction
from math import floor
from typing import Any, NamedTuple

import numpy as np

from semibci import limits
from semibci.errors import InputError
from semibci.seeds import derive_seed, generator

Record = dict[str, Any]


class Split(NamedTuple):
    """Each array has one entry per trial."""

    repeat: int
    fold: int
    seed: int  # for the estimator
    labels: np.ndarray  # the class index where labelled, and -1 everywhere else
    visible: np.ndarray  # fit may see the signal
    test: np.ndarray


def share_of(ratio: float, count: int) -> int:
    """Rounded half up and at least one. As fractions, because 0.35 * 90 is 31.499... in floats."""
    return max(1, floor(Fraction(repr(ratio)) * count + Fraction(1, 2)))


def split_kind(truth: Record, protocol: Record) -> str:
    fallback = "holdout" if protocol["online"] else "kfold"
    own_test_part = truth["test"].any() and not protocol["training_part_only"]
    return protocol.get("split") or ("sessions" if own_test_part else fallback)


def make_splits(
    truth: Record, protocol: Record, ratio: float, names: tuple[str, ...]
) -> list[Split]:
    """Every repeat and fold. ``truth`` has the arrays y, test, withheld, session and run.

    The ratio takes no part in any seed, so a smaller draw lies within every larger one.
    """
    y, splits = truth["y"], list[Split]()
    usable = ~truth["test"] if protocol["training_part_only"] else np.ones(len(y), dtype=bool)
    transductive = protocol["transductive"] and not protocol["online"]
    for repeat in range(protocol["repeats"]):
        key = (protocol["seed"], *names, repeat)
        for fold, held_out in enumerate(_test_parts(truth, protocol, usable, generator(*key))):
            limits.require_at_most(len(splits) + 1, limits.SPLITS, "splits per subject")
            training, test = usable & ~held_out, held_out & (y >= 0)
            if protocol["online"] and training[held_out.argmax() :].any():
                raise InputError(
                    "online: some training trials were recorded after a test trial. Choose later "
                    "test_sessions, or split: holdout."
                )
            order = np.flatnonzero(training & ~truth["withheld"])
            if protocol["labelled"] == "random":
                order = generator(*key, fold, "labelled").permutation(order)
            labels = _draw_labels(y, order, ratio)
            visible = usable if transductive else training
            splits.append(Split(repeat, fold, derive_seed(*key, fold), labels, visible, test))
    return splits


def _draw_labels(y: np.ndarray, order: np.ndarray, ratio: float) -> np.ndarray:
    labels = np.full(len(y), -1, dtype=np.int16)
    classes = np.unique(y[order][y[order] >= 0])
    if len(classes) < 2:
        raise InputError(
            "The training part has labelled trials of fewer than two classes. Check 'events', "
            "'classes' and the split."
        )
    for code in classes:
        members = order[y[order] == code]
        labels[members[: share_of(ratio, len(members))]] = code
    return labels


def _test_parts(
    truth: Record, protocol: Record, usable: np.ndarray, rng: np.random.Generator
) -> Iterator[np.ndarray]:
    y, kind = truth["y"], split_kind(truth, protocol)
    rows, known = np.arange(len(y)), np.flatnonzero(usable & (y >= 0))
    if kind == "sessions":
        if not truth["test"][known].any():
            raise InputError(
                "split: sessions needs a test part with known classes. Set the dataset's "
                "test_sessions (and true_labels, if its cues are unlabelled), or use split: kfold."
            )
        yield truth["test"]
    elif kind == "runs":
        runs = np.char.add(np.char.add(truth["session"], "/"), truth["run"])
        if len(set(runs[known])) < 2:
            raise InputError("split: runs needs two runs or sessions. Use split: kfold.")
        yield from (usable & (runs == run) for run in dict.fromkeys(runs[known]))
    elif kind == "kfold":
        if len(known) < protocol["folds"]:
            raise InputError(
                f"folds: {protocol['folds']} is more than the {len(known)} trials. Use fewer."
            )
        yield from (
            np.isin(rows, fold) for fold in stratified_folds(y, known, protocol["folds"], rng)
        )
    elif protocol["online"]:
        yield usable & (rows >= known[-share_of(protocol["test_size"], len(known))])
    else:
        yield np.isin(rows, stratified_part(y, known, protocol["test_size"], rng))


def stratified_folds(
    y: np.ndarray, rows: np.ndarray, n_folds: int, rng: np.random.Generator
) -> list[np.ndarray]:
    shuffled = rng.permutation(rows)
    by_class = shuffled[np.argsort(y[shuffled], kind="stable")]
    return [by_class[fold::n_folds] for fold in range(n_folds)]


def stratified_part(
    y: np.ndarray, rows: np.ndarray, share: float, rng: np.random.Generator
) -> np.ndarray:
    """This share of each class, always leaving one trial of it behind."""
    shuffled = rng.permutation(rows)
    members = [shuffled[y[shuffled] == code] for code in np.unique(y[rows])]
    return np.concatenate([own[: min(share_of(share, len(own)), len(own) - 1)] for own in members])


def pack(splits: list[Split]) -> Record:
    return {
        field: np.array(column)
        for field, column in zip(Split._fields, zip(*splits, strict=True), strict=True)
    }


def unpack(record: Record) -> list[Split]:
    columns = [record[field] for field in Split._fields]
    return [Split(int(r), int(f), int(s), *masks) for r, f, s, *masks in zip(*columns, strict=True)]
