"""The warnings that the lowest layers give."""

from bnpci._support.pickling import public


@public
class BnpciWarning(UserWarning):
    """Base class of bnpci's warnings."""


@public
class ReadingWarning(BnpciWarning):
    """Lines of a file were left out, or text was read in a way that you may want to overrule."""
