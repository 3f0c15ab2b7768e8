"""Graphs in other tools' formats, against those tools where they are installed."""

import io
import itertools
import pickle
import random

import networkx as nx
import numpy as np
import pandas as pd
import pygraphviz
import pytest

import bnpci
from bnpci import read_graph
from bnpci._graph.formats import FORMATS

ODD_NAMES = [
    'say "hi"\\',
    'a\\"b',
    "=1+1",
    "'=x",
    "<b>&amp;",
    "sales&notes",
    "µg/体重",
    "graph",
    "node",
    "0.5",
    "a b",
]
PLAIN_NAMES = [f"µ_{k}" for k in range(8)]
KINDS = {"dag": ["->"], "pdag": ["->", "--"], "admg": ["->", "<->"], "mag": ["->", "<->", "--"]}
KINDS["pag"] = ["->", "<->", "@->", "@-@", "--@"]


def written(graph):
    return {f"{a} {x.replace('>', '<')}-{y} {b}" for a, b, (x, y) in read_graph(graph).edges()}


def from_file(text, folder, name="graph.csv", encoding="utf-8"):
    (path := folder / name).write_bytes(text.encode(encoding))
    return path


def random_graph(kind, names, seed, roles):
    rng = random.Random(seed)
    lines = [
        f"v{k} {'[latent]' if roles and k == 0 else '[selected]' * (roles and k == 1)}"
        for k in range(len(names))
    ]
    for a, b in itertools.combinations(range(len(names) - 1), 2):
        lines += [f"v{a} {rng.choice(KINDS[kind])} v{b}"] * (rng.random() < 0.4)
    lines += ["v2 <-> v3"] * (kind == "admg")
    graph = read_graph(f"{kind.replace('admg', 'dag')} {{ {'; '.join(lines)} }}")._as_graph()
    return bnpci.CausalGraph(graph.rebuilt(rename=lambda name: names[int(name[1:])]))


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("kind", KINDS)
def test_what_is_written_reads_back_or_is_refused(tmp_path, form, kind):
    holds_kind = kind in {"bnlearn": ["dag"], "matrix": ["dag", "pdag"]}.get(form, KINDS)
    holds_roles = form not in ("bnlearn", "matrix", "csv", "tsv")
    path = tmp_path / f"graph{(*FORMATS[form].endings, '.csv')[0]}"
    for seed, names, roles in itertools.product(range(3), (PLAIN_NAMES, ODD_NAMES), (False, True)):
        graph = random_graph(kind, names, seed, roles)
        if holds_kind and holds_roles >= roles and (form != "tetrad" or names is PLAIN_NAMES):
            graph.save(path, format=form)
            assert read_graph(path) == graph
        else:
            with pytest.raises(ValueError, match="cannot"):
                graph.save(path, format=form)
        assert read_graph(graph.to_networkx()) == pickle.loads(pickle.dumps(graph)) == graph


def random_dot(rng):
    """Edges run from earlier letters to later ones, so that only a pair can conflict."""

    def attributes(chance=0.5):
        choices = {
            "dir": ["forward", "back", "both", "none"],
            "arrowhead": ["none", "normal", "odot", "vee"],
            "arrowtail": ["none", "normal", "odot"],
            "style": ["solid", "invis", '"bold,invis"', "dashed"],
            "label": ['"a -> b; }"', "<x<sub>1</sub>>", '"one" + "two"'],
        }
        pairs = [
            f"{key}={rng.choice(values)}" for key, values in choices.items() if rng.random() < 0.3
        ]
        return f"[{rng.choice([', ', '; ', ' ', '][']).join(pairs)}]" * (rng.random() < chance)

    fresh = (f"n{k}x" for k in itertools.count())

    def node():
        return rng.choice(["{}", '"{}"', "{}:port:n", '"{}" + ""', '"\\\n{}"']).format(next(fresh))

    def end(depth):
        if depth < 3 and rng.random() < 0.25:
            title = rng.choice(["", "subgraph", f"subgraph cluster_{next(fresh)}"])
            return f"{title} {{ {statements(depth + 1)} }}"
        return ", ".join(node() for _ in range(rng.choice([1, 1, 2])))

    def statement(depth):
        if rng.random() < 0.25:
            return f"{rng.choice(['edge', 'EDGE'])} [color=red]{attributes(1)}"
        if rng.random() < 0.15:
            return rng.choice(
                ["rankdir=LR", "/* a -> b */ ranksep=1", "// c -> d\nnode [shape=box]"]
            )
        if depth < 2 and rng.random() < 0.2:
            return f"subgraph again {{ {statements(depth + 1)} }}"
        return " -> ".join(end(depth) for _ in range(rng.choice([2, 2, 3]))) + attributes()

    def statements(depth):
        return rng.choice([";", "\n", " "]).join(
            statement(depth) for _ in range(rng.randint(1, 4 - depth))
        )

    return f"{rng.choice(['', 'strict '])}digraph {rng.choice(['', 'G'])} {{ {statements(0)} }}"


def drawn_by_graphviz(text):
    """From the shapes that Graphviz draws at each end: P is a polygon, and e an open ellipse."""
    graph = pygraphviz.AGraph(string=text, strict=text.startswith("strict"))
    drawn = pygraphviz.AGraph(string=graph.draw(format="xdot", prog="neato").decode())
    for edge in drawn.edges():
        if edge.attr.get("_draw_"):
            shapes = ((edge.attr.get(end) or "").split() for end in ("_tdraw_", "_hdraw_"))
            a, b = ("o" if "e" in shape else ">" if "P" in shape else "-" for shape in shapes)
            yield frozenset({(str(edge[0]), a), (str(edge[1]), b)})


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # of ports that the nodes lack
def test_dot_means_what_graphviz_draws():
    compared = 0
    for seed in range(80):
        text = random_dot(random.Random(seed))
        if text.count("x") > 40:
            continue
        graph = bnpci._graph.formats.dot.read(text)
        ours = {frozenset(zip((e.source, e.target), e.marks, strict=True)) for e in graph.links()}
        assert ours == set(drawn_by_graphviz(text)), text
        compared += len(ours)
    assert compared > 300


def test_graphviz_draws_what_we_write(tmp_path):
    graph = random_graph("pag", PLAIN_NAMES, 0, True)
    graph.save(tmp_path / "graph.dot")
    ours = {frozenset(zip(edge[:2], edge[2], strict=True)) for edge in graph.edges()}
    assert set(drawn_by_graphviz((tmp_path / "graph.dot").read_text(encoding="utf-8"))) == ours


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("digraph { a -> b [dir=both, arrowtail=none] }", {"a --> b"}),
        ("strict digraph { a -> b; a -> b [dir=back] }", {"b --> a"}),
        ("digraph { subgraph s { a } subgraph s { b } -> c }", {"a --> c", "b --> c"}),
        ("graph { a -- b [dir=forward]; b -- c }", {"a --> b", "b --- c"}),
        ('digraph { "R&D" -> "a&amp;b" -> "x&notes;" }', {"R&D --> a&b", "a&b --> x&notes;"}),
        ("digraph { 0 [label=a]; 1 [label=b]; 0 -> 1 }", {"a --> b"}),
        ("a -> b, c -> d", {"a --> b", "c --> d"}),
        ("pag { a <-@ b @-- c }", {"b o-> a", "c --o b"}),
        ("dag{a->{b c}<->d}", {"a --> b", "a --> c", "b <-> d", "c <-> d"}),
        ("[a][c][b|a:c]", {"a --> b", "c --> b"}),
        (
            "Graph Nodes:\nx 1;b;c\n\nGraph Edges:\n1. b <-o x 1\n2. b --> c dd nl\n",
            {"x 1 o-> b", "b --> c"},
        ),
        (
            "Graph Nodes:\na,b\nGraph Edges:\n1. a --> b [a --> b]:0.9;\nGraph Attributes:\nBIC: 1",
            {"a --> b"},
        ),
        (
            'graph[directed 1 node[id "a" label "a"] node[id "b" label "b"]'
            ' edge[source "a" target "b"]]',
            {"a --> b"},
        ),
        (
            'Creator "igraph" Version 1 graph [ node [ id 0 name "a" ] node [ id 1 name "b" ]'
            " edge [ source 0 target 1 ] ]",
            {"a --- b"},
        ),
    ],
)
def test_texts(text, expected):
    assert written(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        *(f"dag {{ h [{word}] s [s] h -> a -> s }}" for word in ("latent", "unobserved", "u", "l")),
        'digraph { s [selected=true]; a; node [observed="no"]; h -> a -> s }',
        "Graph Nodes:\n(h);a;[s]\n\nGraph Edges:\n1. h --> a\n2. a --> s",
    ],
)
def test_roles(text):
    graph = read_graph(text)
    assert (graph.columns, graph.latent, graph.selected) == (("a",), ("h",), ("s",))


@pytest.mark.parametrize(
    "text",
    [
        "a,b\nc,b",
        "A,B\nC,B",
        "effect,cause\nb,a\nb,c",
        "To;From\r\nb;a\r\nb;c\r\n",
        'sep=;\n"";"from";"to"\n"1";"a";"b"\n"2";"c";"b"',
        "weight\tchild\tparent\n1\tb\ta\n\n2\tb\tc",
        "a,-->,b\nb,<--,c",
        "v,w,e\na,b,->\nc,b,->",
        ",a,b,c\na,0,1,0\nb,0,0,0\nc,0,-0.3,0",
        '"a","b","c"\n"c",0,1,0\n"b",0,0,0\n"a",0,1,0',
        "a,b,c\nFALSE,TRUE,FALSE\nFALSE,FALSE,FALSE\nFALSE,TRUE,FALSE",
        "effect,a,b,c\na,0,0,0\nb,1,0,1\nc,0,0,0",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_delimited_files(chain, tmp_path, text, encoding):
    check = bnpci.check_graph(from_file(text, tmp_path, encoding=encoding), chain)
    assert {edge[:2] for edge in bnpci.read_graph(check._drawn).edges()} == {("a", "b"), ("c", "b")}
    assert not check.warnings


def test_a_header_that_says_nothing_draws_a_warning(chain, tmp_path):
    with pytest.warns(bnpci.ReadingWarning, match="names no cause"):
        check = bnpci.check_graph(from_file("one,two\na,b", tmp_path), chain)
    assert [edge[:3] for edge in check.edges()] == [("a", "b", True)]
    with pytest.raises(ValueError, match="header or an edge"):
        bnpci.check_graph(
            from_file("cause,effect\nc,d", tmp_path),
            chain.set_axis(["cause", "effect", *"cd"], axis=1),
        )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",a,b\na,0,-1\nb,1,0", "causal-learn and pcalg"),
        (",a,b\na,0,2\nb,3,0", "causal-learn and pcalg"),
        (",a,b\nx,0,1\ny,0,0", "rows and its columns alike"),
        ("0,1,0\n0,0,1\n0,0,0", "no names"),
        ("from,to\na,b\nb,a", "give one undirected edge"),
        ("from,to,directed\na,b,maybe", "true or false"),
        ("x,y,p_dependent\na,b,0.1", "table of tested pairs"),
        ("pag { a @-> b; a -> b }", "by both o-> and -->"),
        ("digraph { a } digraph { b }", "the end of the one graph"),
        ("digraph { a [label=<x] }", "'<' on line 1"),
        ("[a][b|c]", "the parent 'c'"),
        ("[a][a]", "twice"),
        ("[a]b", "where .node.parent"),
        ("Graph Nodes:\na;b\nGraph Edges:\n1. a ==> b", "on line 4"),
        ("graph [ node [ id 0 ] edge [ source 0 target 1 ] ]", "no node's id"),
        ("graph [ node [ id 0 ]", "closing"),
        ("<graphml><graph>", "not sound XML"),
        ('<?xml version="1.0"?><!DOCTYPE g [<!ENTITY a "b">]><graphml/>', "entities"),
        ("<graphml><graph/><graph/></graphml>", "one graph, got 2"),
        ('{"columns": ["a"], "pairs": []}', "columns and edges"),
    ],
)
def test_what_is_ambiguous_or_broken_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        read_graph(text)


@pytest.mark.parametrize("form", FORMATS)
def test_a_damaged_file_gets_a_value_error_or_a_graph(tmp_path, form):
    random_graph("dag", PLAIN_NAMES, 0, False).save(path := tmp_path / "graph.txt", format=form)
    text, rng, refused = path.read_text(encoding="utf-8"), random.Random(0), 0
    for _ in range(150):
        at = rng.randrange(len(text))
        try:
            read_graph(
                text[:at]
                + rng.choice(["", '"', "[", "<", ",", "\n"])
                + text[at + rng.randrange(9) :]
            )
        except ValueError:
            refused += 1
    assert refused > 0


@pytest.mark.parametrize("form", ["gml", "graphml"])
def test_networkx_reads_and_writes_the_same_files(tmp_path, form):
    graph, path = random_graph("admg", ODD_NAMES, 0, True), tmp_path / f"graph.{form}"
    graph.save(path)
    assert read_graph(getattr(nx, f"read_{form}")(path)) == graph
    getattr(nx, f"write_{form}")(graph.to_networkx(), path)
    assert read_graph(path) == graph
    getattr(nx, f"write_{form}")(nx.Graph([("a", "b")]), path)
    assert written(path) == {"a --- b"}


def test_graphml_from_an_editor():
    def node(number, label):
        return (
            f'<node id="n{number}"><data key="d"><y:NodeLabel>{label}</y:NodeLabel></data></node>'
        )

    arrows = '<data key="d"><y:Arrows source="standard" target="none"/></data>'
    edges = f'<edge source="n0" target="n1">{arrows}</edge>'
    edges += '<edge source="n1" target="n2" directed="false"/>'
    body = f"{node(0, 'a')}{node(1, 'b')}{node(2, 'c')}{edges}"
    assert written(
        f'<graphml xmlns:y="y"><graph edgedefault="directed">{body}</graph></graphml>'
    ) == {"b --> a", "b --- c"}


def test_data_frames():
    dag = nx.DiGraph([("a", "b"), ("c", "b")])
    for frame in (nx.to_pandas_adjacency(dag), nx.to_pandas_edgelist(dag)):
        assert read_graph(frame) == read_graph(dag)
    assert read_graph(pd.read_csv(io.StringIO("to,from\nb,a\nb,c"))) == read_graph(dag)


def test_pgmpy(tmp_path):
    from pgmpy.base import ADMG, DAG, MAG, PDAG

    assert read_graph(PDAG([("a", "b")], [("b", "c")])) == read_graph("a -> b -- c")
    assert written(ADMG([("a", "b")], [("a", "b")])) == {"a --> b", "a <-> b"}
    mag = MAG([("b", "a", ">", "-"), ("b", "c", ">", ">")])
    assert read_graph(mag) == read_graph("mag { a -> b <-> c }")
    dag = DAG([("h", "a"), ("a", "b")], latents={"h"})
    assert read_graph(dag).latent == ("h",)
    assert written(dag.to_dagitty()) == written(dag)
    read_graph(dag).save(tmp_path / "graph.dagitty")
    theirs = DAG.from_dagitty(filename=str(tmp_path / "graph.dagitty"))
    assert (set(theirs.edges), theirs.latents) == (set(dag.edges), {"h"})


def test_causal_learn():
    from causallearn.search.ConstraintBased.FCI import fci
    from causallearn.search.ConstraintBased.PC import pc
    from causallearn.search.ScoreBased.GES import ges
    from causallearn.utils.GraphUtils import GraphUtils

    a, b, c, d = np.random.default_rng(0).normal(size=(4, 2000))
    values, names = np.c_[a, b, a + b + c, a + b + c + d], list("abcd")
    dag = {"a --> c", "b --> c", "c --> d"}
    assert written(pc(values, node_names=names, show_progress=False)) == dag
    assert written(ges(values, node_names=names)) == dag
    found = fci(values, node_names=names, show_progress=False)
    for form in (found, found[0], str(found[0]), GraphUtils.to_pydot(found[0]).to_string()):
        assert written(form) == {"a o-> c", "b o-> c", "c --> d"}
