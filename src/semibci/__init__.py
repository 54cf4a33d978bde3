"""Decode motor-imagery EEG from few labels.

The names below are the public Python interface. They load on first use, so that importing the
package costs a workflow job nothing. Editors and type checkers read them from `__init__.pyi`.
"""

from importlib import import_module
from typing import Any

from semibci.utils.catalogue import HOMES as _HOMES

__version__ = "0.3.1"

__all__ = [
    "BLS", "CRSSELM", "CSP", "CSPERP", "ELM", "FBCSP", "GSSBLS", "HELM", "HSSELM", "PSRT", "SMIR",
    "SSELM", "CouplingClassifier", "Decision", "Decoder", "GuidedTangent", "LabelSpreading",
    "LapSVM", "RecentredTangentLR", "SafeSSELM", "SafeTangent", "SelfTraining", "ShrinkageLDA",
    "Stream", "TangentSpace", "TransferTangent", "load_decoder", "new_decoder", "pair_trials",
]  # fmt: skip
# These are not in __all__, because `from semibci import *` has to work without torch.
_DEEP = ["SAE", "BENDRNet", "FusionNet", "MAMLNet", "ProgressiveNet"]


def __getattr__(name: str) -> Any:
    if name not in __dir__():
        raise AttributeError(f"module 'semibci' has no attribute {name!r}")
    try:
        return getattr(import_module(f"semibci.{_HOMES[name]}"), name)
    except ModuleNotFoundError as error:
        if error.name != "torch":
            raise
        raise ImportError(f"{name} needs PyTorch: pip install torch==2.13.0") from error


def __dir__() -> list[str]:
    return sorted([*__all__, *_DEEP])
