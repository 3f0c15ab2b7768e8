"""The warnings that the lowest layers give."""

import sys
import warnings

from bnpci._support.pickling import public


@public
class BnpciWarning(UserWarning):
    """Base class of bnpci's warnings."""


@public
class ReadingWarning(BnpciWarning):
    """Lines of a file were left out, or text was read in a way that you may want to overrule."""


def warn(text: str, category: type[Warning]) -> None:
    """Points at the line that called into the package, however deep the warning arose."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "bnpci":
        frame, level = frame.f_back, level + 1
    warnings.warn(text, category, stacklevel=level)
