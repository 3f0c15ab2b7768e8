"""Graphs in the text of Graphviz or of dagitty, which differ only a little."""

from __future__ import annotations

import html
import itertools
import re
from collections import deque
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, NoReturn

_TOKEN = re.compile(
    r"""\s+ | //[^\n]* | \#[^\n]* | /\*.*?\*/
    | (?P<mark> <-> | -> | <- | -- | [{}\[\]=;,:] )
    | "(?P<quoted> (?:[^"\\] | \\.)* )"
    | (?P<word> -?[\w.]+ )
    | (?P<other> . )""",
    re.VERBOSE | re.DOTALL,
)
_LINKS = ("->", "<-", "<->", "--")
_HEADINGS = ("strict", "graph", "digraph", "subgraph", "dag", "pdag")
_MOST_NESTING = 50


@dataclass
class Sketch:
    """A graph in the user's own names. Dicts serve as sets that keep their order."""

    nodes: dict[Hashable, None] = field(default_factory=dict)
    hidden: dict[Hashable, None] = field(default_factory=dict)
    arrows: list[tuple[Hashable, Hashable]] = field(default_factory=list)
    lines: list[tuple[Hashable, Hashable]] = field(default_factory=list)

    def join(self, a: Hashable, b: Hashable, *, directed: bool = True) -> None:
        self.nodes |= {a: None, b: None}
        (self.arrows if directed else self.lines).append((a, b))

    def confound(self, a: Hashable, b: Hashable) -> None:
        cause = ("the hidden cause of", a, b)
        self.hidden[cause] = None
        self.join(cause, a)
        self.join(cause, b)

    def describe(self, node: Hashable, attributes: Mapping[str, Any]) -> None:
        """`latent` is dagitty's word, and `observed="no"` DoWhy's."""
        if (
            attributes.get("latent") not in (None, False, "false")
            or attributes.get("observed") == "no"
        ):
            self.hidden[node] = None


class _Parser:
    def __init__(self, text: str) -> None:
        self._text = text
        self._tokens = deque(match for match in _TOKEN.finditer(text) if match.lastgroup)
        self.sketch = Sketch()

    def _fail(self, expected: str) -> NoReturn:
        if not self._tokens:
            raise ValueError(f"graph ends where {expected} should be")
        line = self._text.count("\n", 0, self._tokens[0].start()) + 1
        raise ValueError(
            f"graph has {self._tokens[0][0]!r} on line {line}, where {expected} should be"
        )

    def _peek(self, ahead: int = 0) -> str:
        return self._tokens[ahead][0].lower() if ahead < len(self._tokens) else ""

    def _accept(self, *texts: str) -> str:
        return self._tokens.popleft()[0] if self._peek() in texts else ""

    def _name(self) -> str:
        if not self._tokens or self._tokens[0].lastgroup not in ("quoted", "word"):
            self._fail("a name (in quotes if it has spaces or signs)")
        token = self._tokens.popleft()
        return token["word"] or html.unescape(re.sub(r'\\(["\\])', r"\1", token["quoted"]))

    def _attributes(self) -> dict[str, str]:
        found = {}
        while self._accept("["):
            while not self._accept("]"):
                key = self._name()
                found[key] = self._name() if self._accept("=") else "true"
                self._accept(",", ";")
        return found

    def statements(self, depth: int = 0) -> list[Hashable]:
        """Up to the end of the text or of a group. Returns the nodes that they name."""
        named: list[Hashable] = []
        defaults: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}}
        if depth > _MOST_NESTING:
            self._fail("fewer braces")
        while not (self._accept("}") if depth else not self._tokens):
            if self._accept(";", ","):
                continue
            if self._peek(1) == "=":
                self._name(), self._accept("="), self._name()
            elif self._peek() in defaults and self._peek(1) == "[":
                kind = self._name().lower()
                defaults[kind] |= self._attributes()
            else:
                named += self._chain(depth, defaults["edge"])
        return named

    def _group(self, depth: int) -> list[Hashable]:
        """One node, or several in braces."""
        if self._peek() == "strict" and self._peek(1) in _HEADINGS:
            self._name()
        if (
            self._peek() in _HEADINGS
            and self._peek(1) not in _LINKS
            and "{" in (self._peek(1), self._peek(2))
        ):
            while self._peek() != "{":
                self._name()
        if self._accept("{"):
            return self.statements(depth + 1)
        node = self._name()
        while self._accept(":"):  # a port
            self._name()
        self.sketch.nodes[node] = None
        return [node]

    def _chain(self, depth: int, defaults: Mapping[str, str]) -> list[Hashable]:
        groups, links = [self._group(depth)], []
        while link := self._accept(*_LINKS):
            links.append(link)
            groups.append(self._group(depth))
        attributes = self._attributes()
        for node in () if links else groups[0]:
            self.sketch.describe(node, attributes)
        drawn_as = {"none": "--", "both": "<->", "back": "<-", "forward": "->"}
        override = drawn_as.get({**defaults, **attributes}.get("dir", ""))
        for link, ends in zip(links, itertools.pairwise(groups), strict=True):
            kind = override or link
            for a, b in itertools.product(*ends):
                if kind == "<->":
                    self.sketch.confound(a, b)
                else:
                    self.sketch.join(*((b, a) if kind == "<-" else (a, b)), directed=kind != "--")
        return [node for group in groups for node in group]


def parse_dot(text: str) -> Sketch:
    parser = _Parser(text)
    parser.statements()
    return parser.sketch
