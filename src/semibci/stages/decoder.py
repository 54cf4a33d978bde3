"""Fit on all of a subject's trials, and save the result with its preprocessing."""

from dataclasses import replace

import numpy as np

from semibci.csvfiles import write_csv
from semibci.decoding.archive import Decoder, save_decoder
from semibci.decoding.resemblance import typical_covariance
from semibci.errors import InputError
from semibci.evaluation.fitting import Problem, decode, fit_transformer
from semibci.evaluation.splits import Split
from semibci.evaluation.tuning import choose
from semibci.seeds import derive_seed
from semibci.stages.subject import Inputs, Record
from semibci.storage import load

LABEL_COLUMNS = ("subject", "session", "run", "trial", "predicted", "confidence", "note")
# What carries over to a new recording. The rest only says where the training files were.
PREPROCESSING = (
    *("window", "causal", "events", "unlabelled_events", "stim_channel", "min_cue_gap"),
    *("reference", "notch", "reject_uv", "label_column"),
)


def fit_decoder(settings: Record, inputs: Inputs, decoder_path: str, labels_path: str) -> None:
    view, truth, about = load(inputs["view"][0]), load(inputs["truth"][0]), settings["about"]
    if "broken" in view:
        raise InputError(f"{about['dataset']}, subject {about['subject']}: {view['broken']}")
    labels = np.where(truth["withheld"], -1, truth["y"])
    everything, seed = (
        np.ones(len(labels), dtype=bool),
        derive_seed(settings["seed"], about["dataset"], about["subject"]),
    )
    split, method = Split(0, 0, seed, labels, everything, ~everything), settings["method"]
    problem = Problem(method, view["X"], split, view | {"classes": truth["classes"]})
    if "prepared" in inputs:
        problem.inherited = load(inputs["prepared"][0])[about["subject"]][0]["value"]
    try:
        chosen = choose(problem, settings["tuning"]).params if method["grid"] else {}
        transformer = fit_transformer(method, problem.X, split)
        problem = replace(problem, X=transformer.transform(problem.X)) if transformer else problem
        estimator = problem.fit(problem.estimator(chosen))
    except ValueError as error:
        raise InputError(f"{about['method']} on subject {about['subject']}: {error}") from error

    rows, unlabelled = [], labels < 0
    if unlabelled.any():
        answers = decode(
            estimator, problem.X[unlabelled], view["session"][unlabelled], online=False
        )
        where = (truth[key][unlabelled].tolist() for key in ("session", "run", "trial"))
        rows = [
            (
                about["subject"],
                *place,
                truth["classes"][code],
                round(float(confidence), 6),
                settings["note"],
            )
            for *place, code, confidence in zip(*where, *answers, strict=True)
        ]
    about = about | {"note": settings["note"]}
    epoching = _pinned(settings["epoching"], view, settings["view"]["form"])
    save_decoder(
        Decoder(
            about,
            truth["classes"],
            epoching,
            settings["view"],
            view["kind"],
            transformer,
            estimator,
            None if view["kind"] == "table" else typical_covariance(view["X"]).tolist(),
        ),
        decoder_path,
    )
    write_csv(labels_path, LABEL_COLUMNS, rows)


def _pinned(given: Record, view: Record, form: str) -> Record:
    source = view["source"]
    pinned = {"channels": view["channels"], "resample": source["sfreq"]}
    if "emg" in form:
        pinned |= {"emg_channels": source["emg_channels"], "emg_resample": source["emg_sfreq"]}
    return {key: given[key] for key in PREPROCESSING if key in given} | {
        k: v for k, v in pinned.items() if v
    }
