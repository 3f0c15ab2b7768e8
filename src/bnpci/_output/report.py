"""One self-contained HTML page. It has no script, and loads nothing."""

from __future__ import annotations

import base64
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import pandas as pd

from bnpci._output.export import write_atomically
from bnpci._output.pictures.style import rendered
from bnpci._support.text import printable
from bnpci._support.version import VERSION

_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #222; max-width: 72rem; margin: 2rem auto;
  padding: 0 1rem; overflow-wrap: anywhere; }
p, ul, dl { max-width: 46rem; }
h1 { font-size: 1.35rem; }
h2 { font-size: 1.1rem; margin-top: 2rem; break-after: avoid; }
img { max-width: 100%; max-height: 44rem; object-fit: contain; }
pre { white-space: pre-wrap; font-size: 0.85em; }
dt { font-weight: 600; }
dd { margin: 0 0 0.4rem 1rem; }
.notes { background: #fff6e0; border-left: 4px solid #e0a000; padding: 0.1rem 1rem; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 0.85em; }
th { position: sticky; top: 0; background: #fff; }
th, td { padding: 0.2rem 0.45rem; border-bottom: 1px solid #ddd; vertical-align: top; }
th, td.number { overflow-wrap: normal; }
td.text { min-width: 4.5em; }
tr { break-inside: avoid; }
@media screen and (max-width: 60rem) {
  table, tbody, tr { display: block; }
  thead, td:empty { display: none; }
  tr { border-bottom: 1px solid #bbb; padding: 0.5rem 0; }
  td { display: grid; grid-template-columns: 8rem 1fr; border: 0; padding: 0;
    text-align: left !important; }
  td::before { content: attr(data-column); color: #666; }
}
@media print {
  body { font-size: 10pt; margin: 0; }
  table { font-size: 7pt; }
  th { position: static; }
}
</style>
"""
_ROWS = (
    "The rows are independent observations, unless the options at the end of this page name "
    "clusters or a series. Rows with a missing value were left out of the tests that needed it."
)
ASSOCIATION = (
    "Two columns can be related without one causing the other, since something that was not taken "
    "into account may drive both."
)
# What each column of a table means. The names of columns need no explaining.
_MEANINGS = {
    "link": "An arrow points from a cause to its effect. Two dashes leave the direction open.",
    "lag": "How many steps of time the effect takes. At 0 it comes within one step.",
    "p_any_lag": "The probability that the first acts on the second, at any lag.",
    "stand-ins": "Other columns that would do as well in this one's place.",
    "finding": "The likeliest account of the link, as far as the data give one.",
    "status": "Supported: the data show this link. Unsupported: they speak against it. Undecided: "
    "they cannot say. Missing: they show a link that the graph lacks.",
    "effect": "How large the relation is, in words. Positive means that the two rise together.",
    "contrast": "How two groups compare, with a 95% interval. A risk ratio of 1, or a difference "
    "of 0, is no effect.",
    "given": "The columns that were taken into account in testing this pair.",
    "weakest given": "The columns that, taken into account, left the least evidence for this link.",
    "p_dependent": "The probability that the two are related. Near the prior, which is 0.5 unless "
    "the options say otherwise, the data do not say.",
    "log_bf10": "The weight of evidence, as the natural logarithm of a Bayes factor. Above 2.3 it "
    "is strong for a relation, and below -2.3 strong against one.",
    "n": "The number of rows in the test.",
    "n_effective": "How many independent rows would say as much.",
    "strength": "From 0 to 1, like the size of a correlation but for a relation of any shape, "
    "with a 95% interval.",
    "p_edge": "The probability that the two are linked directly, and not through other columns.",
    "p_forward": "The probability that the first is a direct cause of the second.",
    "p_backward": "The probability that the second is a direct cause of the first.",
    "p_hidden": "The probability that something unmeasured drives both, and neither the other.",
    "stability": "The share of random subsamples in which the link was found.",
    "p_q05": "A twentieth of the subsamples gave a lower probability than this.",
    "p_q95": "A twentieth of the subsamples gave a higher probability than this.",
}


def paragraphs(texts: Iterable[object]) -> str:
    return "".join(f"<p>{escape(printable(text))}</p>" for text in texts)


def table(cells: pd.DataFrame, text_columns: int) -> str:
    """The first `text_columns` are flush left. On a narrow screen each row becomes a list."""
    names = [escape(printable(name)) for name in cells.columns]
    looks = [
        'class="text" style="text-align: left"'
        if i < text_columns
        else 'class="number" style="text-align: right"'
        for i in range(len(names))
    ]

    def row(values: Iterable[object]) -> str:
        parts = zip(looks, names, map(printable, values), strict=True)
        return "".join(f'<td {a} data-column="{name}">{escape(v)}</td>' for a, name, v in parts)

    head = "".join(f"<th {look}>{name}</th>" for look, name in zip(looks, names, strict=True))
    body = "".join(f"<tr>{row(values)}</tr>\n" for values in cells.to_numpy())
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _items(texts: Iterable[object]) -> str:
    return "<ul>" + "".join(f"<li>{escape(printable(text))}</li>" for text in texts) + "</ul>"


def _key(columns: Iterable[str]) -> str:
    terms = (f"<dt>{name}</dt><dd>{_MEANINGS[name]}</dd>" for name in columns if name in _MEANINGS)
    return f"<dl>{''.join(terms)}</dl>"


@dataclass(frozen=True, kw_only=True)
class Page:
    title: str
    findings: Sequence[str]  # sentences: a summary, and then a list
    assumptions: Sequence[str]
    notes: Sequence[str]
    numbers: str  # as HTML
    columns: Iterable[str]  # of those numbers
    call: str  # the command or the options that made the result
    source: Any  # the `Table`, whose text says how it was read; or None

    def save(self, path: str | os.PathLike[str], pictures: Mapping[str, Callable[[], Any]]) -> None:
        title = escape(printable(self.title))
        parts = [_HEAD, f"<title>{title}</title><h1>{title}</h1>"]
        parts.append(paragraphs(self.findings[:1]) + _items(self.findings[1:]))
        parts.append(f"<h2>What this assumes</h2>{_items([*self.assumptions, _ROWS])}")
        if self.notes:
            parts.append(f'<h2>Cautions</h2><div class="notes">{paragraphs(self.notes)}</div>')
        parts += [f"<h2>{name}</h2>{_picture(name, draw)}" for name, draw in pictures.items()]
        parts.append(f"<h2>The numbers</h2>{self.numbers}")
        parts.append(f"<h2>What the numbers mean</h2>{_key(self.columns)}")
        made = (
            f"bnpci {VERSION}, a Bayesian test of whether columns are related, made this page with:"
        )
        calls = filter(
            None, [getattr(self.source, "origin", ""), self.call or "options that were not stored"]
        )
        shown = "\n".join(escape(printable(call)) for call in calls)
        parts.append(f"<h2>How this was made</h2>{paragraphs([made])}<pre>{shown}</pre>")
        if self.source is not None:
            parts.append(f"<h2>How the table was read</h2><pre>{escape(repr(self.source))}</pre>")
        write_atomically(path, "\n".join([*parts, "</html>\n"]).encode())


def _picture(name: str, draw: Callable[[], Any]) -> str:
    try:
        content = base64.b64encode(rendered(draw(), "png")).decode()
    except ImportError as error:  # The findings are worth having without it.
        return paragraphs([error])
    return f'<img alt="{name}" src="data:image/png;base64,{content}">'
