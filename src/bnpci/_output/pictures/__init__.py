"""The functions of `bnpci.plot`."""
