"""Bayesian nonparametric tests of conditional independence."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bnpci._cautions import (
    BnpciWarning,
    ConstantInputWarning,
    DeterminedWarning,
    FewRowsWarning,
    HeavyTiesWarning,
    SerialCorrelationWarning,
)
from bnpci._ci_test import ci_test
from bnpci._embedding import get_cmake_dir, get_include
from bnpci._methods import Adaptive, TeymurFilippi
from bnpci._result import CIResult, Region
from bnpci._tables import Table

if TYPE_CHECKING:
    from bnpci import adapters, datasets, plot
    from bnpci._pairwise import pairwise
    from bnpci._pairwise_result import PairwiseResult
    from bnpci._studies import EvidenceCurve, Sensitivity, evidence_curve, sensitivity
    from bnpci.causal import DiscoveryResult, discover
    from bnpci.files import read_table

__version__ = "0.1.0"

__all__ = [
    "Adaptive",
    "BnpciWarning",
    "CIResult",
    "ConstantInputWarning",
    "DeterminedWarning",
    "DiscoveryResult",
    "EvidenceCurve",
    "FewRowsWarning",
    "HeavyTiesWarning",
    "PairwiseResult",
    "Region",
    "Sensitivity",
    "SerialCorrelationWarning",
    "Table",
    "TeymurFilippi",
    "adapters",
    "ci_test",
    "datasets",
    "discover",
    "evidence_curve",
    "get_cmake_dir",
    "get_include",
    "pairwise",
    "plot",
    "read_table",
    "sensitivity",
]

# Loaded on first use, so that importing bnpci costs little more than importing NumPy.
_HOME = {
    "pairwise": "_pairwise",
    "PairwiseResult": "_pairwise_result",
    "EvidenceCurve": "_studies",
    "Sensitivity": "_studies",
    "evidence_curve": "_studies",
    "sensitivity": "_studies",
    "DiscoveryResult": "causal",
    "discover": "causal",
    "read_table": "files",
}


def __getattr__(name: str) -> Any:
    if name in _HOME:
        return getattr(import_module(f"bnpci.{_HOME[name]}"), name)
    if name in __all__:
        return import_module(f"bnpci.{name}")
    raise AttributeError(f"module 'bnpci' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
