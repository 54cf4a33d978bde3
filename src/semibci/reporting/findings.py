"""An experiment's results in a few sentences."""

import pandas as pd

from semibci.errors import listing
from semibci.reporting import analyses
from semibci.reporting.results import Results
from semibci.reporting.tables.analyses import target_description
from semibci.reporting.tables.formats import number, percent


def findings(results: Results) -> dict[str, list[tuple[str, str]]]:
    """For each dataset, headed sentences on the best method, the labels needed and harm."""
    needed, gains = analyses.labels_needed(results), analyses.gain_and_harm(results)
    tests, chance = analyses.comparisons(results), analyses.chance_levels(results)
    return {
        dataset: [
            ("Best method", _best(own, tests[tests["dataset"] == dataset])),
            *_at_chance(own, chance[chance["dataset"] == dataset]),
            (
                "Labels needed",
                _labels(needed[(needed["dataset"] == dataset) & needed["overall"]], results),
            ),
            ("Harm", _harm(gains[gains["dataset"] == dataset])),
        ]
        for dataset, own in results.subjects.groupby("dataset", sort=False)
    }


def _best(subjects: pd.DataFrame, tests: pd.DataFrame) -> str:
    sentences = []
    for ratio in dict.fromkeys([subjects["ratio"].min(), subjects["ratio"].max()]):
        means = subjects[subjects["ratio"] == ratio].groupby("method", sort=False)["kappa"].mean()
        ranked = means.sort_values(ascending=False, kind="stable")
        text = (
            f"With {percent(ratio)} labelled, {ranked.index[0]} has the highest mean kappa, "
            f"{number(ranked.iloc[0])}"
        )
        if len(ranked) > 1 and ranked.iloc[0] - ranked.iloc[1] < 1e-12:
            text += f", level with {ranked.index[1]}"
        elif len(ranked) > 1:
            top = ranked.index[:2]
            pair = tests[
                (tests["ratio"] == ratio) & tests["method"].isin(top) & tests["against"].isin(top)
            ]
            p, corrected = pair[["p", "p_holm"]].iloc[0]
            text += f"; next is {top[1]} with {number(ranked.iloc[1])}"
            if pair["n_subjects"].iloc[0] > 1:
                text += f" (p = {p:.2g}, or {corrected:.2g} corrected for all pairs)"
        sentences.append(f"{text}.")
    return " ".join(sentences + analyses.too_few_subjects(tests))


def _at_chance(subjects: pd.DataFrame, chance: pd.DataFrame) -> list[tuple[str, str]]:
    best = subjects.groupby("subject")["kappa"].max()
    failing = chance[~(chance["subject"].map(best) >= chance["kappa_needed"])]["subject"]
    if failing.empty:
        return []
    if len(failing) == len(chance):
        return [("Chance", "No method beats chance for any subject, so these rankings are noise.")]
    return [("Chance", f"No method beats chance for {listing(failing)}.")]


def _labels(needed: pd.DataFrame, results: Results) -> str:
    target = target_description(results)
    if results.experiments[0].target_kappa is None:
        target += f" ({number(needed['target_kappa'].iloc[0])})"
    if needed["n_labelled"].isna().all():
        return (
            f"No method reaches {target} with up to {needed['most_tried'].max():.0f} labelled "
            "trials."
        )
    fewest = needed[needed["n_labelled"] == needed["n_labelled"].min()]
    names = ", ".join(fewest["method"])
    return (
        f"{fewest['n_labelled'].iloc[0]:.0f} labelled trials are enough for {names} to reach "
        f"{target}."
    )


def _harm(gains: pd.DataFrame) -> str:
    if gains.empty:
        return "No method here has a supervised twin to be measured against."
    worst = gains.loc[gains["gain"].idxmin()]
    if not gains["draws_harmed"].any():
        return "No method falls below its supervised twin in any draw."
    if worst["gain"] >= 0:
        return (
            "On average no method falls below its supervised twin, though up to "
            f"{percent(gains['draws_harmed'].max())} of draws do."
        )
    harmful = ", ".join(gains.loc[gains["gain"] < 0, "method"].unique())
    return (
        f"Below the supervised twin at some ratio: {harmful}. The largest mean loss is "
        f"{number(-worst['gain'])} of kappa, by {worst['method']} with {percent(worst['ratio'])} "
        f"labelled, where {percent(worst['subjects_harmed'])} of subjects are harmed."
    )
