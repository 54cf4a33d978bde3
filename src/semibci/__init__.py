"""Decode motor-imagery EEG from few labels.

The names below are the public Python interface. They load on first use, so that importing the
package costs a workflow job nothing.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "CSP": "features.transformers",
    "TangentSpace": "features.transformers",
    "pair_trials": "features.pairs",
    "ELM": "models.elm",
    "HELM": "models.h_elm",
    "SSELM": "models.ss_elm",
    "HSSELM": "models.hss_elm",
    "SafeSSELM": "models.safe_sselm",
    "CRSSELM": "models.cr_sselm",
    "BLS": "models.bls",
    "GSSBLS": "models.gss_bls",
    "LapSVM": "models.lapsvm",
    "SMIR": "models.smir",
    "FBCSP": "models.fbcsp",
    "PSRT": "models.psrt",
    "RecentredTangentLR": "models.recentred",
    "SafeTangent": "models.safe_tangent",
    "CouplingClassifier": "models.coupling",
    "CSPERP": "models.csp_erp",
}
_DEEP_HOMES = {
    "SAE": "deep.sae",
    "ProgressiveNet": "deep.progressive",
    "FusionNet": "deep.fusion",
    "MAMLNet": "deep.maml",
}

# `from semibci import *` has to work without torch.
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    home = (_HOMES | _DEEP_HOMES).get(name)
    if home is None:
        raise AttributeError(f"module 'semibci' has no attribute {name!r}")
    try:
        return getattr(import_module(f"semibci.{home}"), name)
    except ModuleNotFoundError as error:
        if error.name != "torch":
            raise
        raise ImportError(f"{name} needs PyTorch: pip install torch==2.13.0") from error


def __dir__() -> list[str]:
    return sorted([*_HOMES, *_DEEP_HOMES])
