"""Bayesian nonparametric tests of conditional independence."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bnpci._analyses.ci_test import ci_test
from bnpci._data.tables import Table
from bnpci._engine.cautions import (
    ConstantInputWarning,
    CountsWarning,
    DeterminedWarning,
    FewRowsWarning,
    HeavyTiesWarning,
    KnowledgeWarning,
    LagWarning,
    LeakageWarning,
    LittleInformationWarning,
    MisfitWarning,
    MissingnessWarning,
    NearCopyWarning,
    NumericLabelsWarning,
    RepeatedRowsWarning,
    SerialCorrelationWarning,
    StoppedEarlyWarning,
    WanderingSeriesWarning,
)
from bnpci._engine.methods import Adaptive, TeymurFilippi
from bnpci._results.ci_test import CIResult
from bnpci._results.contrast import Contrast
from bnpci._results.regions import Region
from bnpci._support.embedding import get_cmake_dir, get_include
from bnpci._support.pickling import register_former_homes
from bnpci._support.version import VERSION
from bnpci._support.warning import BnpciWarning, ReadingWarning

if TYPE_CHECKING:
    from bnpci import adapters, datasets, plot
    from bnpci._analyses.pairwise import pairwise
    from bnpci._analyses.studies import evidence_curve, sensitivity
    from bnpci._results.graph import Edge
    from bnpci._results.pairwise import PairwiseResult
    from bnpci._results.studies import EvidenceCurve, Sensitivity
    from bnpci.causal import (
        BlanketResult,
        CausalGraph,
        DiscoveryResult,
        GraphCheck,
        HiddenCauseResult,
        LaggedResult,
        SearchInterrupted,
        check_graph,
        discover,
        markov_blanket,
        read_graph,
    )
    from bnpci.files import read_table

__version__ = VERSION

__all__ = [
    "Adaptive",
    "BlanketResult",
    "BnpciWarning",
    "CIResult",
    "CausalGraph",
    "ConstantInputWarning",
    "Contrast",
    "CountsWarning",
    "DeterminedWarning",
    "DiscoveryResult",
    "Edge",
    "EvidenceCurve",
    "FewRowsWarning",
    "GraphCheck",
    "HeavyTiesWarning",
    "HiddenCauseResult",
    "KnowledgeWarning",
    "LagWarning",
    "LaggedResult",
    "LeakageWarning",
    "LittleInformationWarning",
    "MisfitWarning",
    "MissingnessWarning",
    "NearCopyWarning",
    "NumericLabelsWarning",
    "PairwiseResult",
    "ReadingWarning",
    "Region",
    "RepeatedRowsWarning",
    "SearchInterrupted",
    "Sensitivity",
    "SerialCorrelationWarning",
    "StoppedEarlyWarning",
    "Table",
    "TeymurFilippi",
    "WanderingSeriesWarning",
    "adapters",
    "check_graph",
    "ci_test",
    "datasets",
    "discover",
    "evidence_curve",
    "get_cmake_dir",
    "get_include",
    "markov_blanket",
    "pairwise",
    "plot",
    "read_graph",
    "read_table",
    "sensitivity",
]

# Loaded on first use, so that importing bnpci costs little more than importing NumPy.
_HOME = {
    "pairwise": "_analyses.pairwise",
    "evidence_curve": "_analyses.studies",
    "sensitivity": "_analyses.studies",
    "Edge": "_results.graph",
    "PairwiseResult": "_results.pairwise",
    "EvidenceCurve": "_results.studies",
    "Sensitivity": "_results.studies",
    "BlanketResult": "causal",
    "markov_blanket": "causal",
    "CausalGraph": "causal",
    "read_graph": "causal",
    "DiscoveryResult": "causal",
    "GraphCheck": "causal",
    "HiddenCauseResult": "causal",
    "LaggedResult": "causal",
    "SearchInterrupted": "causal",
    "check_graph": "causal",
    "discover": "causal",
    "read_table": "files",
}

register_former_homes()


def __getattr__(name: str) -> Any:
    if name in _HOME:
        return getattr(import_module(f"bnpci.{_HOME[name]}"), name)
    if name in __all__:
        return import_module(f"bnpci.{name}")
    raise AttributeError(f"module 'bnpci' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
