"""An edge on each row of a delimited file."""

from __future__ import annotations

from dataclasses import replace

from bnpci._graph.extension import leaning_by
from bnpci._graph.formats.attributes import as_search_result, is_true
from bnpci._graph.formats.cells import CAUSE_WORDS, EFFECT_WORDS, IsColumn, delimited
from bnpci._graph.formats.dot import LEANS
from bnpci._graph.graph import ARROW, UNDIRECTED, Graph, Link, marks_of
from bnpci._graph.lags import at_lag
from bnpci._graph.paths import causal_order
from bnpci._support.text import from_cell

_OUR_WORDS = {"directed", "p_dependent"}
_FLAGS = ("true", "false", "yes", "no", "1", "0")


def read(rows: list[list[str]], is_column: IsColumn) -> Graph:
    header = _header(rows, is_column)
    graph, given = Graph(), {}
    if header and (CAUSE_WORDS | EFFECT_WORDS).isdisjoint(header):
        graph.guesses.append(
            f"the graph's header {rows[0]!r} names no cause, so its first column was taken"
        )
    rows = rows[bool(header) :]
    if "p_dependent" in header and "directed" not in header:
        raise ValueError("graph is a table of tested pairs; save it as .dot to get its edges")
    symbols = next((k for k in range(len(rows[0]) if rows else 0) if _has_symbols(rows, k)), None)
    cause, effect = _ends(header, symbols)
    for row in rows:
        if len(row) <= max(cause, effect) or not row[cause]:
            raise ValueError(f"each line of graph must have a cause and an effect, got {row!r}")
        named = dict(zip(header, map(str.strip, row), strict=False))
        a, b = from_cell(row[cause]), from_cell(row[effect])
        graph.add(a)
        graph.ancestral |= is_true(named.get("ancestral"))
        if not b or named.get("edge", "").lower() == "false":
            continue
        if (directed := named.get("directed") or "true").lower() not in _FLAGS:
            raise ValueError(f"graph's column 'directed' must be true or false, got {directed!r}")
        marks = None if symbols is None else marks_of(from_cell(row[symbols]).strip())
        marks = marks or (ARROW if is_true(directed) else UNDIRECTED)
        a = at_lag(a, named.get("lag"))
        graph.insert(Link(a, b, marks, LEANS.get(named.get("leans", ""), 0)))
        given[a, b] = from_cell(named.get("given", ""))
    is_guessed = "p_dependent" in header and "leans" not in header
    return _with_best_guess(graph, given) if is_guessed else graph


def _header(rows: list[list[str]], is_column: IsColumn) -> list[str]:
    """The first row's words in lower case, or nothing if that row is an edge."""
    if not rows:
        return []
    words = [cell.strip().lower() for cell in rows[0]]
    known = CAUSE_WORDS | EFFECT_WORDS
    if _OUR_WORDS.intersection(words) or "lag" in words[2:]:
        return words
    if {cell for row in rows[1:] for cell in row}.intersection(filter(None, rows[0][:2])):
        return []  # Its nodes come again.
    columns = [bool(is_column and is_column(from_cell(cell))) for cell in rows[0][:2]]
    if CAUSE_WORDS.intersection(words) and EFFECT_WORDS.intersection(words):
        if all(columns) and len(rows) > 1:
            raise ValueError(
                f"graph's first line {rows[0]!r} could be a header or an edge between two columns; "
                "start the file with a header such as from,to"
            )
        return [] if all(columns) else words
    if any(columns) or not (is_column or known.intersection(words)):
        return []
    return words


def _has_symbols(rows: list[list[str]], place: int) -> bool:
    cells = [from_cell(row[place]).strip() if place < len(row) else "?" for row in rows]
    return any(cells) and all(marks_of(cell) or not cell for cell in cells)


def _ends(header: list[str], symbols: int | None) -> tuple[int, int]:
    """The places of the cause and the effect. Those that the header does not name come first."""
    named = [
        [k for k, word in enumerate(header) if word in own] for own in (CAUSE_WORDS, EFFECT_WORDS)
    ]
    taken = {symbols, *(places[0] for places in named if places)}
    taken |= {0} if header[:1] == [""] else set()  # R and pandas number the rows there.
    free = (k for k in range(len(header) + 3) if k not in taken)
    cause, effect = [places[0] if places else next(free) for places in named]
    return cause, effect


def _with_best_guess(graph: Graph, given: dict[tuple[str, str], str]) -> Graph:
    """A search lists an edge as its best guess has it, and tests it given the other parents."""
    listed = graph.rebuilt(replace(link, marks=ARROW) for link in graph.links())
    try:
        leaning = leaning_by(graph, causal_order(listed))
    except ValueError:
        return as_search_result(graph)

    def agrees(link: Link) -> bool:
        others = sorted(map(str, listed.parents(link.target) - {link.source}))
        return given[str(link.source), str(link.target)] == "; ".join(others)

    return as_search_result(leaning if all(agrees(e) for e in leaning.links() if e.lean) else graph)


def turned_edges(graph: Graph, guess: Graph) -> list[Link]:
    """The undirected edges that a search must list from their other end, to keep its best guess."""
    listed = graph.rebuilt(replace(link, marks=ARROW) for link in graph.links())
    misleads = any(
        link.lean or listed.parents(link.target) - listed.neighbours(link.source) - {link.source}
        for link in graph.links(UNDIRECTED)
    )
    return [e for e in graph.links(UNDIRECTED) if misleads and guess.has(e.target, e.source)]


def write(graph: Graph, delimiter: str) -> str:
    """A node with no edge has a row of its own."""
    words = {lean: word for word, lean in LEANS.items()}
    rows: list[list[object]] = [
        [str(e.source), str(e.target), e.marks == ARROW, e.symbol(), words.get(e.lean, "")]
        for e in graph.links()
    ]
    rows += [[str(node), "", "", "", ""] for node in graph.nodes if not graph.neighbours(node)]
    header = ["source", "target", "directed", "marks", "leans"] + ["ancestral"] * graph.ancestral
    return delimited(header, (row + [True] * graph.ancestral for row in rows), delimiter)
