"""python -m benchmarks [NAME ...] prints a Markdown table. Run it on an idle machine."""

import argparse
import os
import platform
import tempfile
from contextlib import chdir
from importlib import import_module

BENCHMARKS = {
    "csp": "estimators",
    "grid": "estimators",
    "scaling": "estimators",
    "tangent_speed": "tangent",
    "ablation": "tangent_parts",
    "tangent_constants": "tangent_parts",
    "tangent_tuning": "tangent_parts",
    "tangent_scores": "tangent",
    "decision": "streams",
    "endurance": "streams",
    "lsl": "streams",
    "predict": "streams",
    "eegnet": "networks",
    "reading": "reading",
    "latency": "workflow",
    "resources": "workflow",
    "curve": "workflow",
    "tricks": "workflow",
    "methods": "workflow",
    "planted_faults": "checks",
    "harmless_faults": "checks",
    "misplaced_cues": "checks",
    "untouched": "checks",
    "share_of_checks": "checks",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    names = parser.parse_args().names or list(BENCHMARKS)
    if unknown := set(names) - BENCHMARKS.keys():
        parser.error(f"no benchmark named {', '.join(unknown)}")
    # Both sides of every comparison get one thread per process.
    os.environ |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Measured | Target |\n|---|---|---|")
    measures = [getattr(import_module(f"benchmarks.{BENCHMARKS[name]}"), name) for name in names]
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for measure in measures:
            for row in measure():
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
