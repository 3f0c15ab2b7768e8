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

_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #222; max-width: 76rem; margin: 2rem auto;
  padding: 0 1rem; overflow-wrap: break-word; }
h1 { font-size: 1.35rem; }
h2 { font-size: 1.1rem; margin-top: 2rem; }
img { max-width: 100%; max-height: 44rem; }
pre { white-space: pre-wrap; }
.notes { background: #fff6e0; border-left: 4px solid #e0a000; padding: 0.1rem 1rem; }
.scroll { overflow: auto; max-height: 32rem; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 0.9em; }
th { position: sticky; top: 0; background: #fff; }
th, td { padding: 0.15rem 0.5rem; white-space: nowrap; border-bottom: 1px solid #ddd; }
</style>
"""
_KEY = (
    "P(dependent) is the probability that two columns are related once the given ones are known; "
    "near the prior, the data do not say. Strength runs from 0 to 1, like the size of a "
    "correlation, but for any shape. Ranges are 95% intervals."
)


def paragraphs(texts: Iterable[object]) -> str:
    return "".join(f"<p>{escape(printable(text))}</p>" for text in texts)


def table(cells: pd.DataFrame, text_columns: int) -> str:
    """The first `text_columns` are flush left."""

    def row(tag: str, values: Iterable[object]) -> str:
        styles = ("left" if i < text_columns else "right" for i in range(cells.shape[1]))
        pairs = zip(styles, map(printable, values), strict=True)
        return "".join(f'<{tag} style="text-align: {s}">{escape(v)}</{tag}>' for s, v in pairs)

    body = "".join(f"<tr>{row('td', values)}</tr>\n" for values in cells.to_numpy())
    return f"<table><thead><tr>{row('th', cells.columns)}</tr></thead><tbody>{body}</tbody></table>"


@dataclass(frozen=True)
class Page:
    title: str
    findings: str  # as HTML
    notes: Sequence[str]
    source: object  # the table, whose text says how it was read; or None

    def save(self, path: str | os.PathLike[str], pictures: Mapping[str, Callable[[], Any]]) -> None:
        title = escape(printable(self.title))
        parts = [_HEAD, f"<title>{title}</title><h1>{title}</h1>"]
        if self.notes:
            parts.append(f'<div class="notes">{paragraphs(self.notes)}</div>')
        parts.append(f'<h2>Findings</h2><div class="scroll">{self.findings}</div>')
        parts.append(paragraphs([_KEY]))
        parts += [f"<h2>{name}</h2>{_picture(name, draw)}" for name, draw in pictures.items()]
        if self.source is not None:
            parts.append(f"<h2>How the table was read</h2><pre>{escape(repr(self.source))}</pre>")
        write_atomically(path, "\n".join([*parts, "</html>\n"]).encode())


def _picture(name: str, draw: Callable[[], Any]) -> str:
    try:
        content = base64.b64encode(rendered(draw(), "png")).decode()
    except ImportError as error:  # The findings are worth having without it.
        return paragraphs([error])
    return f'<img alt="{name}" src="data:image/png;base64,{content}">'
