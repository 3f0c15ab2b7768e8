"""Users' names in pictures: short, still distinct, and in a font that has their letters."""

from __future__ import annotations

import functools
import itertools
import operator
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING

from bnpci._support.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LONGEST = 28
_KEPT_START = 8


def short(names: Iterable[object]) -> list[str]:
    texts = list(map(printable, names))
    labels = [text if len(text) <= _LONGEST else f"{text[:16]}…{text[-11:]}" for text in texts]
    alike: dict[str, set[str]] = defaultdict(set)
    for text, label in zip(texts, labels, strict=True):
        alike[label].add(text)
    told_apart = {
        text: own
        for each in alike.values()
        if len(each) > 1
        for text, own in _differences(each).items()
    }
    return [told_apart.get(text, label) for text, label in zip(texts, labels, strict=True)]


def _shared_letters(a: str, b: str) -> int:
    return sum(1 for _ in itertools.takewhile(bool, map(operator.eq, a, b)))


def _differences(texts: set[str]) -> dict[str, str]:
    """For names with the same two ends: their start, and where each differs from the nearest."""

    def label(text: str) -> str:
        shared = max(_shared_letters(text, other) for other in texts - {text})
        word = max(text.rfind(mark, 0, shared) + 1 for mark in " _.")
        start = word if shared - word < _KEPT_START else shared - 3
        return f"{text[:_KEPT_START]}…{text[start : start + _LONGEST - _KEPT_START - 2].rstrip()}…"

    labels = {text: label(text) for text in texts}
    is_distinct = len(set(labels.values())) == len(texts)
    return labels if is_distinct else {text: text for text in texts}


def width_in_letters(text: str) -> float:
    return sum(1.7 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


def with_fonts(ax: Axes) -> Axes:
    """Gives each text of the figure installed fonts for the letters that its own font lacks."""
    from matplotlib.font_manager import findfont
    from matplotlib.text import Text

    for text in ax.figure.findobj(Text):
        if text.get_text().isascii():
            continue
        lacking = set(map(ord, text.get_text())) - _letters_in(findfont(text.get_fontproperties()))
        lacking.discard(ord("\n"))
        for family, path in _installed_fonts() if lacking else ():
            if lacking & _letters_in(path):
                text.set_fontfamily([*text.get_fontfamily(), family])
                if not (lacking := lacking - _letters_in(path)):
                    break
    return ax


@functools.cache
def _letters_in(path: str) -> frozenset[int]:
    from matplotlib.font_manager import get_font

    try:
        return frozenset(get_font(path).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()


@functools.cache
def _installed_fonts() -> list[tuple[str, str]]:
    """A file for each family, those without serifs first. Matplotlib's list may be stale."""
    from matplotlib.font_manager import findSystemFonts, fontManager

    for path in set(findSystemFonts()) - {font.fname for font in fontManager.ttflist}:
        with suppress(OSError, RuntimeError):
            fontManager.addfont(path)
    # Last Resort has every letter, as a box.
    files = {
        f.name: f.fname for f in fontManager.ttflist if "LastResort" not in f.name.replace(" ", "")
    }
    return sorted(
        files.items(), key=lambda each: ("Sans" not in each[0], "Mono" in each[0], each[0])
    )
