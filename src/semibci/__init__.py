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
    "ELM": "models.elm.elm",
    "HELM": "models.elm.h_elm",
    "SSELM": "models.elm.ss_elm",
    "HSSELM": "models.elm.hss_elm",
    "SafeSSELM": "models.elm.safe_sselm",
    "CRSSELM": "models.elm.cr_sselm",
    "BLS": "models.bls.bls",
    "GSSBLS": "models.bls.gss_bls",
    "LapSVM": "models.kernel.lapsvm",
    "SMIR": "models.kernel.smir",
    "FBCSP": "models.baselines.fbcsp",
    "PSRT": "models.baselines.psrt",
    "RecentredTangentLR": "models.tangent.recentred",
    "SafeTangent": "models.tangent.safe_tangent",
    "CouplingClassifier": "models.hybrid.coupling",
    "CSPERP": "models.hybrid.csp_erp",
}
_DEEP_HOMES = {
    "SAE": "models.deep.sae",
    "ProgressiveNet": "models.deep.progressive",
    "FusionNet": "models.deep.fusion",
    "MAMLNet": "models.deep.maml",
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
