"""The version, for reports as well as `bnpci.__version__`."""

VERSION = "0.3.0"
