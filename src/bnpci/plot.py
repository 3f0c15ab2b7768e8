"""Pictures of results. Each function draws on `ax`, or on a new figure, and returns the axes."""

from bnpci._output.pictures import (
    evidence_against_n,
    evidence_along_z,
    graph,
    matrix,
    sensitivity_map,
)

__all__ = ["evidence_against_n", "evidence_along_z", "graph", "matrix", "sensitivity_map"]
