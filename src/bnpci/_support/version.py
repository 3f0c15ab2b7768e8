"""The version, for reports as well as `bnpci.__version__`."""

VERSION = "0.2.0"
