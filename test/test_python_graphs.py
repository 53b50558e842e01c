"""What the Python package takes as a graph, and how its ids and columns come back."""
import datetime
import enum
import math
import random
import re

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import bsprun
from graphs import every_program, random_graph
from harness import assert_same_table, run_all

pytestmark = [pytest.mark.usefixtures("in_python"), pytest.mark.filterwarnings("error::bsprun.BsprunWarning")]

Color = enum.Enum("Color", "RED GREEN BLUE")
ODD_IDS = {
    "texts that look missing": ["NA", "nan", "NULL", "\\N", "None"],
    "blanks and case": [" a", "a", "a ", "A", "a\tb", "a\nb", '"a"', "é", "e\u0301", "#a", "=1+1"],
    "digits": ["007", "7", "7.0", "1e3"],
    "only digits": ["1", "2", "10"],
    "texts that a file cannot hold": ["", "a\0b", "a\0c", "\x01000000000000", "\udcff", "x" * 70000],
    "tuples": [(0, 0), (0, 1), (1, "a"), ((), ), ()],
    "a mix": [1, "1", (1, ), 1.5, b"1", frozenset([1]), Color.RED, datetime.date(2031, 5, 17)],
    "the ends of 64 bits": [-2**63, -1, 0, 2**63 - 1],
    "past 64 bits": [1, 2**63, 2**64, -2**70],
    "reals": [0.5, 1.0, math.inf],
    "truth values": [True, False],
    "objects without an order": [object(), object(), Color.GREEN, Color.BLUE],
}


def frame_of(rows, *names):
    return pd.DataFrame(rows, columns=names or ("source", "target"), dtype=object)


def typed(values):
    return [(type(value), value) for value in values]


def arcs_of(graph, **options):
    """The vertices and the weighted arcs that bsprun has made of it."""
    vertices = bsprun.run("degree", graph, job={"edges_output": "arcs.tsv"}, **options)
    return list(vertices.index), sorted(pd.read_csv("arcs.tsv", sep="\t").itertuples(index=False, name=None))


@pytest.mark.parametrize("kind", ODD_IDS)
def test_ids_come_back_as_they_went_in(kind):
    ids = ODD_IDS[kind]
    chain = list(zip(ids, ids[1:]))
    for graph in (frame_of(chain), nx.DiGraph(chain)):
        got = bsprun.run("bfs", graph, source=ids[0], target=ids[-1], parents=True).sort_values("depth")
        assert typed(got.index.tolist()) == typed(ids) and got["depth"].tolist() == list(range(len(ids)))
        assert typed(got["parent"].tolist()) == typed([ids[0], *ids[:-1]])
        assert got.attrs["report"]["result"]["path"] == ids


def test_a_mix_of_ids_on_two_ranks(with_mpi):
    ids = [value for kind in ("blanks and case", "tuples", "a mix") for value in ODD_IDS[kind]]
    graph = nx.relabel_nodes(nx.gnm_random_graph(len(ids), 60, seed=1), dict(enumerate(ids)))
    got = bsprun.run("pagerank", graph, sources=[(0, 1), "1"], ranks=2)
    assert got.attrs["report"]["run"]["ranks"] == 2
    wanted = nx.pagerank(graph, personalization={(0, 1): 1, "1": 1}, tol=1e-12, max_iter=1000)
    assert got["rank"].to_dict() == pytest.approx(wanted, abs=1e-8)


@pytest.mark.parametrize("kind", ["int8", "uint16", "int32", "uint64", "Int64", "float64", "category", "string"])
def test_ids_in_a_column_of_any_type(kind):
    edges = pd.DataFrame({"source": [1, 2, 30], "target": [2, 30, 100]}).astype(kind)
    got = bsprun.run("toposort", edges).sort_values("level")
    assert got.index.tolist() == [*edges["source"].tolist(), edges["target"].tolist()[-1]]


def test_a_component_has_the_id_that_is_least_in_python():
    got = bsprun.run("wcc", [((10, 1), (9, 2)), ((9, 2), (9, 10))])
    assert got["component"].tolist() == [(9, 2)] * 3


def test_a_message_names_the_callers_id():
    with pytest.raises(bsprun.InputError, match=r"\(1, 'a'\)"):
        bsprun.run("toposort", [((1, "a"), (1, "a"))])
    with pytest.raises(bsprun.InputError, match=r"source.*\(5, 5\)"):
        bsprun.run("bfs", [((0, 0), (0, 1))], source=(5, 5))
    with pytest.raises(bsprun.InputError, match=r"an output file.*\(0, 0\)"):
        bsprun.run("wcc", [((0, 0), (0, 1))], job={"output": "o.tsv"})
    with pytest.raises(bsprun.InputError, match="unhashable"):
        bsprun.run("wcc", frame_of([({1}, {2})]))


def test_every_program_gives_the_table_of_the_command(tmp_path):
    sample = random_graph(random.Random(2), True, size=60)
    dataset, programs = {**sample.dataset(tmp_path), "repeats": "keep"}, every_program(sample.edges[0][0])
    wanted = run_all(tmp_path, [{"program": name, "params": params, "dataset": dataset}
                                for name, params in programs.items()])
    for (name, params), command in zip(programs.items(), wanted):
        got = bsprun.run(name, dataset=dataset, **params)
        got = got.reset_index() if got.index.name else got
        rows = [["" if pd.isna(cell) else str(cell) for cell in row] for row in got.itertuples(index=False)]
        assert_same_table([list(got), *rows], command.table)
        assert got.attrs["report"]["result"] == pytest.approx(command.result)


ARCS = [(0, 1, 2.5), (1, 2, 4.0), (2, 0, 1.0)]


@pytest.mark.parametrize("graph", [
    pd.DataFrame(ARCS), np.array(ARCS), ARCS, np.asfortranarray(ARCS), set(ARCS),
    pd.DataFrame([(["x"], b, w, a) for a, b, w in ARCS], columns=["notes", "dst", "cost", "src"]),
    pd.DataFrame(ARCS, columns=["from", "to", "weight"]).set_index("from"),
    pd.DataFrame(ARCS, index=[7, 7, 3], columns=["a", "b", "km"]),
    pd.Series({(a, b): w for a, b, w in ARCS}),
    *(scipy.sparse.coo_matrix(([2, 0.5, 4, 1], ([0, 0, 1, 2], [1, 1, 2, 0]))).asformat(form)
      for form in ("coo", "csr", "csc", "lil")),
    nx.DiGraph([(0, 1, {"weight": 2.5}), (1, 2, {"weight": 4, "cost": 9}), (2, 0, {})]),
    igraph.Graph([arc[:2] for arc in ARCS], directed=True, edge_attrs={"weight": [2.5, 4, 1]})
], ids=lambda graph: type(graph).__name__)
def test_one_graph_in_every_form(graph):
    assert arcs_of(graph) == ([0, 1, 2], ARCS)


def test_a_librarys_graph_keeps_its_direction_repeats_and_lone_vertices():
    graph = nx.MultiGraph([("a", "b"), ("b", "a"), ("c", "b")])
    graph.add_node("z")
    twin = igraph.Graph([(0, 1), (1, 0), (2, 1)], n=4, vertex_attrs={"name": list("abcz")})
    for one in (graph, twin):
        assert bsprun.run("degree", one)["degree"].to_dict() == dict(graph.degree)
        assert arcs_of(one, vertices=["y"])[0] == list("abcyz")
    assert arcs_of(scipy.sparse.csr_matrix(([True], ([2], [0])), shape=(4, 4))) == ([0, 1, 2, 3], [(2, 0, 1)])
    assert bsprun.run("wcc", nx.empty_graph(3))["component"].tolist() == [0, 1, 2]


def test_a_librarys_attributes_are_columns():
    graph = nx.karate_club_graph()
    steps = [{"keep": "club == Officer"}, {"program": "degree"}]
    wanted = graph.subgraph(v for v, club in graph.nodes(data="club") if club == "Officer")
    for one in (graph, igraph.Graph.from_networkx(graph)):
        assert bsprun.run(steps, one)["degree"].to_dict() == dict(wanted.degree)
        heavy = bsprun.run("degree", one, dataset={"where": "weight > 3"}).attrs["report"]["graph"]["edges"]
        assert heavy == sum(weight > 3 for _, _, weight in graph.edges(data="weight"))


@pytest.mark.parametrize("form", ["graphml", "gexf", "pajek", "gml"])
def test_the_line_in_a_refusal_runs(form):
    graph, path = nx.les_miserables_graph(), f"graph.{form}"
    getattr(nx, f"write_{form}")(graph, path)
    with pytest.raises(bsprun.InputError) as refusal:
        bsprun.run("pagerank", path)
    got = eval(re.search(r"bsprun\.run\(.*\)", str(refusal.value))[0], {"bsprun": bsprun, "networkx": nx, "path": path})
    assert got["rank"].to_dict() == pytest.approx(nx.pagerank(graph, weight=None, tol=1e-12, max_iter=1000), abs=1e-8)


@pytest.mark.parametrize("ranks", [1, 2])
def test_columns_keep_their_kinds(with_mpi, ranks):
    people = pd.DataFrame({
        "whole": [1, 2**60, -3], "gaps": pd.array([1, None, 3], "Int64"), "real": [0.1, np.nan, np.inf],
        "truth": [True, False, True], "text": ["007", None, "NA"], "kind": pd.Categorical(["x", "y", "x"]),
        "pair": [(1, 2), (0, 5), (1, 2)],
        "born": pd.to_datetime(["2031-05-17 12:30:05.25", None, "1960-01-01 00:00:00.0"])
    }, index=list("abc"))
    got = bsprun.run("wcc", [("a", "b")], vertices=people, ranks=ranks, job={"output": {"columns": list(people)}})
    for name in people:
        assert got[name].isna().tolist() == people[name].isna().tolist()
        assert typed(got[name].dropna().tolist()) == typed(people[name].dropna().tolist())


def test_a_column_of_lists_is_a_vector():
    people = pd.DataFrame({"id": [1, 2], "x": [[2.0, 0.0], np.array([4.0, 8.0])]})
    got = bsprun.run("propagate", [(1, 2)], vertices=people, features="x", rounds=1)
    assert got.to_numpy().tolist() == [[2, 0], [3, 4]]
    with pytest.raises(bsprun.InputError, match='vertices: column "x".*one length'):
        bsprun.run("propagate", [(1, 2)], vertices=people.assign(x=[[1], [1, 2]]), features="x")


def test_times_in_conditions_and_parameters():
    days = pd.to_datetime(["2031-05-01", "2031-05-03", "2031-05-02"])
    edges = pd.DataFrame({"source": [1, 2, 3], "target": [2, 3, 4], "time": days})
    assert bsprun.run("wcc", edges, dataset={"where": "time > 2031-05-01"}).index.tolist() == [2, 3, 4]
    for start, reached in ((days[0], 3), (datetime.date(2031, 5, 2), 1)):
        assert bsprun.run("earliest", edges, source=1, start=start).attrs["report"]["result"]["reached"] == reached


def test_which_column_of_the_vertices_holds_the_ids():
    edges, output = [(10, 20), (20, 30)], {"output": {"columns": ["age"]}}
    ages = pd.DataFrame({"age": [1, 2, 3]}, index=[10, 20, 30])
    for vertices in (ages, ages["age"], ages.rename_axis("person"), ages.rename_axis("person").reset_index(),
                     ages.assign(id=ages.index).reset_index(drop=True)):
        assert bsprun.run("wcc", edges, vertices=vertices, job=output)["age"].to_dict() == {10: 1, 20: 2, 30: 3}


def test_a_frame_beside_a_file(tmp_path):
    (tmp_path / "edges.csv").write_text("source,target\na,b\nb,c\n")
    (tmp_path / "towns.csv").write_text("id,town\na,X\nb,X\nc,Y\n")
    for graph, vertices in ("edges.csv", pd.read_csv("towns.csv")), (pd.read_csv("edges.csv"), tmp_path / "towns.csv"):
        assert bsprun.run([{"contract": "town"}], graph, vertices=vertices)["size"].to_dict() == {"X": 2, "Y": 1}


def test_what_is_unreached_or_missing():
    got = bsprun.run("bfs", [(1, 2), (3, 1)], source=1, parents=True)
    assert got["depth"].tolist() == [0, 1, math.inf] and got["parent"].tolist() == [1, 1, pd.NA]
    with pytest.warns(bsprun.BsprunWarning, match="^graph"):
        assert bsprun.run("wcc", pd.DataFrame({"a": [1, 5], "b": [2, None]}))["component"].tolist() == [1, 1, 5]


@pytest.mark.parametrize("ids", ["dense", "sparse", "names"])
@pytest.mark.parametrize("ranks", [1, 2])
def test_a_random_graph_of_several_row_groups(with_mpi, ids, ranks):
    """It is large enough for the trial that finds no neighbourhoods in it."""
    rng, count = np.random.default_rng(1), 150000
    pairs = np.unique(rng.integers(0, count, (2 * count, 2)), axis=0)
    pairs = rng.permutation(pairs[pairs[:, 0] != pairs[:, 1]])
    known = {"dense": np.arange(count), "sparse": rng.integers(-2**62, 2**62, count),
             "names": np.array([f"v{number}" for number in range(count)], object)}[ids]
    peer = igraph.Graph(count, pairs.tolist(), directed=True)
    got = bsprun.run([{"program": "degree"}, {"program": "bfs", "params": {"source": known[pairs[0, 0]]}}],
                     pd.DataFrame(known[pairs]), ranks=ranks)
    present = np.unique(pairs)
    assert len(got) == len(present) and got.index.is_monotonic_increasing
    for name, wanted in ("in_degree", peer.indegree()), ("depth", peer.distances(pairs[0, 0])[0]):
        assert (got[name].loc[known[present]].to_numpy() == np.array(wanted)[present]).all()


def test_the_callers_objects_stay_as_they_were():
    edges, dataset = pd.DataFrame({"a": ["x", "y"], "b": ["y", "z"]}), {"directed": False, "columns": {"source": "b"}}
    steps = [{"program": "bfs", "params": {"source": "x"}}]
    before = repr((edges, dataset, steps))
    assert bsprun.run(steps, edges, dataset=dataset)["depth"].tolist() == [0, 1, 2]
    assert repr((edges, dataset, steps)) == before


@pytest.mark.parametrize("graph, says", [
    (None, "expected a graph"), ({1: [2]}, "found builtins.dict"), (np.zeros((2, 5)), r"shape \(2, 5\)"),
    ([(1, 2), (3, )], "a row of two ids"), (pd.DataFrame({"a": [1]}), "a column for each end"),
    (scipy.sparse.csr_matrix((2, 3)), "square"), ("nowhere.csv", "nowhere.csv"),
    (pd.DataFrame({"a": [1, 2], "b": [2, 3], "weight": [1, -1]}), "^graph.*negative")
], ids=lambda value: type(value).__name__)
def test_a_wrong_graph(graph, says):
    with pytest.raises(bsprun.InputError, match=says):
        bsprun.run("sssp", graph, source=1)


@pytest.mark.parametrize("steps, options", [
    ([{"keep": "opens < '10:00'"}], {}), ([{"keep": "OPENS != x"}], {}),
    ([{"keep": "id != x"}], {"graph": [(1.5, 2.5)]}),
    ([{"program": "bfs", "params": {"source": 1.5, "parents": True}}, {"keep": "parent != 1.5"}],
     {"graph": [(1.5, 2.5)]}),
    ([{"program": "wcc"}], {"dataset": {"where": "start month < '2031-02'"}}),
    ([{"program": "wcc"}], {"graph": [(1.5, 2.5)], "dataset": {"where": "source != 1.5"}}),
    ([{"program": "wcc"}], {"job": {"output": {"path": "o.csv", "columns": ["opens"]}}}),
    ([{"contract": "opens"}], {"job": {"edges_output": "o.csv"}})
])
def test_other_objects_reach_no_condition_and_no_file(tmp_path, steps, options):
    edges = pd.DataFrame({"source": [1], "target": [2], "Start_Month": pd.period_range("2031", periods=1, freq="M")})
    shops = pd.DataFrame({"id": [1, 2], "opens": [datetime.time(8), datetime.time(12)]})
    with pytest.raises(bsprun.InputError, match=r"astype\(str\)"):
        bsprun.run(steps, **{"graph": edges, "vertices": shops, **options})
    assert not (tmp_path / "o.csv").exists()


def test_an_undirected_graph_read_as_directed_has_both_arcs():
    graph = nx.MultiGraph([(0, 1, {"weight": 2}), (1, 1, {"weight": 3})])
    for one in (graph, igraph.Graph.from_networkx(graph)):
        assert arcs_of(one, dataset={"directed": True, "repeats": "keep"})[1] == [(0, 1, 2), (1, 0, 2), (1, 1, 3)]


@pytest.mark.parametrize("graph", [nx.path_graph(3), nx.karate_club_graph(), nx.les_miserables_graph()], ids=len)
def test_a_matrix_in_a_frame_is_refused_with_a_way_out(graph):
    frame = nx.to_pandas_adjacency(graph)
    with pytest.raises(bsprun.InputError, match="matrix") as refusal:
        bsprun.run("degree", frame)
    assert bsprun.run("degree", eval(str(refusal.value).split(" as ")[-1]))["in_degree"].to_dict() == dict(graph.degree)


def test_a_weight_of_nan_is_not_taken_for_1():
    with pytest.raises(bsprun.InputError, match="weight"):
        bsprun.run("sssp", nx.Graph([(1, 2, {"weight": math.nan}), (2, 3, {})]), source=1)


@pytest.mark.parametrize("edges, vertices, says", [
    ([(1, 2), (2, 3)], pd.DataFrame({"place": [3, 1, 2], "age": [10, 20, 30]}, index=[1, 2, 3]), "index"),
    ([(0, 1), (1, 2)], pd.Series([2, 0, 1], name="score"), "index"),
    (nx.Graph([("1", "2")]), pd.DataFrame({"id": [1, 2], "age": [10, 20]}), "another type")
], ids=["a ranking", "a series", "texts"])
def test_ids_in_doubt_bring_a_warning(edges, vertices, says):
    with pytest.warns(bsprun.BsprunWarning, match=says):
        bsprun.run("wcc", edges, vertices=vertices)


def test_whole_numbers_with_gaps_can_be_groups():
    """A join makes reals of them."""
    people = pd.DataFrame({"id": [1, 2, 3], "team": [7, 7, None]})
    with pytest.warns(bsprun.BsprunWarning, match="team"):
        assert bsprun.run([{"contract": "team"}], [(1, 2), (2, 3)], vertices=people)["size"].to_dict() == {7: 2}
