"""The plugin interface: its channels, changes to the graph, errors, examples and promises."""
import itertools
import operator
import random
from collections import defaultdict
from functools import reduce

import networkx as nx
import pytest

from graphs import Sample, random_graph, random_layout
from harness import (BUILD, SANITIZED, SOURCE, TINY_PIECES, assert_same_table, call, compile_plugin, fail, read_table,
                     run, run_all, write_jobs)

INT, REAL, INT32, FLOAT, SIGNAL, STRUCT, LIST = 1, 2, 4, 5, 9, 10, 11
INBOX, UNORDERED, SUM, MIN, MAX, OR = range(6)
OUT, IN, BOTH = range(3)
UNDIRECTED, SIMPLE, WEIGHTED = 1, 2, 4


def channel_cases():
    kinds = [{"type": kind, "combiner": how} for kind in (INT, INT32, REAL, FLOAT) for how in (SUM, MIN, MAX, OR)
             if how != OR or kind in (INT, INT32)]
    kinds += [{**kind, "improving": True} for kind in kinds if kind["combiner"] in (MIN, MAX)]
    kinds += [{"type": kind, "combiner": how} for kind in (REAL, INT32, STRUCT, LIST) for how in (INBOX, UNORDERED)]
    kinds += [{"type": SIGNAL}, {"type": STRUCT, "custom": True}, {"type": LIST, "custom": True}]
    views = itertools.cycle(itertools.product((0, SIMPLE, UNDIRECTED, UNDIRECTED | SIMPLE, 0), (OUT, IN, BOTH)))
    for kind in kinds:
        yield {**kind, "by_id": True}
        for weight in (0, 1, 2) if kind["type"] in (REAL, FLOAT, STRUCT) else (0, ):
            view, direction = next(views)
            yield {**kind, "weight": weight, "direction": direction, "view": view | WEIGHTED}


def model_channel(sample, weighted, type, combiner=INBOX, direction=OUT, weight=0, view=0, improving=False,
                  custom=False, by_id=False):
    edges = [(a, b, w if weighted else 1) for a, b, w in sample.edges if a != b or not view & SIMPLE]
    arcs = list(Sample([], edges, not view & UNDIRECTED).network().to_directed().edges(data="weight"))
    if not view & UNDIRECTED:
        arcs = arcs * (direction != IN) + [(b, a, w) for a, b, w in arcs] * (direction != OUT)
    heard, turns, best = dict.fromkeys(sample.vertices, 0), dict.fromkeys(sample.vertices, 0), {}
    for step, stride in enumerate([1, 97, 2, 13, 1]):
        mail = defaultdict(list)
        for a, b, w in arcs:
            if a % stride == 0:
                value = (a + step) % 7 - 2
                mail[b].append((value, value + w, value * w)[weight])
        for v, values in mail.items():
            if combiner == INBOX and type in (REAL, INT32):
                values = [place * value for place, value in enumerate(sorted(values), 1)]
            value = 1 if type == SIGNAL else reduce({MIN: min, MAX: max, OR: operator.or_}.get(combiner, operator.add),
                                                    values)
            if improving and v in best and (value >= best[v] if combiner == MIN else value <= best[v]):
                continue
            best[v] = value
            heard[v] += (step + 1) * value
            turns[v] += not (custom and type == LIST)
    return heard, turns


@pytest.mark.parametrize("ranks, layout, weighted", [(1, {"threads": 3}, True), (1, {"threads": 1}, False),
                                                     (2, {"exchange": "flat"}, True),
                                                     (3, {"exchange": "hierarchical"}, False),
                                                     (3, {"exchange": "hubs"}, True),
                                                     (5, {"ranks_per_node": 2, "threads": 1}, True)])
def test_every_kind_of_channel(tmp_path, plugin, ranks, layout, weighted):
    sample = random_graph(random.Random(ranks), True, 1500 if ranks == 1 else 400)
    for place, hub in enumerate(sample.vertices[:3]):
        sample.edges += [edge for v in sample.vertices[place::2] for edge in ((hub, v, 1.5), (v, hub, 0.5))]
    dataset, cases = sample.dataset(tmp_path), list(channel_cases())
    if not weighted:
        (tmp_path / "g.txt").write_text("".join(f"{a} {b}\n" for a, b, _ in sample.edges))
    jobs = [{"program": plugin("channels"), "params": case, "dataset": dataset, "partitioner": "hash", **layout}
            for case in cases]
    results = run_all(tmp_path, jobs, ranks=ranks, env={"BSPRUN_PIECE_BYTES": "2000"} if ranks in (2, 5) else ())
    for case, got in zip(cases, results):
        assert (got.column("heard"), got.column("turns")) == model_channel(sample, weighted, **case), case
    assert layout.get("exchange") != "hubs" or any(got.report["run"]["hubs"] for got in results)


def model_turn(graph, v, step, state):
    """Returns the changes that the vertex asks for, and its gift's destination."""
    state["turns"] += 1
    state["buffered"] += step
    state["edge_sum"] = 0
    for u, edge in graph[v].items():
        edge[v] = edge.get(v, 0) + 1
        state["edge_sum"] += edge[v] * (u + int(edge["weight"]))
    first = min(graph[v], default=None)
    wishes = [(first is not None and v % 3 == 0, ("remove edge", v, first)),
              (first is not None and v % 6 == 0, ("add edge", v, first, 9)), (v % 7 == 0, ("remove", v)),
              (v % 5 == 0, ("add edge", 1000 + v % 4, v, 2)), (v % 11 == 0, ("add", 2000 + v))]
    return [change for wanted, change in wishes if wanted], max(graph[v], default=None)


def model_changes(graph):
    states, asleep, mail = defaultdict(lambda: defaultdict(int)), set(), {}
    for step in range(7):
        running = [v for v in graph if v not in asleep or v in mail or step == 6]
        turns = {v: model_turn(graph, v, step, states[v]) for v in running}
        for v in running:
            states[v]["mail"] += mail.get(v, 0)
        asleep |= {v for v in running if v % 4 == 1 and step}
        mail = defaultdict(int)
        if step not in (1, 3):
            continue
        changes = [change for wishes, _ in turns.values() for change in wishes]
        removed = {change[1] for change in changes if change[0] == "remove"}
        graph.remove_edges_from(change[1:] for change in changes if change[0] == "remove edge")
        graph.remove_nodes_from(removed)
        graph.add_nodes_from(change[1] for change in changes if change[0] == "add")
        for _, a, b, weight in (change for change in changes if change[0] == "add edge"):
            graph.add_edges_from([(
                a, b, {"weight": min(weight,
                                     graph.get_edge_data(a, b, {}).get("weight", weight))})] if a != b else [])
        asleep -= removed
        for v in removed:
            del states[v]
        for v, (_, gifted) in turns.items():
            for u in graph[v] if v not in removed else []:
                mail[u] += 1
            if gifted is not None and gifted not in removed:
                mail[gifted] += 100
    return [[str(v), *(str(states[v][key]) for key in ("turns", "mail", "edge_sum", "buffered"))]
            for v in sorted(graph)]


@pytest.mark.parametrize("ranks, undirected", [(1, False), (1, True), (3, False), (4, True)])
def test_changing_the_graph(tmp_path, plugin, ranks, undirected):
    rng = random.Random(ranks)
    sample = random_graph(rng, True)
    loopless = Sample(sample.vertices, [edge for edge in sample.edges if edge[0] != edge[1]], not undirected)
    job = {
        "program": plugin("changes"), "params": {"undirected": undirected}, "dataset": sample.dataset(tmp_path),
        **random_layout(rng, ranks)
    }
    assert run(tmp_path, job, ranks=ranks, env=TINY_PIECES if ranks == 3 else
               ()).table[1:] == model_changes(loopless.network())


@pytest.mark.parametrize("ranks", [1, 3])
def test_examples(tmp_path, plugin, ranks):
    sample = random_graph(random.Random(ranks), True)
    sides = Sample([], [(2 * a, 2 * b + 1, 1) for a, b, _ in sample.edges], True)
    dataset, simple = sample.dataset(tmp_path), sample.simple()
    mis, truss, matching = run_all(
        tmp_path, [{"program": plugin("mis"), "dataset": dataset},
                   {"program": plugin("ktruss"), "params": {"k": 4}, "dataset": dataset},
                   {"program": plugin("matching"), "dataset": sides.dataset(tmp_path, "sides")}], ranks=ranks)
    members = {v for v, member in mis.column("member", str).items() if member == "true"}
    assert simple.subgraph(members).size() == 0 and nx.is_dominating_set(simple, members)
    assert [(int(a), int(b))
            for a, b in truss.table[1:]] == sorted(tuple(sorted(edge)) for edge in nx.k_truss(simple, 4).edges) != []
    partners = {v: partner for v, partner in matching.column("partner", int).items() if partner is not None}
    assert nx.is_maximal_matching(sides.simple(), partners) and matching.result["pairs"] * 2 == len(partners)


@pytest.fixture
def mischief(tmp_path, plugin):
    (tmp_path / "g.txt").write_text("1 2\n2 3\n3 4\n")
    return lambda deed: {"program": plugin("mischief"), "params": {"deed": deed}, "dataset": "g.txt"}


@pytest.mark.parametrize("deed, says", [("type", "bsp_broadcast_real: channel 0 is declared with another type"),
                                        ("twice", "bsp_broadcast_int: channel 0 was broadcast on already"),
                                        ("ask twice", "bsp_ask: channel 3 was asked on already"),
                                        ("wide", "bsp_send_int: channel 1 carries 32 bits"),
                                        ("channel", "bsp_send_int: channel 9 is not declared"),
                                        ("aggregator", "bsp_aggregate_int: aggregator 3 is not declared"),
                                        ("inbox", "bsp_inbox: channel 0 has a combiner"),
                                        ("message", "bsp_message_int: channel 2 has no combiner"),
                                        ("edge", "bsp_neighbor: the edge"), ("value", "bsp_value: "),
                                        ("block", "bsp_block_of: "), ("emit", "bsp_emit: ")])
def test_misuse_names_the_call(tmp_path, mischief, deed, says):
    fail(tmp_path, mischief(deed), 1, "mischief: superstep 1, vertex 2: " + says)


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("deed, status, says", [("fail", 1, "superstep 1, vertex 2: it gave up at 50%"),
                                                ("reject", 2, "vertex 2: it is unfit"),
                                                ("master", 1, "superstep 0: the master gave up"),
                                                ("send astray", 1, "superstep 1 sent a message to the id 987654"),
                                                ("ask astray", 1, "987654"), ("wake astray", 1, "987654"),
                                                ("crash", 1, "mischief crashed in superstep 1: segmentation fault"),
                                                ("abort", 1, "mischief crashed in superstep 1"),
                                                ("hoard", 1, "1073741824.0 MiB more were wanted"),
                                                ("declare", 2, "channel 0 is declared wrongly"),
                                                ("early", 1, "bsp_stop")])
def test_a_program_fails(tmp_path, mischief, ranks, deed, status, says):
    fail(tmp_path, mischief(deed), status, says, ranks=ranks)


def test_log_wake_and_trace(tmp_path, mischief):
    logged, woken = run_all(tmp_path, [mischief("log"), mischief("wake")], ranks=2)
    assert logged.errors == "mischief: superstep 1, vertex 2: turn 2\n" and woken.column("turns") == {
        1: 3, 2: 4, 3: 3, 4: 3
    }
    (tmp_path / "g.txt").write_text("ann bob 2\nbob cy 3\n")
    assert "vertex cy: turn 2" in run(tmp_path, mischief("log"), ranks=2).errors
    trace = run(tmp_path, {"program": "sssp", "params": {"source": "ann"}, "dataset": "g.txt"},
                flags=["--trace", "bob"], ranks=2).errors
    assert "trace bob: superstep 0: distance = inf" in trace and "superstep 1: channel 0 brings 2\n" in trace
    assert "broadcasts on channel 0: 2\n" in trace and "trace ann" not in trace


@pytest.mark.parametrize("text, says",
                         [(None, "cannot read"), ("int nothing;", "no plugin"),
                          ("const unsigned bsp_entry_[8] = {99};", "needs a newer bsprun"),
                          ("void bsp_later_(void); void f(void) { bsp_later_(); }", "needs a newer bsprun"),
                          ("", "no plugin")])
def test_what_is_no_plugin(tmp_path, mischief, text, says):
    if text:
        (tmp_path / "odd.c").write_text(text)
        compile_plugin(tmp_path / "odd.c", tmp_path)
    elif text == "":
        (tmp_path / "odd.so").write_text("text")
    fail(tmp_path, {**mischief(""), "program": "./odd.so"}, 2, "odd.so", says, ranks=2)


def test_the_current_folder_is_not_searched(tmp_path, mischief):
    compile_plugin(SOURCE / "test/plugins/mischief.c", tmp_path)
    job = {**mischief(""), "program": "mischief"}
    fail(tmp_path, job, 2, "unknown", "./mischief.so", cwd=tmp_path, env={"BSPRUN_PATH": ":"})
    assert run(tmp_path, job, env={"BSPRUN_PATH": str(tmp_path)}).column("turns")[1] == 3


def test_a_new_plugin_builds_and_runs(tmp_path):
    call(BUILD / "bsprun", "--new", "mine", cwd=tmp_path)
    call("make", cwd=tmp_path / "mine")
    call(BUILD / "bsprun", "job.json", cwd=tmp_path / "mine", ranks=2)
    assert [row[1] for row in read_table(tmp_path / "mine/result.tsv")] == ["greatest", "3", "3", "3", "4", "6", "6"]
    assert "exists" in call(BUILD / "bsprun", "--new", "mine", cwd=tmp_path, status=2)[1]
    assert "letters" in call(BUILD / "bsprun", "--new", "a;b", cwd=tmp_path, status=2)[1]


def test_a_plugin_in_cplusplus(tmp_path, mischief):
    program = compile_plugin(SOURCE / "test/plugins/degrees.cc", tmp_path, compiler=("c++", "-std=c++20"))
    got = run(tmp_path, {"program": program, "dataset": "g.txt"})
    assert got.column("heard") == {1: 0, 2: 1, 3: 1, 4: 1} and got.column("twice_1") == {1: 0, 2: 2, 3: 2, 4: 2}


def test_plugins_built_against_the_released_header(tmp_path):
    sample = random_graph(random.Random(1), True)
    frozen = sorted((SOURCE / "test/frozen").glob("*/bsprun.h"))
    cases = {
        "test/plugins/changes.c": {}, "test/plugins/channels.c": {"type": LIST}, "programs/wcc.c": {},
        "programs/release-1/msf.c": {}, "programs/release-1/clustering.c": {}, "programs/release-1/sssp.c":
        {"source": sample.edges[0][0]}, "programs/release-1/betweenness.c": {"samples": 3}
    }
    tables = []
    for include in (SOURCE / "include", *(header.parent for header in frozen)):
        jobs = [{
            "program": compile_plugin(SOURCE / file, tmp_path, include), "params": params, "dataset":
            sample.dataset(tmp_path)
        } for file, params in cases.items()]
        tables.append([row for got in run_all(tmp_path, jobs, ranks=2) for row in got.table])
    assert frozen
    for table in tables[1:]:
        assert_same_table(tables[0], table)


@pytest.mark.skipif(SANITIZED, reason="a sanitizer exports its own functions")
def test_exported_symbols():
    symbols = [line.split() for line in call("nm", "--dynamic", "--defined-only", BUILD / "bsprun")[0].splitlines()]
    functions = sorted(name for _, kind, name in symbols if kind in "TWi" and name not in ("_start", "data_start"))
    assert functions == (SOURCE / "test/exports.txt").read_text().split()


def test_parameters_start_afresh_in_each_job(tmp_path, mischief):
    jobs = [{"program": "pagerank", "params": params, "dataset": "g.txt"}
            for params in ({}, {"damping": 0.5, "iterations": 1}, {})]
    call(BUILD / "bsprun", *write_jobs(tmp_path, jobs))
    assert read_table(tmp_path / "job0.tsv") == read_table(tmp_path / "job2.tsv") != read_table(tmp_path / "job1.tsv")
