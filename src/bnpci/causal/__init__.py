"""Causal discovery by order-independent PC."""

from bnpci.causal.result import DiscoveryResult
from bnpci.causal.search import discover

__all__ = ["DiscoveryResult", "discover"]
