"""The labels needed and the harm done, in a sentence each."""

import pandas as pd

from semibci.reporting import analyses
from semibci.reporting.results import Results
from semibci.reporting.tables.analyses import target_description
from semibci.reporting.tables.formats import in_words, number, percent


def findings(results: Results) -> dict[str, list[str]]:
    """By dataset."""
    needed, gains = analyses.labels_needed(results), analyses.gain_and_harm(results)
    needed = needed[needed["overall"].astype(bool) & (needed["status"] != "no target")]
    if results.experiments[0].target_kappa is None:  # the target need not reach itself
        needed = needed[needed["method"] != "csp_lda"]
    return {
        dataset: [
            *_labels(needed[needed["dataset"] == dataset], results),
            *_harm(gains[gains["dataset"] == dataset]),
        ]
        for dataset in results.subjects["dataset"].unique()
    }


def _labels(needed: pd.DataFrame, results: Results) -> list[str]:
    if needed.empty:
        return []
    target = target_description(results)
    if results.experiments[0].target_kappa is None:
        target += f" ({number(needed['target_kappa'].iloc[0], 2)})"
    if needed["n_labelled"].isna().all():
        most = needed["most_tried"].max()
        return [f"No method reaches {target} with up to {most:.0f} labelled trials."]
    fewest = needed["n_labelled"].min()
    names = in_words(needed["method"][needed["n_labelled"] == fewest])
    if not fewest:
        return [f"It takes no labels for {names} to reach {target}."]
    return [f"It takes {fewest:.0f} labelled trials for {names} to reach {target}."]


def _harm(gains: pd.DataFrame) -> list[str]:
    if gains.empty:
        return []
    worst = gains.loc[gains["gain"].idxmin()]
    if not gains["draws_harmed"].any():
        return ["No method falls below its supervised twin in any draw."]
    if worst["gain"] >= 0:
        return [
            "On average no method falls below its supervised twin, though up to "
            f"{percent(gains['draws_harmed'].max())} of draws do."
        ]
    harmful = ", ".join(gains.loc[gains["gain"] < 0, "method"].unique())
    return [
        f"Below the supervised twin at some ratio: {harmful}. The largest mean loss is "
        f"{number(-worst['gain'])} of kappa, by {worst['method']} with {percent(worst['ratio'])} "
        f"labelled, where {percent(worst['subjects_harmed'])} of subjects are harmed."
    ]
