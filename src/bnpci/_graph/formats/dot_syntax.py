"""The statements of Graphviz's DOT language, which dagitty's text follows closely."""

from __future__ import annotations

import itertools
import re
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, NoReturn

from bnpci._graph.graph import marks_of

COMMENT = r"//[^\n]*|\#[^\n]*|/\*(?s:.*?)\*/"
_TOKEN = re.compile(
    rf"""\s+ | {COMMENT}
    | (?P<mark> [<@]-[>@] | @-- | --@ | -> | <- | -- | [{{}}\[\]=;,:+] )
    | "(?P<quoted> (?:[^"\\] | \\.)* )"
    | (?P<word> -?(?:[\w.] | [^\x00-\x7f\s])+ )
    | (?P<html> < )
    | (?P<other> . )""",
    re.VERBOSE | re.DOTALL,
)
_HEADINGS = ("graph", "digraph", "dag", "pdag", "mag", "pag")
_MOST_NESTING = 50


class Token(NamedTuple):
    kind: str
    text: str
    start: int


class Html(str):
    """What stood between angle brackets."""


@dataclass
class Statement:
    """One edge."""

    tail: str
    head: str
    operator: str
    attributes: dict[str, str]


@dataclass
class Scope:
    """A graph or subgraph. One with a name keeps its nodes and defaults when it is opened again."""

    outer: Scope | None = None
    nodes: dict[str, None] = field(default_factory=dict)
    defaults: dict[str, dict[str, str]] = field(
        default_factory=lambda: {"graph": {}, "node": {}, "edge": {}}
    )
    inner: dict[str, Scope] = field(default_factory=dict)

    def inherited(self, kind: str) -> dict[str, str]:
        return (self.outer.inherited(kind) if self.outer else {}) | self.defaults[kind]

    def hold(self, node: str) -> None:
        self.nodes[node] = None
        if self.outer:
            self.outer.hold(node)


class Parsed:
    """The nodes and edges of a text. `unquote` gives the value of what stands between quotes.

    With no heading, as in `a -> b`, the text is read like dagitty's.
    """

    def __init__(self, text: str, unquote: Callable[[str], str]) -> None:
        self._text, self._unquote, self._tokens = text, unquote, deque(_tokens(text))
        self.nodes: dict[str, dict[str, str]] = {}
        self.edges: list[Statement] = []
        self._merged: dict[object, Statement] = {}
        self._strict = self._peek() == "strict" and self._peek(1) in _HEADINGS
        if self._strict:
            self._name()
        self.heading = self.title = ""
        if self._peek() in _HEADINGS and not marks_of(self._peek(1)) and self._opens_soon():
            self.heading = self._name().lower()
            self.title = "" if self._peek() == "{" else self._name()
            self._accept("{")
        self._statements(root := Scope(), 1 if self.heading else 0)
        self._accept(";")
        if self._tokens:
            self._fail("the end of the one graph")
        self.attributes = root.defaults["graph"]

    def _opens_soon(self) -> bool:
        return "{" in (self._peek(1), self._peek(2))

    def _fail(self, expected: str) -> NoReturn:
        if not self._tokens:
            raise ValueError(f"graph ends where {expected} should be")
        token = self._tokens[0]
        line = self._text.count("\n", 0, token.start) + 1
        raise ValueError(f"graph has {token.text!r} on line {line}, where {expected} should be")

    def _peek(self, ahead: int = 0) -> str:
        """A mark, or a word in lower case. Quoted text is never a keyword."""
        if ahead >= len(self._tokens) or self._tokens[ahead].kind not in ("mark", "word"):
            return ""
        return self._tokens[ahead].text.lower()

    def _accept(self, *texts: str) -> str:
        return self._tokens.popleft().text if self._peek() in texts else ""

    def _name(self) -> str:
        if not self._tokens or self._tokens[0].kind not in ("quoted", "word", "html"):
            self._fail("a name (in quotes if it has spaces or signs)")
        kind, text, _ = self._tokens.popleft()
        if kind != "quoted":
            return Html(text) if kind == "html" else text
        while self._peek() == "+" and len(self._tokens) > 1 and self._tokens[1].kind == "quoted":
            self._tokens.popleft()
            text += self._tokens.popleft().text
        return self._unquote(text)

    def _attributes(self) -> dict[str, str]:
        found = {}
        while self._accept("["):
            while not self._accept("]"):
                key = self._name()
                found[key] = self._name() if self._accept("=") else "true"
                self._accept(",", ";")
        return found

    def _statements(self, scope: Scope, depth: int) -> None:
        if depth > _MOST_NESTING:
            self._fail("fewer braces")
        while not (self._accept("}") if depth else not self._tokens):
            if self._accept(";", ","):
                continue
            if self._peek(1) == "=":
                key, _ = self._name(), self._accept("=")
                scope.defaults["graph"][key] = self._name()
            elif self._peek() in scope.defaults and self._peek(1) == "[":
                scope.defaults[self._name().lower()] |= self._attributes()
            else:
                self._chain(scope, depth)

    def _end(self, scope: Scope, depth: int) -> Scope | list[str]:
        """One end of an edge: a subgraph, or nodes."""
        title = None
        if self._peek() == "subgraph" and self._opens_soon():
            self._name()
            title = None if self._peek() == "{" else self._name()
        if self._accept("{"):
            inner = Scope(scope) if title is None else scope.inner.setdefault(title, Scope(scope))
            self._statements(inner, depth + 1)
            return inner
        nodes: list[str] = []
        while not nodes or (self.heading in ("graph", "digraph") and self._accept_list_comma()):
            nodes.append(self._name())
            while self._accept(":"):  # a port
                self._name()
            self.nodes.setdefault(nodes[-1], scope.inherited("node"))
            scope.hold(nodes[-1])
        return nodes

    def _accept_list_comma(self) -> bool:
        return self._peek(1) != "}" and bool(self._accept(","))

    def _chain(self, scope: Scope, depth: int) -> None:
        ends, operators = [self._end(scope, depth)], []
        while marks_of(self._peek()):
            operators.append(self._tokens.popleft().text)
            ends.append(self._end(scope, depth))
        attributes = self._attributes()
        if not operators and isinstance(ends[0], list):
            for node in ends[0]:
                self.nodes[node] |= attributes
        groups = [list(end.nodes) if isinstance(end, Scope) else end for end in ends]
        for operator, pair in zip(operators, itertools.pairwise(groups), strict=True):
            for tail, head in itertools.product(*pair):
                self._edge(Statement(tail, head, operator, scope.inherited("edge")), attributes)

    def _edge(self, edge: Statement, attributes: dict[str, str]) -> None:
        """In a strict graph, or under one key, a repeated edge only changes the first."""
        ends = (edge.tail, edge.head)
        identity = (frozenset(ends) if self.heading == "graph" else ends, edge.operator)
        key = "" if self._strict else attributes.get("key")
        first = edge if key is None else self._merged.setdefault((identity, key), edge)
        first.attributes |= attributes
        if first is edge:
            self.edges.append(edge)


def _tokens(text: str) -> Iterator[Token]:
    at = 0
    while match := _TOKEN.match(text, at):
        at = match.end()
        if match.lastgroup == "html":
            depth = 1
            for bracket in re.compile("[<>]").finditer(text, at):
                if not (depth := depth + (1 if bracket[0] == "<" else -1)):
                    yield Token("html", text[at : bracket.start()], match.start())
                    at = bracket.end()
                    break
            else:
                yield Token("other", "<", match.start())
                return
        elif match.lastgroup:
            yield Token(match.lastgroup, match[match.lastgroup], match.start())
