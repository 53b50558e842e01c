"""Parameters that name columns, or a path."""
import itertools
import random
from collections import defaultdict

import pytest

from graphs import random_graph, random_layout
from harness import BUILD, call, fail, run, run_all, write_jobs

UNDIRECTED, SIMPLE, WEIGHTED, ANY_ORDER = 1, 2, 4, 256
MISSING = -2**63


def merged(edges, ends_of, how):
    parallel = defaultdict(list)
    for a, b, *values in edges:
        parallel[ends_of(a, b)].append(values)
    return [(*ends, *(how(some) if (some := [x for x in column if x is not None]) else None for column in zip(*rows)))
            for ends, rows in parallel.items()]


def arcs_seen(edges, directed, repeats, view, direction, changing):
    if repeats != "keep":
        edges = merged(edges, lambda *ends: ends if directed else tuple(sorted(ends)), min if repeats == "min" else sum)
    symmetric = not directed or view & UNDIRECTED
    if view & SIMPLE or repeats != "keep":
        edges = merged([edge for edge in edges if edge[0] != edge[1] or not view & SIMPLE],
                       lambda *ends: tuple(sorted(ends)) if symmetric else ends, min)
    if changing:
        edges = [edge for edge in edges if edge[0] % 7 and edge[1] % 7] + [(v, -1, 1, None, None) for v in changing]
    back = [(b, a, *rest) for a, b, *rest in edges if a != b or not symmetric]
    arcs = edges + back if symmetric else back if direction else edges
    return [(a, b, w if view & WEIGHTED else 1, *rest) for a, b, w, *rest in arcs]


@pytest.mark.parametrize("ranks, directed, repeats, stored", [(1, True, "keep", False), (1, False, "sum", True),
                                                              (2, True, "min", False), (2, False, "keep", False),
                                                              (3, True, "keep", True), (3, True, "sum", False)])
def test_columns_of_edges_follow_every_view(tmp_path, plugin, ranks, directed, repeats, stored):
    rng = random.Random(ranks)
    sample = random_graph(rng, directed, size=120)
    edges = [(a, b, rng.choice([w, 1]), rng.randrange(99), rng.choice([None, rng.randrange(99) / 4]))
             for a, b, w in sample.edges]
    (tmp_path / "e.csv").write_text("source,target,weight,x1,x0\n" + "".join(
        ",".join("" if cell is None else str(cell) for cell in edge) + "\n" for edge in edges))
    dataset = {"path": "e.csv", "directed": directed, "repeats": repeats}
    if stored:
        call(BUILD / "bspgraph", "prepare", *write_jobs(tmp_path, [{"program": "wcc", "dataset": dataset}]), "-o",
             tmp_path / "g.bspg", ranks=2)
    cases = [{"view": shape | more, "direction": direction, "changing": changing}
             for shape, more, (direction, changing) in itertools.product(
                 range(4), (0, WEIGHTED, WEIGHTED | ANY_ORDER), ((0, False), (1, False), (0, True)))]
    layout = random_layout(rng, ranks)
    results = run_all(tmp_path, [{
        "program": plugin("inputs"), "params": {**case, "values": "x*"}, "dataset": "g.bspg" if stored else dataset,
        **layout
    } for case in cases], ranks=ranks)
    adding = {v for edge in edges for v in edge[:2] if v % 7 == 1}
    for case, got in zip(cases, results):
        assert got.table[0] == ["vertex", "neighbor", "weight", "label", "values_0", "values_1"]
        rows = [tuple(None if cell == "nan" else float(cell) for cell in row) for row in got.table[1:]]
        expected = arcs_seen(edges, directed, repeats, case["view"], case["direction"], case["changing"] and adding)
        assert sorted(map(str, rows)) == sorted(
            str(tuple(None if x is None else float(x) for x in (a, b, w, MISSING if a == -1 else a, *rest)))
            for a, b, w, *rest in expected), case


@pytest.mark.parametrize("ranks", [1, 2])
def test_an_added_edge_takes_no_other_edges_values(tmp_path, plugin, job_of, ranks):
    (tmp_path / "e.csv").write_text("source,target,cost,t\n1,2,5,50\n2,1,6,60\n2,3,7,70\n8,9,1,10\n")
    changing = job_of(
        """if (step == 0 && id == 1 && adding) bsp_add_edge(v, 1, 2, 1);
           if (step == 0 && id == 2) bsp_remove_edge(v, 3), bsp_add_edge(v, 2, 3, 99);
           if (id >= 8) bsp_remove_self(v);
           if (step == 0) bsp_sleep_until(v, 1);
           *state = 0;
           for (int64_t i = 0; i < bsp_degree(v); i++) *state += bsp_edge_ints(v, &t, BSP_OUT)[i] != BSP_MISSING;""",
        '.view = BSP_WEIGHTED, .params = {BSP_PARAM(t, ""), BSP_PARAM(adding, "")}',
        'static bsp_input t = {BSP_INT, "t", .edges = true}; static bool adding;')["program"]
    jobs = [{"dataset": "e.csv", "steps": [
        {"program": changing, "params": {"adding": adding}},
        {"program": plugin("inputs"), "params": {"view": WEIGHTED | view, "values": ["t", "weight"]}}]}
        for adding, view in ((True, 0), (False, UNDIRECTED))]
    inside, added, plain = run_all(tmp_path, [{**jobs[0], "steps": jobs[0]["steps"][:1]}, *jobs], ranks=ranks)
    assert inside.column("value", int) == {1: 1, 2: 1, 3: 0}
    assert [" ".join(row[:2] + row[4:]) for row in added.table[1:]] == [
        "1 2 nan 1", "1 2 50 5", "2 1 60 6", "2 3 nan 99"]
    assert [" ".join(row[:3]) for row in plain.table[1:]] == ["1 2 5", "2 1 5", "2 3 99", "3 2 99"]


def test_the_example_with_a_timetable(tmp_path, plugin):
    (tmp_path / "t.csv").write_text("from,to,leaves,minutes\n"
                                    "A,B,10,5\nA,B,1,30\nB,C,12,1\nB,C,20,2\nC,A,30,1\nD,A,0,1\n")
    job = {"program": plugin("timetable"), "params": {"source": "A", "takes": "minutes"},
           "dataset": {"path": "t.csv", "repeats": "keep"}}
    assert run(tmp_path, job, ranks=2).column("arrival", str, str) == {"A": "0", "B": "15", "C": "22", "D": "inf"}
    assert 'a column of the edges; default "takes"' in call(BUILD / "bsprun", "--describe", job["program"])[0]
    fail(tmp_path, {**job, "params": {"source": "A"}}, 2, "params.takes, of the edges", '"takes"', "minutes")


def test_the_example_with_a_path_and_a_list(tmp_path, plugin):
    (tmp_path / "g.txt").write_text("1 2\n1 3\n3 4\n5 1\n")
    (tmp_path / "prices").write_text("8\n2\n0.5\n")
    job = {"program": plugin("layers"), "params": {"source": 1, "prices": "prices"}, "dataset": "g.txt"}
    assert run(tmp_path, job, ranks=2, cwd="/").result == {"sizes": [1, 2, 1], "worth": 12.5}
    fail(tmp_path, {**job, "output": "prices"}, 2, "prices")
    assert (tmp_path / "prices").read_text() == "8\n2\n0.5\n"


@pytest.fixture
def reading(tmp_path, job_of):
    (tmp_path / "v.csv").write_text("id,n,x,word,gap,huge\n1,7,0.5,b,1,1\n2,-8,1,a,,1e300\n3,9,2,b,,1\n4,0,3,c,1,1\n")

    def build(members, body="*state = bsp_input_int(v, &in);"):
        job = job_of(body, '.params = {BSP_PARAM(in, "")}', f"static bsp_input in = {{{members}}};")
        return lambda column: {**job, "dataset": {"path": "g.txt", "vertices": "v.csv"}, "params": {"in": column}}

    return build


def test_inputs_of_each_type(tmp_path, reading):
    job = reading("BSP_LABEL, .may_lack = true")
    chain = {**job(None), "program": None, "params": None,
             "steps": [{"program": "kcore"}, {"program": job(None)["program"], "params": {"in": "core"}}]}
    results = run_all(tmp_path, [job("n"), job("word"), job("gap"), chain], ranks=2)
    assert [list(got.column("value", int).values()) for got in results] == [[7, -8, 9, 0], [1, 0, 1, 2],
                                                                            [1, MISSING, MISSING, 1], [1, 1, 1, 1]]


def test_a_column_that_does_not_suit_gets_one_error(tmp_path, reading):
    job = reading("BSP_INT")
    for column, says in (("x", ["holds reals", "whole numbers", "gap"]), ("word", ["holds text"]),
                         ("gap", ['vertex 2 has no value in the column "gap"']), (["n", "x"], ["one column"]),
                         ("m", ['no column is named "m"', "word"])):
        fail(tmp_path, job(column), 2, "params.in", *says, ranks=2 if column == "gap" else 1)
    fail(tmp_path, job(None), 1, "bsp_input_int", "names no column")
    fail(tmp_path, reading("BSP_REAL")("x"), 1, "bsp_input_int", "must suit")
    fail(tmp_path, reading("BSP_FLOAT")("huge"), 2, "vertex 2 has more than a float holds")
    fail(tmp_path, reading("BSP_TEXT")("word"), 2, "declared wrongly")


def test_a_program_with_a_vector_input_gets_its_warnings_once(tmp_path, reading, job_of):
    job = job_of("", '.params = {BSP_PARAM(in, "")}, .columns = {{"a", BSP_INT}, {"b", BSP_INT}}',
                 "static bsp_input in = {BSP_INT, .vector = true};")
    got = run(tmp_path, {**job, "dataset": {"path": "g.txt", "vertices": "v.csv"}, "params": {"in": "n*"}})
    assert got.errors.count("show the same bytes") == 1


def test_a_checkpoint_is_not_resumed_with_other_values(tmp_path, reading):
    job = reading("BSP_INT", "*state += bsp_input_int(v, &in); if (step < 3) bsp_sleep_until(v, step + 1);")("n")
    job["checkpoint"] = {"path": "saved", "every_supersteps": 1}
    fail(tmp_path, {**job, "max_supersteps": 2}, 1, "max_supersteps", ranks=2)
    table = (tmp_path / "v.csv").read_text()
    (tmp_path / "v.csv").write_text(table.replace("-8", "-9"))
    fail(tmp_path, job, 2, "another dataset")
    (tmp_path / "v.csv").write_text(table)
    got = run(tmp_path, job)
    assert got.report["run"]["resumed_from"] == 2 and got.column("value") == {1: 28, 2: -32, 3: 36, 4: 0}
