from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

_Columns: TypeAlias = Sequence[tuple[NDArray[np.float64], bool]]

MAX_ROWS: int
MAX_Z_COLUMNS: int
MAX_CATEGORIES: int
MAX_JOINT_COLUMNS: int
MAX_DEPTH: int
NEAR_COPY_CORRELATION: float
OUTCOME: np.dtype[np.void]  # log_bf10, n, n_effective, cautions, absorbed, effect
c_api: object
c_api_names: object

class TeymurFilippi:
    def __init__(
        self,
        c: float | None,
        marginal_scale: float,
        rho: Sequence[float],
        depth: int | None,
        z_depth: int | None,
        gaussian: bool,
        support: Sequence[tuple[float, float] | None],
    ) -> None: ...

class Options:
    def __init__(
        self,
        published: TeymurFilippi | None,
        prior: float,
        omit: bool,
        threads: int,
        counts: NDArray[np.float64] | None = None,
        clusters: NDArray[np.float64] | None = None,
        serial: bool = False,
        effects: bool = True,
    ) -> None: ...

class PublishedDetails:
    @property
    def log_phi(self) -> tuple[float, float, float]: ...
    @property
    def c(self) -> tuple[float, float, float]: ...
    @property
    def depth(self) -> int: ...
    @property
    def z_depth(self) -> int: ...

class Result:
    @property
    def log_bf10(self) -> float: ...
    @property
    def p_dependent(self) -> float: ...
    @property
    def p_independent(self) -> float: ...
    @property
    def n(self) -> int: ...
    @property
    def n_dropped(self) -> int: ...
    @property
    def n_effective(self) -> float: ...
    @property
    def cautions(self) -> int: ...
    @property
    def effect(self) -> list[float]: ...
    @property
    def published(self) -> PublishedDetails | None: ...

class Region:
    @property
    def z_column(self) -> int: ...
    @property
    def low(self) -> float: ...
    @property
    def high(self) -> float: ...
    @property
    def n(self) -> int: ...
    @property
    def log_bf10(self) -> float: ...

class Knowledge:
    def __init__(
        self,
        names: Sequence[str],
        required: Sequence[tuple[int, int]],
        forbidden: Sequence[tuple[int, int]],
        tiers: Sequence[Sequence[int]],
        exogenous: Sequence[int],
    ) -> None: ...
    def allows(self, cause: int, effect: int) -> bool: ...
    def precedes(self, a: int, b: int) -> bool: ...
    def requires(self, a: int, b: int) -> bool: ...

class Graph:
    def __init__(self) -> None: ...
    @property
    def order(self) -> list[int]: ...
    @property
    def n_tests(self) -> int: ...
    @property
    def capped(self) -> bool: ...
    @property
    def exhausted(self) -> bool: ...
    def edges(self) -> list[tuple[int, int, bool]]: ...
    def probabilities(self) -> NDArray[np.float64]: ...
    def tests(self) -> list[tuple[int, int, list[int], float, int, float, int, list[float]]]: ...
    def search(
        self,
        columns: _Columns,
        options: Options,
        knowledge: Knowledge,
        order: Sequence[int],
        max_given: int | None,
        threshold: float,
        bounded: bool,
        run_tests: Callable[[Sequence[tuple[int, int, tuple[int, ...]]]], NDArray[np.void]],
        progress: Callable[[int], object] | None,
    ) -> None: ...

def local_scores(
    columns: _Columns, options: Options, families: Sequence[tuple[int, Sequence[int]]]
) -> list[tuple[float, float]]: ...
def has_power(given: NDArray[np.void], alone: NDArray[np.void]) -> NDArray[np.bool_]: ...
def posterior(log_bf10: ArrayLike, prior: ArrayLike) -> Any: ...
def estimate_prior(log_bf10: Sequence[float]) -> float: ...
def p_negligible(
    strength: ArrayLike, low: ArrayLike, high: ArrayLike, p_independent: ArrayLike, bound: ArrayLike
) -> Any: ...
def adjusted(
    test: Sequence[_Columns], options: Options
) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...
def regular_lines(
    text: bytes, delimiter: str, cells: int, suspects: Sequence[bytes]
) -> tuple[int, bool] | None: ...
def fixed_dates(
    texts: bytes, width: int, shape: str, starts: Sequence[int]
) -> NDArray[np.int64]: ...
def check_counts(counts: NDArray[np.float64]) -> None: ...
def checksums(columns: _Columns) -> list[int]: ...
def ci_test(
    test: Sequence[_Columns], options: Options, progress: Callable[[int], object] | None = None
) -> Result: ...
def ci_tests(
    columns: _Columns,
    queries: Sequence[tuple[int, int, Sequence[int]]],
    options: Options,
    progress: Callable[[int], object] | None,
) -> NDArray[np.void]: ...
def regions(test: Sequence[_Columns], options: Options, depth: int | None) -> list[Region]: ...
def sensitivity(
    test: Sequence[_Columns], options: Options, c: Sequence[float], rho: Sequence[float]
) -> list[Result]: ...
