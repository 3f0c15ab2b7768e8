"""Causal discovery, and checks of a graph that was drawn by hand."""

from bnpci.causal.blanket import markov_blanket
from bnpci.causal.blanket_result import BlanketResult
from bnpci.causal.check import check_graph
from bnpci.causal.checked import GraphCheck
from bnpci.causal.drawn import CausalGraph, read_graph
from bnpci.causal.hidden_result import HiddenCauseResult
from bnpci.causal.lagged_result import LaggedResult
from bnpci.causal.result import DiscoveryResult, SearchInterrupted
from bnpci.causal.search import discover

__all__ = [
    "BlanketResult",
    "CausalGraph",
    "DiscoveryResult",
    "GraphCheck",
    "HiddenCauseResult",
    "LaggedResult",
    "SearchInterrupted",
    "check_graph",
    "discover",
    "markov_blanket",
    "read_graph",
]
