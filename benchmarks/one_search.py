"""Time one grid search, with whichever version of semibci is first on the path.

`benchmarks.grids` starts this script. It uses only the public estimators, so that it also runs
with an older revision.
"""

import json
import sys
from time import process_time
from typing import Any

import numpy as np
from sklearn.model_selection import ParameterGrid

import semibci


def predictions(model: Any, grid: dict[str, list[float]], data: Any) -> np.ndarray:
    """Return the held-out rows' labels at each point, sharing as much work as the model can."""
    X, y, X_new = data
    shared = {*getattr(model, "path_parameters", ()), *getattr(model, "layer_parameters", ())}
    inner = list(ParameterGrid({name: grid[name] for name in grid if name in shared}))
    found = {}
    for outer in ParameterGrid({name: grid[name] for name in grid if name not in shared}):
        model.set_params(**outer)
        if shared:
            by_point = model.predict_path(X, y, X_new, inner)
        else:
            by_point = [model.fit(X, y).predict(X_new)]
        for point, labels in zip(inner, by_point, strict=True):
            found[tuple(sorted((outer | point).items()))] = labels
    return np.array([found[point] for point in sorted(found)])


def main(estimator: str, params: str, grid: str, path: str) -> None:
    model = getattr(semibci, estimator)(**json.loads(params))
    with np.load(path) as stored:
        data = (stored["X"], stored["y"], stored["X_new"])
        truth = stored["truth"]
    model.fit(data[0][::4], data[1][::4])  # The first fit also loads libraries.
    start = process_time()
    predicted = predictions(model, json.loads(grid), data)
    seconds = process_time() - start
    print(json.dumps({"seconds": seconds, "hits": (predicted == truth).sum(axis=1).tolist()}))


if __name__ == "__main__":
    main(*sys.argv[1:])
