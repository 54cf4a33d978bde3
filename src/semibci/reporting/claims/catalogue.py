"""What the four papers claim, and which runs test each claim.

The planner reads this module, so it imports nothing heavy. The published values are in
`published.csv`.
"""

from dataclasses import dataclass
from typing import Literal

from semibci.reporting.claims.paper_data import PAPER_DATA

ClaimKind = Literal["level", "gain", "no_loss"]


@dataclass(frozen=True)
class Setting:
    """The data and the protocol behind one published table, or one column of it."""

    description: str
    table: str  # in published.csv, as PAPER/TABLE
    experiment: str
    datasets: tuple[str, ...]  # The scores of several datasets are averaged.
    ratio: float
    metric: Literal["kappa", "accuracy"]
    subject: str = ""  # if the claim is about one subject alone


@dataclass(frozen=True)
class Claim:
    """A method reaches a score, beats a baseline, or is not much worse than a baseline."""

    setting: Setting
    kind: ClaimKind
    method: str
    baseline: str = ""

    @property
    def paper(self) -> str:
        return self.setting.table.partition("/")[0]

    @property
    def methods(self) -> tuple[str, ...]:
        return (self.method, self.baseline) if self.baseline else (self.method,)

    @property
    def code(self) -> str:
        """A stable name, for programs that read the table of claims."""
        setting = self.setting
        parts = [setting.experiment, "+".join(setting.datasets), str(setting.ratio), self.kind]
        return "/".join([*parts, *self.methods])

    @property
    def statement(self) -> str:
        return {
            "level": f"{self.method} reaches its {self.setting.metric}",
            "gain": f"{self.method} beats {self.baseline}",
            "no_loss": f"{self.method} is not much worse than {self.baseline}",
        }[self.kind]


# BENDR's published weights can only be supplied by changing the method's settings.
CONFIGURABLE_METHODS = ("bendr",)


def _gains(setting: Setting, method: str, *baselines: str) -> list[Claim]:
    return [Claim(setting, "gain", method, baseline) for baseline in baselines]


def _gss_bls_claims() -> list[Claim]:
    def setting(table: str, dataset: str, experiment: str = "tables") -> Setting:
        description = f"{PAPER_DATA[dataset].title}, 20 % labelled"
        experiment = f"gss_bls_2019_{experiment}"
        return Setting(description, f"gss_bls_2019/{table}", experiment, (dataset,), 0.2, "kappa")

    iv2a = setting("table4", "iv2a")
    baselines = ("bls", "linear_elm", "h_elm", "smir")
    return [
        Claim(iv2a, "level", "gss_bls"),
        Claim(setting("table4", "iv2a", "all_labels"), "level", "gss_bls"),
        *_gains(iv2a, "gss_bls", *baselines),
        Claim(iv2a, "no_loss", "gss_bls", "lapsvm"),
        *_gains(setting("table2", "iva"), "gss_bls", *baselines, "lapsvm"),
        *_gains(setting("table3", "iiia"), "gss_bls", *baselines, "lapsvm"),
    ]


def _hss_elm_claims() -> list[Claim]:
    def on_iv2a(
        description: str,
        table: str,
        experiment: str,
        ratio: float = 1.0,
        metric: Literal["kappa", "accuracy"] = "accuracy",
        subject: str = "",
    ) -> Setting:
        table = f"hss_elm_2019/{table}"
        experiment = f"hss_elm_2019_{experiment}"
        return Setting(description, table, experiment, ("iv2a",), ratio, metric, subject)

    def on_table(dataset: str) -> Setting:
        name = PAPER_DATA[dataset].title
        experiment = "hss_elm_2019_benchmarks"
        return Setting(name, "hss_elm_2019/table2", experiment, (dataset,), 0.6667, "accuracy")

    evaluation = on_iv2a("IV 2a, evaluation session", "table4", "evaluation")
    claims = [
        Claim(evaluation, "level", "hss_elm"),
        *_gains(evaluation, "hss_elm", "elm", "svm", "sae", "h_elm", "ss_elm"),
    ]
    for experiment in ("cross_validation", "cross_validation_leaky"):
        folds = on_iv2a("IV 2a, nine folds", "table3", experiment)
        claims += [Claim(folds, "level", method) for method in ("elm", "hss_elm")]
        claims += _gains(folds, "hss_elm", "elm", "h_elm", "ss_elm")
    for experiment in ("ratios", "ratios_all_labels"):
        few_labels = on_iv2a("IV 2a, A01, 10 % labelled", "figure4", experiment, 0.19, subject="1")
        claims.append(Claim(few_labels, "level", "hss_elm"))
        claims += _gains(few_labels, "hss_elm", "h_elm", "ss_elm")
    folds = on_iv2a("IV 2a, nine folds", "table5", "cross_validation", metric="kappa")
    claims += _gains(folds, "hss_elm", "fbcsp", "psrt")
    for dataset in ("waveform1", "uspst", "coil20", "yale"):
        table = on_table(dataset)
        # The paper reports that H-ELM is slightly ahead on COIL-20.
        against_h_elm: ClaimKind = "no_loss" if dataset == "coil20" else "gain"
        claims += [
            Claim(table, "level", "hss_elm"),
            *_gains(table, "hss_elm", "elm", "ss_elm"),
            Claim(table, against_h_elm, "hss_elm", "h_elm"),
        ]
    return claims


def _safe_sselm_claims() -> list[Claim]:
    def on_tables(description: str, *datasets: str) -> Setting:
        experiment = "safe_sselm_2018_benchmarks"
        return Setting(description, "safe_sselm_2018/table2", experiment, datasets, 0.5, "accuracy")

    claims = []
    readings = {"evaluation": "C not divided", "evaluation_as_printed": "C divided as printed"}
    for experiment, reading in readings.items():
        evaluation = Setting(
            f"IV 2a, evaluation session, {reading}",
            "safe_sselm_2018/table3",
            f"safe_sselm_2018_{experiment}",
            ("iv2a",),
            1.0,
            "accuracy",
        )
        claims.append(Claim(evaluation, "level", "safe_sselm"))
        claims += _gains(evaluation, "safe_sselm", "elm", "ss_elm")
    six_tables = ("waveform1", "waveform2", "uspst", "coil20", "wine", "iris")
    average = on_tables("Mean of the next six tables", *six_tables)
    claims += _gains(average, "safe_sselm", "elm", "ss_elm")
    for dataset in (*six_tables, "orl", "yale"):
        table = on_tables(PAPER_DATA[dataset].title, dataset)
        claims.append(Claim(table, "level", "safe_sselm"))
        claims += [Claim(table, "no_loss", "safe_sselm", rival) for rival in ("elm", "ss_elm")]
    average = on_tables("Mean of HAR 1 and 2", "har1", "har2")
    return [*claims, *_gains(average, "safe_sselm", "elm", "ss_elm")]


def _progressive_claims() -> list[Claim]:
    def setting(table: str, experiment: str, dataset: str, ratio: float) -> Setting:
        return Setting(
            f"{PAPER_DATA[dataset].title}, {100 * ratio:.0f} % labelled",
            f"progressive_2022/{table}",
            f"progressive_2022_{experiment}",
            (dataset,),
            ratio,
            "accuracy" if dataset == "upper_limb" else "kappa",
        )

    method = "progressive_eegnet"
    ablation = setting("table4", "eeg_ablation", "iv2a", 0.5)
    return [
        *_gains(setting("table1", "eeg", "iv2a", 0.2), method, "eegnet", "bendr"),
        *_gains(setting("table1", "eeg", "iva", 0.2), method, "eegnet"),
        *_gains(ablation, method, "progressive_hard_labels", "progressive_no_sampling"),
        # The baseline is the best one that the paper reports for each dataset.
        *_gains(setting("table2", "hybrid", "upper_limb", 0.6), "fusion_eegnet", "coherence"),
        *_gains(
            setting("table2", "hybrid", "two_finger", 0.6), "fusion_eegnet", "spectrum_correlation"
        ),
    ]


CLAIMS = {
    claim.code: claim
    for claims in (_gss_bls_claims, _hss_elm_claims, _safe_sselm_claims, _progressive_claims)
    for claim in claims()
}
