"""A dataset's settings, and the files that it consists of."""

from dataclasses import dataclass
from typing import Annotated, Literal

from semibci.settings.fields import (
    Band,
    Interval,
    Name,
    Names,
    Params,
    Positive,
    Rules,
    setting,
)

SESSIONED = ("arrays", "files", "bids", "moabb")
RECORDED = ("files", "bids")
STORED = ("files", "arrays")
SIGNALS = ("arrays", "files", "bids", "moabb", "competition", "simulated")
HYBRID = ("arrays", "files", "bids", "moabb", "simulated")

JAW = "jaw"  # a simulated subject that an experiment may ask for by name

Kind = Literal["epochs", "covariances", "table"]
Axis = Literal["trials", "channels", "samples"]


@dataclass(frozen=True, kw_only=True)
class Dataset:
    extends: str = setting("Start from this dataset.", "")
    description: str = setting("Shown by `semibci list`.", "")
    source: Literal["arrays", "files", "bids", "moabb", "competition", "table", "simulated"] = (
        setting("Where the trials come from.")
    )
    path: str = setting(
        "A file pattern with `{subject}`, and for `files` optionally `{session}`, `{run}`, "
        "`*` and `{class}` (each file is one trial or block of that class). For `bids` and "
        "`competition`, a folder.",
        "",
        only=("arrays", "files", "bids", "table", "competition"),
    )
    manifest: str = setting(
        "In place of `path`, a table with the columns subject and path, and optionally session, "
        "run and class.",
        "",
        only=("files",),
    )
    name: str = setting(
        "A MOABB class; `III-IVa` or `III-IIIa`; or scikit-learn's `iris`, `wine`, `digits` or "
        "`breast_cancer`.",
        "",
        only=("moabb", "competition", "table"),
    )
    options: Params = setting("Arguments for the MOABB class.", {}, only=("moabb",))
    task: str = setting("The BIDS task, if there are several.", "", only=("bids",))
    openml: int | None = setting("An OpenML dataset id.", None, only=("table",))
    url: str = setting(
        "A mirror in place of the competition's site or of OpenML.",
        "",
        only=("competition", "table"),
    )
    subjects: Names = setting("By default all that are found.", ())
    sessions: Names = setting(
        "Sessions to use. For `files` and `bids`, this is also their order in time.",
        (),
        only=SESSIONED,
    )
    runs: Names = setting("Runs to use.", (), only=SESSIONED)
    test_sessions: Names = setting("The dataset's own test part.", (), only=HYBRID)
    classes: Names = setting("Classes to use.", (), minItems=2)
    imagery: dict[str, Name] = setting(
        "What is imagined in each class whose name does not say: `left_hand`, `right_hand`, "
        "`hands`, `feet`, `tongue` or `rest`.",
        {},
        only=SIGNALS,
    )
    events: dict[str, Names] = setting(
        "Each class's marker or markers, by description or code; `*` stands for any text.",
        {},
        only=RECORDED,
        minProperties=2,
    )
    unlabelled_events: Names = setting("Markers of cues whose class is unknown.", (), only=RECORDED)
    true_labels: str = setting(
        "Pattern of a file (.txt, .csv, .mat) per recording with the classes of its unlabelled "
        "cues. They are used for scoring only.",
        "",
        only=RECORDED,
    )
    events_table: str = setting(
        "Pattern of each recording's events table. By default `NAME_events.tsv` or `.csv` "
        "beside it, if there is one. For MATLAB and NumPy files, also a second file with their "
        "labels or header.",
        "",
        only=("files",),
    )
    stim_channel: str = setting("The trigger channel, or BCI2000 state.", "", only=RECORDED)
    label_column: str = setting(
        "The column or variable that holds the classes. In a recording with a row per sample, a "
        "run of one value is a cue or a block. It may also be in the events table. In a `table` "
        "it is by default the column named class, label, target or y, or else the last.",
        "",
        only=("files", "arrays", "table"),
    )
    marker_stream: str = setting("The XDF stream that holds the cues.", "", only=("files",))
    eeg_stream: str = setting("The XDF stream that holds the EEG.", "", only=("files",))
    variable: str = setting(
        "The MATLAB or NumPy variable that holds the signals, such as `train.X`.", "", only=STORED
    )
    axes: Annotated[tuple[Axis, ...], Rules(minItems=2, maxItems=3, uniqueItems=True)] = setting(
        "The order of that variable's axes, where their sizes do not tell.", (), only=STORED
    )
    tmin: float = setting(
        "The time of a stored trial's first sample from its cue, where the file does not say.",
        0.0,
        only=STORED,
    )
    sfreq: Annotated[float, Rules(minimum=1, maximum=100_000)] | None = setting(
        "Sampling rate in Hz, where the file does not say. For `simulated`, 80 to 2000, by "
        "default 128.",
        None,
        only=(*STORED, "simulated"),
    )
    channel_names: Names = setting(
        "For files without electrode names: the names of all channels, or of the EEG channels, "
        "in order.",
        (),
        only=STORED,
    )
    paired_markers: Literal["first", "second", "both"] | None = setting(
        "Which marker is the cue where each trial has two of its class.", None, only=RECORDED
    )
    block_seconds: Annotated[float, Rules(minimum=0)] | None = setting(
        "Each cue begins a block of at most this length, which is cut into windows; 0 takes one "
        "window per cue. By default, cues that the file says last 9 s or more are blocks.",
        None,
        only=RECORDED,
    )
    min_cue_gap: float = setting(
        "A cue less than this many seconds after one of its class is a repeated marker.",
        2.5,
        only=RECORDED,
        minimum=0,
    )
    channels: Names = setting(
        "EEG channels to use. By default all that are neither marked bad nor flat.",
        (),
        only=SIGNALS,
    )
    exclude_channels: Names = setting("Channels to drop.", (), only=SIGNALS)
    reference: Names = setting(
        "`average`, or the channels whose mean becomes the reference.", (), only=SIGNALS
    )
    resample: Positive | None = setting("New EEG rate in Hz.", None, only=SIGNALS)
    notch: tuple[Positive, ...] = setting("Frequencies to remove, in Hz.", (), only=SIGNALS)
    reject_uv: Positive | None = setting(
        "Drop a trial whose detrended window spans more µV than this on any channel (for "
        "`arrays`, the file's own unit).",
        None,
        only=SIGNALS,
    )
    emg_channels: Names = setting("The EMG channels.", (), only=("files", "bids", "moabb"))
    emg_band: Band | None = setting(
        "By default from 20 Hz to 45 % of the EMG rate.", None, only=HYBRID
    )
    emg_resample: Positive | None = setting("New EMG rate in Hz.", None, only=HYBRID)
    emg_aligned: bool | None = setting(
        "Whether EEG and EMG were sampled together. Assumed if they have one rate and length.",
        None,
        only=("arrays",),
    )
    skip_broken_subjects: bool = setting(
        "Go on without a subject whose data is unusable, and list it in the summary.", False
    )
    rows: tuple[Annotated[int, Rules(minimum=0)], Annotated[int, Rules(minimum=0)]] | None = (
        setting(
            "Use the rows from the first number (counted from 0) up to the second.",
            None,
            only=("table",),
        )
    )
    standardize: bool = setting("Z-score each feature by the training part.", True, only=("table",))
    n_subjects: int = setting(
        "Subjects run from easy to near chance.", 3, only=("simulated",), minimum=1, maximum=1000
    )
    n_trials: int = setting(
        "Trials per class in each of the two sessions.",
        30,
        only=("simulated",),
        minimum=2,
        maximum=10000,
    )
    n_channels: int = setting("EEG channels.", 12, only=("simulated",), minimum=3, maximum=22)
    emg: bool = setting("Add coupled EMG.", False, only=("simulated",))
    seed: int = setting("Fixes the signals.", 0, only=("simulated",))


@dataclass(frozen=True, kw_only=True)
class Reading(Dataset):
    """A dataset's settings, and what else decides how one subject's trials are cut."""

    window: Interval = (0.0, 0.0)  # seconds from the cue
    causal: bool = False  # no sample after the window may be used
    downloads: str = ""  # the folder for them
    difficulty: float = 0.0  # of a simulated subject, from 0 to 1
    keep_flat: bool = False  # a channel that is flat in most trials, but not in all, stays
    any_markers: bool = False  # a recording need not have every marker of `events`


@dataclass(frozen=True)
class File:
    """One recording or download, with the companions found beside it."""

    path: str
    subject: str = ""
    session: str = ""
    run: str = ""
    task: str = ""
    line: int | None = None  # its place in a manifest
    events_table: str = ""
    true_labels: str = ""
    sidecars: tuple[str, ...] = ()
    url: str = ""
    description_url: str = ""  # where OpenML tells the url
    label: str = ""  # the class or marker that its path gives to all of it
    without_label: str = ""  # the rest of that path, which often tells when it was recorded

    @property
    def paths(self) -> list[str]:
        """Everything that reading it touches."""
        named = (self.path, self.events_table, self.true_labels, *self.sidecars)
        return [path for path in named if path]
