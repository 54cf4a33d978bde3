"""What makes a run on this machine fast."""

import os
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable
from typing import Any

from semibci.jobs.base import WARM_START

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# What the jobs of each rule spend their start-up on.
SLOW_IMPORTS = {
    "bandpass": ["scipy.signal"],
    "check_subject": ["semibci.stages.check_subject", "numpy.fft", "numpy.ma", "numpy.random"],
    "train": ["semibci.stages.train", "semibci.models.base", "sklearn.linear_model"],
    "table": ["semibci.reporting.tables.kinds"],
    "figure": ["semibci.reporting.figures.kinds", "matplotlib.backends.backend_pdf"],
    "train_deep": ["semibci.stages.train", "torch"],
}
FEWEST_JOBS = 4  # with fewer, the run is over before the libraries are loaded


def stop_rate_limiter(scheduler: Any) -> None:
    """Snakemake's starts a timer loop per finished job, and a few hundred of them fill a core.

    There is no flag to switch it off.
    """
    scheduler.job_rate_limiter = None


def start_warm_process(rules: Iterable[str]) -> subprocess.Popen[bytes] | None:
    """See `stages.warm_start`. It ends when the returned object's pipe is closed."""
    counts = Counter(rules)
    modules = [name for rule, names in SLOW_IMPORTS.items() if counts[rule] for name in names]
    # Elsewhere, forking is not safe once the numerical libraries are loaded.
    is_wanted = sys.platform == "linux" and os.environ.get(WARM_START) != "0"
    if not is_wanted or sum(counts[rule] for rule in SLOW_IMPORTS) < FEWEST_JOBS:
        return None
    address = f"{tempfile.mkdtemp(prefix='semibci-')}/jobs"
    os.environ[WARM_START] = os.pathsep.join([sys.prefix, address])
    command = [sys.executable, "-P", "-m", "semibci.stages.warm_start", address, *modules]
    return subprocess.Popen(command, stdin=subprocess.PIPE, env=os.environ | ONE_THREAD)
