"""Jobs of several steps: keeping, contracting, the table's columns and order, errors, and checkpoints."""
import json
import math
import random
from collections import Counter, defaultdict

import igraph
import networkx as nx
import pytest

from graphs import random_graph, random_layout
from harness import BUILD, SOURCE, TINY_PIECES, assert_same_table, call, fail, read_table, run, run_all, write_jobs

KINDS = ["ant", "bee", "=cat", "Zoë, \"the\" eel"]


def quoted(text):
    return '"' + text.replace('"', '""') + '"'


class Tables:
    """A random graph as two tables, with a column of each kind and some gaps."""

    def __init__(self, folder, seed, directed, named=False):
        rng = random.Random(seed)
        self.sample = random_graph(rng, directed, sparse_ids=seed % 2)
        self.name = (lambda v: f"n{v}") if named else (lambda v: v)
        self.graph = nx.relabel_nodes(self.sample.network(), self.name)
        self.rows = {
            v: {"kind": rng.choice([*KINDS, None]), "age": rng.choice([*range(-3, 9), None]), "score":
                rng.randrange(-50, 50) / 8, "open": rng.random() < 0.8}
            for v in self.graph
        }
        (folder / "e.csv").write_text("source,target,weight\n" + "".join(
            f"{self.name(a)},{self.name(b)},{w}\n" for a, b, w in self.sample.edges))
        (folder / "v.csv").write_text("id,kind,age,score,open\n" + "".join(
            f"{v},{quoted(row['kind']) if row['kind'] else ''},{'' if row['age'] is None else row['age']},"
            f"{row['score']},{str(row['open']).lower()}\n" for v, row in self.rows.items()))
        self.dataset = {"path": "e.csv", "vertices": "v.csv", "directed": directed}
        self.ids = str if named else int

    def edges_in(self, path):
        header, *rows = read_table(path)
        assert header == ["source", "target", "weight"]
        return [(self.ids(a), self.ids(b), float(w)) for a, b, w in rows]


def listed(graph):
    return sorted((*((a, b) if graph.is_directed() else sorted((a, b))), w) for a, b, w in graph.edges(data="weight"))


def contracted(graph, labels):
    weights, smaller = defaultdict(list), type(graph)()
    for a, b, w in graph.edges(data="weight"):
        if labels[a] != labels[b]:
            weights[(labels[a], labels[b]) if graph.is_directed() else tuple(sorted((labels[a], labels[b])))].append(w)
    smaller.add_nodes_from(labels[v] for v in graph)
    smaller.add_weighted_edges_from((*ends, math.fsum(some)) for ends, some in weights.items())
    return smaller


@pytest.mark.parametrize("seed, ranks, directed, named", [
    (0, 1, True, False), (1, 1, False, True), (2, 2, False, False), (3, 3, True, False), (4, 4, True, True)])
def test_steps_agree_with_networkx(tmp_path, seed, ranks, directed, named):
    tables = Tables(tmp_path, seed, directed, named)
    graph, rows = tables.graph, tables.rows
    chains = [[{"keep": ["open == true", "score > -5.5", "kind != ant"]}, {"program": "wcc"},
               {"keep_largest": "component"}, {"program": "kcore", "as": {"core": "shell"}}, {"program": "triangles"}],
              [{"contract": "age"}, {"keep": "id >= 0"}, {"program": "pagerank", "params": {"weighted": True}}],
              [{"program": "scc"}, {"contract": "component"}, {"contract": "size"}], [{"keep_largest": "kind"}],
              [{"program": "kcore"}]]
    layout = random_layout(random.Random(seed), ranks)
    kept, by_age, by_size, commonest, whole = run_all(
        tmp_path, [{"dataset": tables.dataset, "steps": steps, "edges_output": f"edges{place}.tsv", **layout}
                   for place, steps in enumerate(chains)], ranks=ranks, env=TINY_PIECES)

    chosen = graph.subgraph(v for v, row in rows.items()
                            if row["open"] and row["score"] > -5.5 and row["kind"] not in ("ant", None))
    largest = chosen.subgraph(max(nx.connected_components(chosen.to_undirected()), key=len))
    simple = nx.Graph(largest)
    simple.remove_edges_from(list(nx.selfloop_edges(simple)))
    assert kept.table[0] == ["id", "component", "shell", "triangles"]
    assert kept.column("shell", int, tables.ids) == nx.core_number(simple)
    assert kept.column("triangles", int, tables.ids) == nx.triangles(simple)
    assert tables.edges_in(tmp_path / "edges0.tsv") == listed(largest)
    assert [(step["vertices"], step["edges"]) for step in kept.report["steps"]] == [
        (len(g), g.size()) for g in (chosen, chosen, largest, largest, largest)]
    assert kept.report["graph"]["vertices"] == len(graph) and kept.result == kept.report["steps"][-1]["result"]

    ages = {v: row["age"] for v, row in rows.items() if row["age"] is not None}
    groups = contracted(graph.subgraph(ages), ages).subgraph(range(9))
    assert by_age.column("size", int) == {age: size for age, size in Counter(ages.values()).items() if age >= 0}
    assert by_age.column("rank") == pytest.approx(
        dict(zip(groups, igraph.Graph.from_networkx(groups).pagerank(weights="weight"))), rel=1e-6)
    assert f"{len(rows) - len(ages)} of the vertices have no value" in by_age.errors

    parts = list(nx.strongly_connected_components(graph.to_directed()))
    sizes = {v: len(part) for part in parts for v in part}
    assert by_size.column("size", int) == Counter(map(len, parts))
    assert [(int(a), int(b), float(w))
            for a, b, w in read_table(tmp_path / "edges2.tsv")[1:]] == listed(contracted(graph, sizes))

    counts = Counter(row["kind"] for row in rows.values() if row["kind"])
    kind = min(counts, key=lambda kind: (-counts[kind], kind.encode()))
    assert [tables.ids(v) for v, in commonest.table[1:]] == sorted(v for v in rows if rows[v]["kind"] == kind)
    assert tables.edges_in(tmp_path / "edges4.tsv") == listed(graph) and len(whole.table) == len(graph) + 1


@pytest.mark.parametrize("ranks, directed", [(1, False), (2, True)])
def test_many_small_groups_are_contracted_beside_a_great_one(tmp_path, ranks, directed):
    rng = random.Random(ranks)
    labels = [rng.randrange(45000) if v % 4 else 7 for v in range(90000)]
    pairs = {tuple(sorted((v, (v + step) % 90000))) for v in range(90000) for step in (1, 6)}
    (tmp_path / "g.txt").write_text("".join(f"{a} {b}\n" for a, b in pairs))
    (tmp_path / "g.v").write_text("".join(f"{v} {label}\n" for v, label in enumerate(labels)))
    run(tmp_path, {"dataset": {"path": "g.txt", "vertices": "g.v", "directed": directed}, "edges_output": "edges.tsv",
                   "steps": [{"contract": "value"}]}, ranks=ranks)
    counts = Counter(tuple((list if directed else sorted)((labels[a], labels[b]))) for a, b in pairs)
    assert [tuple(map(int, row)) for row in read_table(tmp_path / "edges.tsv")[1:]] == sorted(
        (a, b, count) for (a, b), count in counts.items() if a != b)


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_table_is_chosen_sorted_and_limited(tmp_path, ranks):
    tables = Tables(tmp_path, 6, True)
    rows = tables.rows

    def order(names):
        ids = sorted(rows)
        for name in reversed(names):
            value = {v: rows[v][name.lstrip("-")] for v in ids}
            ids = sorted((v for v in ids if value[v] is not None), key=value.get,
                         reverse=name[0] == "-") + [v for v in ids if value[v] is None]
        return ids

    asked = [(["-age"], None), (["age"], 7), (["kind", "-score"], 290), (["-open", "-kind"], 20), ([], 3)]
    results = run_all(tmp_path, [{
        "dataset": tables.dataset, "program": "kcore", "output":
        {"path": f"job{place}.tsv", "columns": ["kind", "a*", "open"], "sort": sort or None, "limit": limit}
    } for place, (sort, limit) in enumerate(asked)], ranks=ranks)
    for got, (sort, limit) in zip(results, asked):
        assert got.table == [["id", "kind", "age", "open"]] + [[
            str(v), rows[v]["kind"] or "", "" if rows[v]["age"] is None else str(rows[v]["age"]),
            str(rows[v]["open"]).lower()
        ] for v in order(sort)[:limit]]


def test_the_example_job_runs():
    header, *rows = call(BUILD / "bsprun", SOURCE / "conf/steps.json")[0].splitlines()
    assert header == "id\trank\tcore" and len(rows) == 10


@pytest.fixture
def small(tmp_path):
    (tmp_path / "e.csv").write_text("source,target,miles\n1,2,5\n2,3,6\n3,1,7\n3,4,8\n")
    (tmp_path / "v.csv").write_text("id,city,lat,rank\n1,=1+1,0.5,\n2,<b>,1.5,\n3,Oslo,2.5,\n4,Oslo,3.5,\n")
    return {"dataset": {"path": "e.csv", "vertices": "v.csv"}}


def test_text_stays_text_in_a_spreadsheet_and_on_the_page(tmp_path, small):
    run(tmp_path, {**small, "steps": [{"keep": "city != '<script>'"}, {"program": "wcc"}, {"contract": "city"}],
                   "output": "o.csv", "edges_output": "edges.csv"})
    assert read_table(tmp_path / "o.csv", ",") == [["id", "size"], ["<b>", "1"], ["'=1+1", "1"], ["Oslo", "2"]]
    assert ["'=1+1", "<b>", "5"] in read_table(tmp_path / "edges.csv", ",")
    call(BUILD / "bspreport", tmp_path / "job0.report", "-o", tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text()
    assert "city != &#x27;&lt;script&gt;&#x27;" in page and "<script" not in page and "components 1" in page


@pytest.mark.parametrize("steps, output, says", [
    ([{"program": "wcc"}, {"keep_largest": "compnent"}], {}, ["step 2 (keep_largest)", "component", "city"]),
    ([{"program": "wcc"}, {"program": "scc"}], {}, ["step 2 (scc)", '"component" is taken by step 1', '"as"']),
    ([{"program": "pagerank"}], {}, ["step 1 (pagerank)", "taken by the dataset"]),
    ([{"program": "wcc", "as": {"core": "x"}}], {}, ["step 1 (wcc)", '"core"', "component"]),
    ([{"keep": "lat ~ 3"}], {}, ["step 1 (keep)", "lat ~ 3", ">="]),
    ([{"program": "wcc"}, {"keep": "city > 3"}], {}, ["step 2 (keep)", "holds text", "lat"]),
    ([{"keep": "lat == high"}], {}, ["step 1 (keep)", "holds reals", "a number"]),
    ([{"contract": "lat"}], {}, ["step 1 (contract)", "holds reals", "city"]),
    ([{"keep": "city == Rome"}], {}, ["step 1 (keep)", "leaves none of the 4", '"Oslo"']),
    ([{"keep_largest": "rank"}], {}, ["step 1 (keep_largest)", "none of the 4"]),
    ([{"contract": "city"}, {"keep": "lat > 1"}], {}, ["step 2 (keep)", '"lat"', "size"]),
    ([{"program": "msf"}, {"program": "wcc"}], {}, ["step 1 (msf)", "must be the last"]),
    ([{"keep": "id > 1"}, {"program": "bfs", "params": {"source": 1}}], {}, ["step 2 (bfs)", "params.source"]),
    ([{"program": "wcc", "keep": "id > 1"}], {}, ["step 1", "just one of"]),
    ([{"program": "wcc"}], {"sort": "-cty"}, ["output.sort", 'did you mean "city"']),
    ([{"program": "wcc"}], {"columns": ["x*"]}, ["output.columns", "no column fits", "component"]),
])
def test_a_wrong_step_gets_one_error(tmp_path, small, steps, output, says):
    fail(tmp_path, {**small, "steps": steps, "output": {"path": "job0.tsv", **output}}, 2, *says,
         ranks=2 if "keep" in steps[-1] else 1)


def test_a_where_that_leaves_only_vertices_warns(tmp_path, small):
    got = run(tmp_path, {"program": "wcc", "dataset": {**small["dataset"], "where": "miles > 99"}})
    assert got.result["components"] == 4 and "no edge where miles > 99" in got.errors


def test_a_heading_can_say_that_digits_are_text(tmp_path, small):
    (tmp_path / "v.csv").write_text("id,code:string\n1,1E5\n2,100000\n3,3.10\n4,3.10\n")
    assert run(tmp_path, {**small, "steps": [{"contract": "code"}]}).table[1:] == [["100000", "1"], ["1E5", "1"],
                                                                                   ["3.10", "2"]]


def test_infinity_is_no_id_and_no_sum_of_weights(tmp_path, small):
    got = run(tmp_path, {**small, "steps": [{"program": "bfs", "params": {"source": 4}}, {"contract": "depth"}]})
    assert got.table[1:] == [["0", "1"]] and '3 of the vertices have no value in "depth", or inf' in got.errors
    (tmp_path / "e.csv").write_text("source,target,weight\n1,3,1e308\n1,4,1e308\n")
    fail(tmp_path, {**small, "steps": [{"contract": "city"}], "edges_output": "e.tsv"}, 2, "step 1 (contract)", "sum")


def test_the_values_of_a_metis_file_are_a_column(tmp_path):
    (tmp_path / "g.graph").write_text("3 2 10\n5 2\n1 1 3\n7 2\n")
    assert run(tmp_path, {"dataset": "g.graph", "steps": [{"keep": "value > 2"}]}).table == [["id"], ["1"], ["3"]]


def test_a_name_that_a_step_has_removed_is_no_source(tmp_path):
    (tmp_path / "g.txt").write_text("A B\nB C\nX Y\n")
    steps = [{"program": "wcc"}, {"keep_largest": "component"}, {"program": "bfs", "params": {"source": "X"}}]
    fail(tmp_path, {"dataset": "g.txt", "steps": steps}, 2, "step 3 (bfs)", "the steps before it", ranks=2)


def test_a_program_that_leaves_nothing_cannot_be_followed(tmp_path, job_of):
    steps = [{"program": job_of("bsp_remove_self(v);")["program"]}, {"program": "pagerank"}]
    fail(tmp_path, {"dataset": "g.txt", "steps": steps}, 2, "step 1 (corner.so)", "every vertex")


def test_the_least_integer_is_a_value_beside_missing_ones(tmp_path, job_of):
    job = job_of("*state = id == 4 ? INT64_MAX : id == 1 ? 0 : INT64_MIN + id - 2;",
                 '.columns = {{"value", BSP_INT, .present = is_there}}',
                 "static bool is_there(const void *row) { return *(const int64_t *)row; }")
    rising, falling = run_all(tmp_path, [{**job, "output": {"path": f"job{place}.tsv", "sort": sort}}
                                         for place, sort in enumerate(("value", "-value"))], ranks=2)
    rows = [["2", str(-2**63)], ["3", str(1 - 2**63)], ["4", "inf"]]
    assert rising.table[1:] == [*rows, ["1", ""]] and falling.table[1:] == [*rows[::-1], ["1", ""]]


def test_a_rank_without_vertices_gets_a_group(tmp_path):
    (tmp_path / "g.txt").write_text("0 5 3\n2 3 1\n0 2 1\n1 4 2\n")
    (tmp_path / "v.csv").write_text("id,c\n0,q\n1,x\n2,x\n3,z\n4,x\n5,x\n")
    job = {"dataset": {"path": "g.txt", "vertices": "v.csv"}, "steps": [{"contract": c} for c in ("c", "size", "size")]}
    assert run(tmp_path, job, ranks=2).table[1:] == [["1", "1"], ["2", "1"]]


def test_steps_are_checked_before_the_graph_is_read(tmp_path, small):
    (tmp_path / "e.csv").write_text("source,target\n" + "1,2\n" * 100000 + "3\n")
    steps = [{"program": "wcc"}, {"keep": "town == Oslo"}]
    fail(tmp_path, {**small, "steps": steps}, 2, "step 2 (keep)", '"town"')
    file, = write_jobs(tmp_path, [{**small, "steps": steps}])
    assert "in order" in call(BUILD / "bsprun", "--check", "--set", "steps.2.keep=city == Oslo", file)[0]


def test_a_chain_resumes_on_other_ranks_and_skips_finished_steps(tmp_path):
    job = {"dataset": Tables(tmp_path, 7, True, named=True).dataset, "steps": [
        {"keep": "open == true"}, {"program": "kcore"}, {"contract": "core"}, {"program": "wcc"},
        {"program": "pagerank", "params": {"iterations": 60, "weighted": True}}]}
    expected = run(tmp_path, job)
    job["checkpoint"] = {"path": "saved", "every_supersteps": 20}
    fail(tmp_path, {**job, "max_supersteps": 50}, 1, "step 5 (pagerank)", "max_supersteps", ranks=2)
    other = json.loads(json.dumps(job).replace("open == true", "open == false"))
    fail(tmp_path, other, 2, "step 2 (kcore)", "another dataset")
    got = run(tmp_path, job, ranks=3)
    assert_same_table(got.table, expected.table)
    assert [step.get("skipped") for step in got.report["steps"]] == [None, True, None, True, False]
    assert [step["result"] for step in got.report["steps"]] == [step["result"] for step in expected.report["steps"]]
    assert got.report["steps"][4]["resumed_from"] == 40 and not list((tmp_path / "saved").glob("step-*"))


def test_later_steps_see_the_graph_that_a_program_has_changed(tmp_path, job_of):
    job = job_of("if (id == 2) bsp_remove_self(v); else if (step == 0 && id == 4) bsp_add_edge(v, 4, 9, 1);")
    got = run(tmp_path, {"dataset": "g.txt", "steps": [{"program": "kcore"}, {"program": job["program"]},
                                                       {"program": "wcc"}]}, ranks=2)
    assert got.column("component", int) == {1: 1, 3: 3, 4: 3, 9: 3}
    assert got.column("core", int) == {1: 1, 3: 1, 4: 1, 9: None}


@pytest.mark.parametrize("preparing, running", [(1, 1), (1, 3), (2, 2), (3, 2)])
def test_a_prepared_graph_keeps_its_columns(tmp_path, preparing, running):
    tables = Tables(tmp_path, preparing, running != 2, named=preparing == 3)
    job = {"steps": [{"keep": ["kind != bee", "score < 5"]}, {"program": "kcore"}]}
    file, = write_jobs(tmp_path, [{**job, "dataset": tables.dataset}])
    call(BUILD / "bspgraph", "prepare", file, "-o", tmp_path / "g.bspg", ranks=preparing)
    text, stored = run_all(tmp_path, [{**job, "dataset": dataset, "output": {"path": f"job{place}.tsv", "columns": "*"}}
                                      for place, dataset in enumerate((tables.dataset, "g.bspg"))], ranks=running)
    assert stored.table == text.table and text.table[0] == ["id", "kind", "age", "score", "open", "core"]


def test_a_graph_is_prepared_without_columns_that_cannot_be_read(tmp_path):
    (tmp_path / "a.csv").write_text("source,target,note\n1,2,x\n")
    (tmp_path / "b.csv").write_text("source,target\n2,3\n")
    file, = write_jobs(tmp_path, [{"program": "wcc", "dataset": ["a.csv", "b.csv"]}])
    assert "note" in call(BUILD / "bspgraph", "prepare", file, "-o", tmp_path / "g.bspg")[1]
    assert run(tmp_path, {"program": "wcc", "dataset": "g.bspg"}).result["largest"] == 3
