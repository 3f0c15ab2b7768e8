"""Pictures of results. Each function draws on `ax`, or on a new figure, and returns the axes."""

from bnpci._output.pictures.blanket import blanket
from bnpci._output.pictures.ci_test import evidence_along_z, one_test
from bnpci._output.pictures.contrast import contrast
from bnpci._output.pictures.graphs import graph
from bnpci._output.pictures.heatmap import matrix
from bnpci._output.pictures.studies import evidence_against_n, sensitivity_map

__all__ = [
    "blanket",
    "contrast",
    "evidence_against_n",
    "evidence_along_z",
    "graph",
    "matrix",
    "one_test",
    "sensitivity_map",
]
