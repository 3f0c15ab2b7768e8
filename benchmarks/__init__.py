"""Benchmarks, run from the repository as `python -m benchmarks.NAME`."""

import os

# One thread each. This must come before NumPy is loaded.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"
