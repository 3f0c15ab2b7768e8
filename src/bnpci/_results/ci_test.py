"""The result of one test."""

import math
import os
from collections.abc import Hashable
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from bnpci._data.tables import Table
from bnpci._engine.problem import Problem
from bnpci._output.text import effect_in_words, probability_text
from bnpci._output.views import Groups, PlotData
from bnpci._results.contrast import Contrast
from bnpci._results.effects import ESTIMATES, p_negligible, require_effects
from bnpci._results.plot_data import groups_of, has_z, plot_data_of
from bnpci._results.regions import KeptData, Region, find_regions
from bnpci._support import checks
from bnpci._support.pickling import public
from bnpci._support.text import listed, plain_name, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@public
@dataclass(frozen=True, kw_only=True)
class CIResult:
    """What `ci_test` found. Logarithms are natural.

    The published method also gives its marginal likelihoods `log_phi_x`, `log_phi_y` and
    `log_phi_xy`, and its settings `c_x`, `c_y`, `c_xy`, `depth` and `z_depth`.

    Attributes:
        x: the first column's name, or a tuple for several.
        y: the same for the second.
        given: the names in Z.
        method: the method's name.
        prior: the probability of dependence before the data.
        p_dependent: the same after them.
        p_independent: its complement, which is accurate near 0 too.
        log_bf10: the log of the Bayes factor for dependence, which does not depend on the prior.
        n: the rows used.
        n_dropped: the rows omitted for a missing value.
        n_effective: how many independent rows would say as much.
        strength: from 0 to 1, for any shape. None if the method or the data give none.
        strength_interval: its 95% interval.
        correlation: signed, for two ordered columns; otherwise None.
        correlation_interval: its 95% interval.
        balanced_strength: for two columns of two values, the strength that their odds ratio would
            have if both were balanced. A rare event does not make it small.
        balanced_strength_interval: its 95% interval.
        contrast: the difference, risk ratio or slope; None for several categories or columns.
        warnings: the text of each warning.
    """

    x: Hashable
    y: Hashable
    given: tuple[Hashable, ...]
    method: str
    prior: float
    p_dependent: float
    p_independent: float
    log_bf10: float
    n: int
    n_dropped: int
    warnings: tuple[str, ...]
    n_effective: float = math.nan  # which stands for n
    log_phi_x: float | None = None
    log_phi_y: float | None = None
    log_phi_xy: float | None = None
    c_x: float | None = None
    c_y: float | None = None
    c_xy: float | None = None
    depth: int | None = None
    z_depth: int | None = None
    strength: float | None = None
    strength_interval: tuple[float, float] | None = None
    correlation: float | None = None
    correlation_interval: tuple[float, float] | None = None
    balanced_strength: float | None = None
    balanced_strength_interval: tuple[float, float] | None = None
    contrast: Contrast | None = None
    _data: KeptData | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        if math.isnan(self.n_effective):
            vars(self)["n_effective"] = float(self.n)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_data": None}  # A stored result holds no data.

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _data=None)
        self.__post_init__()

    def __copy__(self) -> "CIResult":
        return replace(self)

    @property
    def log_bf01(self) -> float:
        """The log of the paper's BF(H0, H1): positive values favour independence."""
        return 0.0 - self.log_bf10

    def p_negligible(self, bound: float) -> float:
        """The probability that `strength` is below a bound, which includes independence.

        Any `balanced_strength` must be below it too.

        Args:
            bound: the least strength that would matter to you.

        Returns:
            That probability.

        Examples:
            >>> x, y, z = bnpci.datasets.paper_model(1, 5000, rng=0)  # independent
            >>> bnpci.ci_test(x, y, z).p_negligible(0.1) > 0.999
            True
        """
        checks.probability("bound", bound)
        require_effects(self.method)
        measures = np.array([[value for name in ESTIMATES for value in self._estimate(name)]])
        return float(p_negligible(measures, np.array([self.p_independent]), bound)[0])

    def _estimate(self, name: str) -> tuple[float, ...]:
        """The value and the ends of its interval, or NaN."""
        value = getattr(self, name)
        return (math.nan,) * 3 if value is None else (value, *getattr(self, f"{name}_interval"))

    def _problem(self) -> Problem:
        if self._data is None:
            raise ValueError("a copied or stored result holds no data; run ci_test again")
        return self._data.problem()

    def _has_z(self) -> bool:
        return has_z(self._problem())

    def _plot_data(self) -> list[PlotData]:
        return plot_data_of(self._problem())

    def _groups(self) -> Groups:
        if self.contrast is None or self.contrast.means is None:
            raise ValueError(
                "this picture needs two groups, and an outcome of numbers or two values"
            )
        return groups_of(self._problem(), self.contrast)

    def regions(self, depth: int | None = None) -> list[Region]:
        """Where along Z the dependence lies.

        Args:
            depth: how often each Z column in turn is halved; by default into at most eight parts.
                A categorical one is split by category.

        Returns:
            Each part, weighed on its own rows.

        Examples:
            >>> x, y, z = bnpci.datasets.paper_model(3, 500, rng=0)
            >>> [region.n for region in bnpci.ci_test(x, y, z).regions(1)]
            [250, 250]
        """
        if depth is not None:
            checks.whole("depth", depth, 0, 12)
        return find_regions(self._problem(), depth)

    def plot(self, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """See `bnpci.plot.one_test`."""
        from bnpci._output.pictures.ci_test import one_test

        return one_test(self, ax=ax, **options)

    def report(
        self,
        path: str | os.PathLike[str],
        table: Table | None = None,
        *,
        command: str | None = None,
    ) -> None:
        """Write one self-contained HTML page, with the finding and its picture.

        Args:
            path: the file to write.
            table: from `read_table`, if the page should say how that was read.
            command: what made the result, in place of the options of the call.

        Examples:
            >>> x, y, z = bnpci.datasets.paper_model(3, 500, rng=0)
            >>> bnpci.ci_test(x, y, z).report("test.html")
        """
        from bnpci._output import report
        from bnpci._output.pictures.contrast import contrast

        has_groups = self.contrast is not None and self.contrast.means is not None
        page = report.Page(
            title=f"Are {self.x} and {self.y} related?",
            findings=self._findings(),
            assumptions=[report.ASSOCIATION],
            notes=self.warnings,
            numbers=report.paragraphs(self._lines()),
            columns=[*["contrast"] * has_groups, "strength", "p_dependent", "log_bf10", "n"],
            call=command or self._call(),
            source=table,
        )
        pictures = {"The two groups": lambda: contrast(self)} if has_groups else {}
        page.save(path, pictures | {"The data, and where the evidence lies": self.plot})

    def _findings(self) -> list[str]:
        verb = "is" if len(self.given) == 1 else "are"
        given = f", once {listed(self.given)} {verb} taken into account" if self.given else ""
        verdict = _verdict(self.log_bf10, "that they are related", "that they are unrelated")
        summary = (
            f"The data give {verdict}{given}. The probability of a relation is "
            f"{probability_text(self.p_dependent)}, from {self.n:,} rows."
        )
        lines = self.contrast._lines(adjusted=bool(self.given)) if self.contrast else []
        opening = "For " if self.contrast and self.contrast.levels else "There is a "
        sentences = [opening + line for line in lines[:1]] + [
            t[0].upper() + t[1:] for t in lines[1:]
        ]
        ranges = ["A range in brackets is a 95% interval"] * bool(lines)
        return [summary, *(f"{text}." for text in sentences + ranges)]

    def _call(self) -> str:
        problem = self._problem()
        sampling = problem.sampling
        options = {
            "x": self.x,
            "y": self.y,
            "z": list(self.given),
            "method": problem.method,
            "prior": self.prior,
        }
        texts = [f"{name}={value!r}" for name, value in options.items()]
        names = iter(sampling.names if len(sampling.names) == len(sampling.arrays) else ())
        for role in ("counts", "clusters"):
            if getattr(sampling, role) is not None:
                texts.append(f"{role}={next(map(repr, names), '<values>')}")
        return f"ci_test({', '.join(texts + ['serial=True'] * sampling.serial)})"

    def to_dict(self) -> dict[str, Any]:
        """The fields that apply, as plain values that JSON can hold."""
        values = {f.name: getattr(self, f.name) for f in fields(self) if f.repr}
        values |= {
            "x": plain_name(self.x),
            "y": plain_name(self.y),
            "given": list(map(plain_name, self.given)),
            "warnings": list(self.warnings),
            "log_bf01": self.log_bf01,
            "contrast": self.contrast and self.contrast.to_dict(),
        }
        for name in (f"{name}_interval" for name in ESTIMATES):
            values[name] = values[name] and list(values[name])
        return {name: value for name, value in values.items() if value is not None}

    def _effect_text(self) -> str:
        if self.strength is None or self.strength_interval is None:
            return ""
        low, high = self.strength_interval
        balanced, balanced_low, _ = self._estimate("balanced_strength")
        words = effect_in_words(self.strength, low, self.correlation, balanced, balanced_low)
        text = f"effect: {words}; strength {self.strength:.2f} ({low:.2f} to {high:.2f})"
        if balanced_low > high:
            return f"{text}, or {balanced:.2f} if both columns were balanced"
        if self.correlation is None or self.correlation_interval is None:
            return text
        low, high = self.correlation_interval
        return f"{text}, correlation {self.correlation:+z.2f} ({low:+z.2f} to {high:+z.2f})"

    def _lines(self) -> list[str]:
        given = f" given {listed(self.given)}" if self.given else ""
        dropped = f" ({self.n_dropped:,} with missing values omitted)" if self.n_dropped else ""
        if round(self.n_effective) != self.n:
            dropped += f", worth {self.n_effective:,.0f} independent rows"
        lines = [
            f"{printable(self.x)} and {printable(self.y)}{given}: {_verdict(self.log_bf10)}",
            *(self.contrast._lines(adjusted=bool(self.given)) if self.contrast else ()),
            *filter(None, [self._effect_text()]),
            f"P(dependent) = {self.p_dependent:.3g}, P(independent) = {self.p_independent:.3g}"
            f" (prior for dependence {self.prior:g})",
            f"log BF10 = {self.log_bf10:.2f}, n = {self.n:,}{dropped}, method {self.method}",
        ]
        if not self.c_x == self.c_y == self.c_xy:
            lines.append(f"c = {self.c_x:.3g} for X, {self.c_y:.3g} for Y, {self.c_xy:.3g} for XY")
        return lines

    def __str__(self) -> str:
        return "\n  ".join(self._lines() + [f"warning: {printable(t)}" for t in self.warnings])

    def _repr_html_(self) -> str:
        import html

        return f'<pre style="white-space: pre-wrap">{html.escape(str(self))}</pre>'


def _verdict(
    log_bf10: float, above: str = "for dependence", below: str = "for independence"
) -> str:
    if log_bf10 == 0:
        return "no evidence either way"
    grades = ((100, "very strong"), (10, "strong"), (3, "moderate"), (1, "weak"))
    grade = next(word for factor, word in grades if abs(log_bf10) >= math.log(factor))
    return f"{grade} evidence {above if log_bf10 > 0 else below}"
