"""Give an estimator just the rows and labels that a split allows, and read back its answers."""

import inspect
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import expit, softmax
from sklearn.preprocessing import StandardScaler

from semibci.errors import InputError, suggest
from semibci.evaluation.splits import Split
from semibci.features.transformers import CSP, TangentSpace
from semibci.imports import import_object

Record = dict[str, Any]

# A cached stage: the estimator's method that computes it, and the argument of fit that takes it.
STAGES = {
    "pseudo_label": ("propagate_labels", "pseudo_labels"),
    "risk": ("risk_degrees", "risk"),
    "pretrain": ("pretrain", "pretrained"),
    "meta_train": ("meta_train", "pretrained"),
}


def construct(method: Record) -> Any:
    """The estimator with the configured parameters, all of whose names it must know."""
    factory = import_object(method["estimator"])
    arguments = inspect.signature(factory).parameters
    takes_any = any(argument.kind is argument.VAR_KEYWORD for argument in arguments.values())
    direct = {k: v for k, v in method["params"].items() if k in arguments or takes_any}
    try:
        estimator = factory(**direct)
    except TypeError as error:
        raise InputError(f"params: {method['estimator']} cannot be built: {error}.") from error
    if not all(hasattr(estimator, name) for name in ("fit", "predict", "get_params")):
        raise InputError(f"estimator: {method['estimator']} is not a scikit-learn classifier.")
    known = estimator.get_params()
    for setting in ("params", "grid"):
        for name in method.get(setting, {}).keys() - direct.keys() - known.keys():
            options = [*known, *(arguments if setting == "params" else ())]
            raise InputError(
                f"{setting}: {method['estimator']} has no '{name}'. {suggest(name, options)}"
            )
    for name in method.get("grid", {}).keys() & set(getattr(estimator, "meta_parameters", ())):
        raise InputError(f"grid: '{name}' acts before any split is drawn. Move it to params.")
    if "stage" in method and not hasattr(estimator, STAGES[method["stage"]][0]):
        raise InputError(f"stage: {method['estimator']} has no {method['stage']} stage. Remove it.")
    return estimator.set_params(**{k: v for k, v in method["params"].items() if k not in direct})


def fit_transformer(method: Record, X: np.ndarray, split: Split) -> Any:
    """What turns the stored view into the method's features, if anything does."""
    labelled = split.labels >= 0
    if method["features"] == "csp":
        return CSP(method["csp_pairs"]).fit(X[labelled], split.labels[labelled])
    if method["features"] == "tangent":
        return TangentSpace().fit(X[labelled])
    if method["features"] == "z_scores":
        return StandardScaler().fit(X[split.visible & ~split.test])
    return None


def features_for(method: Record, X: np.ndarray, split: Split) -> np.ndarray:
    transformer = fit_transformer(method, X, split)
    return transformer.transform(X) if transformer else X


@dataclass
class Problem:
    """One method on one split of one subject. ``X`` holds the features of all its trials."""

    method: Record
    X: np.ndarray
    split: Split
    view: Record  # for the sessions, the rates and the class names
    inherited: Any = None  # what meta-training on other subjects gave

    @property
    def rows(self) -> np.ndarray:
        """The rows that ``fit`` receives."""
        return self.split.visible if self.method["sees_unlabelled"] else self.split.labels >= 0

    def training_data(self) -> tuple[np.ndarray, np.ndarray]:
        return self.X[self.rows], self.split.labels[self.rows].astype(int)

    def estimator(self, changes: Record | None = None) -> Any:
        estimator = construct(self.method)
        known = estimator.get_params()
        offered: Record = {
            key: self.view[key] for key in ("sfreq", "emg_sfreq") if key in self.view
        }
        offered |= {"device": self.method["device"]} if "device" in self.method else {}
        offered |= {key: self.split.seed for key in known if key.endswith("random_state")}
        params = {k: v for k, v in offered.items() if k in known and k not in self.method["params"]}
        codes = {name: code for code, name in enumerate(self.view["classes"])}
        for name, value in self.method["params"].items():
            # Estimators see class indices, so `class_weight: {feet: 2}` needs translating.
            if isinstance(value, dict) and value and value.keys() <= codes.keys():
                params[name] = {codes[key]: share for key, share in value.items()}
        np.random.seed(self.split.seed)  # noqa: NPY002 (for estimators without a random_state)
        return estimator.set_params(**params | (changes or {}))

    def fit(self, estimator: Any, prepared: Any = None) -> Any:
        extra = _groups(estimator.fit, self.view["session"][self.rows])
        if (prepared := self.inherited if prepared is None else prepared) is not None:
            extra[STAGES[self.method["stage"]][1]] = prepared
        estimator.fit(*self.training_data(), **extra)
        return estimator

    def predict(self, estimator: Any, online: bool = False) -> tuple[np.ndarray, np.ndarray]:
        test = self.split.test
        return decode(estimator, self.X[test], self.view["session"][test], online)


def decode(
    estimator: Any, X: np.ndarray, sessions: np.ndarray, online: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Class indices, and confidences from 0 to 1, or NaN if the estimator offers none."""
    if online and hasattr(estimator, "predict_proba_online"):
        probabilities = estimator.predict_proba_online(X, sessions)
        return estimator.classes_[probabilities.argmax(axis=1)], probabilities.max(axis=1)
    predicted = np.asarray(estimator.predict(X, **_groups(estimator.predict, sessions)))
    if hasattr(estimator, "predict_proba"):
        probabilities = estimator.predict_proba(X, **_groups(estimator.predict_proba, sessions))
        return predicted, probabilities.max(axis=1)
    if hasattr(estimator, "decision_function"):
        scores = estimator.decision_function(X)
        return predicted, expit(np.abs(scores)) if scores.ndim == 1 else softmax(scores, 1).max(1)
    return predicted, np.full(len(X), np.nan)


def _groups(function: Any, sessions: np.ndarray) -> Record:
    return {"groups": sessions} if "groups" in inspect.signature(function).parameters else {}
