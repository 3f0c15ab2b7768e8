"""Where the wheel keeps the files that other builds need."""

import os

from bnpci import _core


def _beside_extension(*parts: str) -> str:
    # pathlib is slow to import.
    return os.path.join(os.path.dirname(_core.__file__), *parts)  # noqa: PTH118, PTH120


def get_include() -> str:
    """The directory to search for `bnpci/bnpci.hpp` and `bnpci/capi.h`."""
    return _beside_extension("include")


def get_cmake_dir() -> str:
    """The value of `bnpci_DIR` with which `find_package(bnpci)` finds the installed core."""
    return _beside_extension("lib", "cmake", "bnpci")
