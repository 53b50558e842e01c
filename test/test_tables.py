"""Tables whose first rows mislead, tables that must stay silent, and what `bspgraph info` says of their columns."""
import gzip
import random

import networkx
import pytest

from harness import BUILD, TINY_PIECES, call, fail, run, run_all

FAR = 20000  # rows: well past the sample, and past the first block


def path_of(count, form):
    return "".join(form.format(a=v, b=v + 1) + "\n" for v in range(count))


def size_of(got):
    return got.report["graph"]["vertices"], got.report["graph"]["edges"]


def info_of_pipe(folder, text, status=0):
    (folder / "g").write_text(text)
    return call("sh", "-c", 'cat "$1" | "$0" info /dev/stdin', BUILD / "bspgraph", folder / "g", status=status)


@pytest.mark.parametrize("ranks, name", [(1, "g.csv"), (3, "g.csv"), (3, "g.csv.gz")])
def test_the_first_quote_comes_late(tmp_path, ranks, name):
    """What follows each line end within the quotes would be an edge too."""
    text = "from,to,note\n" + path_of(10000, "{a},{b},x") + path_of(30000, '{b},{a},"a\n-1,-2,b"')
    (tmp_path / name).write_bytes(gzip.compress(text.encode()) if name.endswith("gz") else text.encode())
    got = run(tmp_path, {"program": "wcc", "dataset": name}, ranks=ranks)
    assert (size_of(got), got.errors) == ((30001, 40000), "")


@pytest.mark.parametrize("ranks, files", [(1, ["all.csv"]), (3, ["all.csv.gz"]), (2, ["first.csv", "second.csv"])])
def test_the_rows_that_pass_come_late(tmp_path, ranks, files):
    """They alone have integer ids and weights, and are undirected."""
    header, failing = "from,to,kind,Type,dist\n", path_of(3 * FAR, 'n{a},n{b},"has\na",Directed,')
    passing = "1,2,route,Undirected,5\n10,2,route,Undirected,6\n"
    for name, text in (("all.csv", failing + passing), ("first.csv", failing), ("second.csv", passing)):
        (tmp_path / name).write_text(header + text)
    (tmp_path / "all.csv.gz").write_bytes(gzip.compress((tmp_path / "all.csv").read_bytes()))
    job = {"program": "sssp", "params": {"source": 1}, "dataset": {"path": files, "where": "kind != 'has\na'"}}
    got = run(tmp_path, job, ranks=ranks)
    assert (got.table[1:], got.errors) == ([["1", "0"], ["2", "5"], ["10", "11"]], "")


def test_the_first_quote_comes_late_in_a_pipe(tmp_path):
    text = path_of(FAR, "{a},{b},x") + path_of(FAR, '{b},{a},"a\nb"')
    assert "20,001 vertices, 40,000 edges" in info_of_pipe(tmp_path, text)[0]


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_long_hash_comes_late(tmp_path, ranks):
    big = str(2**64 - 1)
    (tmp_path / "late").write_text(path_of(3 * FAR, "{a} {b}") + f"# a comment\n0 {big}\n")
    (tmp_path / "early").write_text(f"0 {big}\n" + path_of(3 * FAR, "{a} {b}"))
    late, early = (run(tmp_path, {"program": "bfs", "params": {"source": 0}, "dataset": name}, ranks=ranks)
                   for name in ("late", "early"))
    assert late.table == early.table and [big, "1"] in map(list, late.table) and not late.errors


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_long_hash_does_not_excuse_an_earlier_error(tmp_path, ranks):
    (tmp_path / "g").write_text(path_of(FAR, "{a} {b}") + "oops 7\n" + path_of(3 * FAR, "{a} {b}") + f"0 {2**63}\n")
    fail(tmp_path, {"program": "wcc", "dataset": "g"}, 2, f"g:{FAR + 1}:", "oops", ranks=ranks)


def test_a_long_hash_comes_late_in_a_pipe(tmp_path):
    errors = info_of_pipe(tmp_path, path_of(FAR, "{a} {b}") + f"0 {2**63}\n", status=2)[1]
    assert f":{FAR + 1}:" in errors and '"ids": "name"' in errors


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_directed_row_comes_late(tmp_path, ranks):
    (tmp_path / "g").write_text("Source,Target,Type\n" + path_of(FAR, "{a},{b},Undirected") + "0,-1,Directed\n")
    got = run(tmp_path, {"program": "scc", "dataset": "g"}, ranks=ranks)
    assert size_of(got) == (FAR + 2, 2 * FAR + 1) and got.result["components"] == 2


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("top, form, last, warns",
                         [("", "v{a},v{b}", "v1,NULL", f'g:{FAR + 1}: "NULL"'),
                          ("", "v{a},v{b}", "#v1,v2", f"g:{FAR + 1}: this line"),
                          ("", "{a},{b}", "-1,2,3,4", '"adjacency"'),
                          ("Quelle,Ziel\n", "v{a},v{b}", "v1,v2", '"header"'),
                          ("Quelle,Ziel\n", "v{a},v{b}", "v1,Ziel", ""),
                          (f"{FAR + 1} {FAR + 1}\n", "{a} {b}", "7 1", "counts"),
                          (f"{FAR + 1} {FAR + 2}\n", "{a} {b}", "7 1", "")])
def test_the_last_row_decides_a_warning(tmp_path, ranks, top, form, last, warns):
    (tmp_path / "g").write_text(top + path_of(FAR, form) + last + "\n")
    errors = run(tmp_path, {"program": "wcc", "dataset": "g"}, ranks=ranks).errors
    assert warns in errors and len(errors.splitlines()) == bool(warns)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_warning_about_one_of_many_parts_comes_once(tmp_path, ranks):
    (tmp_path / "g").mkdir()
    for part in range(8):
        (tmp_path / "g" / str(part)).write_text(f"p edge 2 {1 + (part == 3)}\ne 1 2\n")
    assert run(tmp_path, {"program": "wcc", "dataset": "g"}, ranks=ranks).errors.count("both directions") == 1


@pytest.mark.parametrize("text", ["from,to\n1,2\nto,from\n", "1,2\nsource,target\n", "1,2\n3,NULL\n", "1,2\n3,\\N\n",
                                  "1,2\n(3,4)\n"])
def test_names_are_not_advised_for_what_is_no_vertex(tmp_path, text):
    (tmp_path / "g").write_text(text)
    assert '"ids"' not in call(BUILD / "bspgraph", "info", tmp_path / "g", status=2)[1]


@pytest.mark.parametrize("encoding, names", [("cp1251", ["Омск", "Тверь"]), ("shift_jis", ["ソ表", "東京"]),
                                             ("iso-2022-jp", ["大阪", "東京"])])
def test_a_stated_encoding(tmp_path, encoding, names):
    """The second byte of ソ is a backslash in Shift JIS, and ISO 2022 has a state that lasts from block to block."""
    (tmp_path / "g").write_bytes(("from,to\n" + f'"{names[0]}",{names[1]}\n' * FAR).encode(encoding))
    job = {"program": "wcc", "dataset": {"path": "g", "encoding": encoding}}
    got = run(tmp_path, job, ranks=2)
    assert [row[0] for row in got.table[1:]] == names and not got.errors
    if encoding == "cp1251":
        assert '"encoding"' in run(tmp_path, {**job, "dataset": "g"}).errors
        fail(tmp_path, {**job, "dataset": {"path": "g", "encoding": "UTF-8"}}, 2, "g:2", '"encoding"')


@pytest.mark.parametrize("seed", range(2))
def test_what_networkx_writes(tmp_path, plugin, seed):
    graph = networkx.gnm_random_graph(300, 400, seed=seed, directed=True)
    graph = networkx.relabel_nodes(graph, (lambda v: f"v{v:03}") if seed else int)
    for place, (_, _, attributes) in enumerate(graph.edges(data=True)):
        attributes.update([{}, {"kind": "a: b}", "weight": place / 4}][place % 2])
    datasets = []
    for place, delimiter in enumerate(" \t,"):
        networkx.write_edgelist(graph, tmp_path / f"{place}.txt", delimiter=delimiter)
        networkx.write_adjlist(graph, tmp_path / f"{place}.adjlist", delimiter=delimiter)
        datasets += [f"{place}.txt", f"{place}.adjlist"]
    jobs = [{"program": plugin("edges"), "dataset": dataset} for dataset in datasets]
    for dataset, got in zip(datasets, run_all(tmp_path, jobs, ranks=3, env=TINY_PIECES)):
        listed = dataset.endswith("adjlist")
        wanted = [(a, b, 1 if listed else w) for a, b, w in graph.edges(data="weight", default=1)]
        wanted += [(v, v, -0.5) for v in graph if listed or graph.degree(v)]
        assert [(a, b, float(w)) for a, b, w in got.table[1:]] == [(str(a), str(b), w) for a, b, w in sorted(wanted)]
        assert not got.errors


def ordinary_table(rng):
    count = rng.choice([30, 300, 100000])
    edges = [(rng.randrange(count), rng.randrange(count)) for _ in range(rng.choice([40, 700]))]
    if rng.random() < 0.3:
        edges = [(a, b + count) for a, b in edges]
    if rng.random() < 0.5:
        edges.sort()
    name = rng.choice(["{}", "{}", "user{}", "http://x.org/{}"]).format
    further = rng.choice([lambda: [], lambda: [rng.randrange(1, 6)], lambda: [rng.randrange(1, 1000)],
                          lambda: [rng.random()], lambda: [1, rng.randrange(10**9, 2 * 10**9)]])
    rows = [[name(a), name(b), *further()] for a, b in edges]
    header = rng.choice([[], ["source", "target", "weight", "time"], ["node1", "node2", "score", "timestamp"]])
    separator = rng.choice(" \t,")
    rows.insert(0, header[:len(rows[0])])
    return "".join(separator.join(map(str, row)) + "\n" for row in rows if row), len(set(edges))


def test_ordinary_tables_are_silent(tmp_path):
    rng = random.Random(1)
    for _ in range(200):
        text, edges = ordinary_table(rng)
        (tmp_path / "g").write_text(text)
        output, errors = call(BUILD / "bspgraph", "info", tmp_path / "g")
        assert not errors and f" {edges} edges" in output, text[:200]


def test_info_lists_the_columns(tmp_path):
    (tmp_path / "g.csv").write_text(",~from,~to,since,dist:int,Type\n0,a,b,2020-01-31,2.5,Undirected\n")
    (tmp_path / "v.csv").write_text("name,id,age\nAda,a,36\n")
    output = call(BUILD / "bspgraph", "info", tmp_path / "g.csv", f"vertices={tmp_path}/v.csv", "vertices.value=age")[0]
    assert [" ".join(line.split()) for line in output.splitlines()[3:12]] == [
        "columns 1 integer not used: an index", "2 ~from text source, by its name", "3 ~to text target, by its name",
        "4 since date not used", "5 dist:int real weight, by its name",
        "6 Type text direction, by its name and its values", "vertices 1 name text not used",
        "2 id text id, by its name", "3 age integer value, as the job says"
    ]


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("name", ["{}", "v{}"])
def test_a_table_of_vertices_in_parts(tmp_path, ranks, name):
    """The first part has only its header, and later ones have it in another order, or not at all."""
    (tmp_path / "g.csv").write_text(f"from,to\n{name.format(0)},{name.format(1)}\n")
    (tmp_path / "v").mkdir()
    (tmp_path / "v/_SUCCESS").touch()
    (tmp_path / "v/a.csv").write_text("town,id,age\n")
    forms = ["id,age,town\n{0},{1},t{1}\n", "town,age,id\nt{1},{1},{0}\n", "{0},{1},t{1}\n"]
    for part in range(10):
        (tmp_path / f"v/p{part}.csv").write_text(forms[part % 3].format(name.format(part), 20 + part))
    listed = sorted(map(str, (tmp_path / "v").glob("*.csv")))
    for got in run_all(tmp_path, [{
            "program": "degree", "dataset": {"path": "g.csv", "vertices": vertices},
            "output": {"path": f"job{place}.tsv", "columns": ["age", "town"]}
    } for place, vertices in enumerate(["v", listed, {"path": listed}])], ranks=ranks):
        assert got.table[1:] == [[name.format(v), str(20 + v), f"t{20 + v}"] for v in range(10)] and not got.errors
    (tmp_path / "v/q.csv").write_text("id,town\n77,x\n")
    job = {"steps": [{"keep": "age > 1"}], "dataset": {"path": "g.csv", "vertices": "v"}}
    fail(tmp_path, job, 2, "q.csv:1", '"age"', ranks=ranks)
    fail(tmp_path, {**job, "edges_output": "v/new.csv"}, 2, "would become part of the dataset", ranks=ranks)
    fail(tmp_path, {**job, "edges_output": "v/_k=1.csv"}, 2, "would become part of the dataset", ranks=ranks)


@pytest.mark.parametrize("first, later, wanted", [
    ("id,state,age\nann,NY,5\n", "bob,ID,6\ncy,CA,7\n", ["ann", "bob", "cy"]),
    ("id,state\nann,NY\n", "bob,ID\n", ["ann", "bob"]),
    ("ann,5\n", "name,age\nbob,6\n", ["ann", "bob"]), ("ann,5\n", "bob,-\ncy,7\n", ["ann", "bob", "cy"]),
    ("id,age\nann,5\n", "People\nage,id\n6,bob\n", ["ann", "bob"]),
    ("name,age\nann,5\n", "person,age\nbob,6\n", 'no column is named "name"')
])
def test_the_header_of_a_later_part_of_vertices(tmp_path, first, later, wanted):
    for name, text in (("g.csv", "from,to\nann,ann\n"), ("a.csv", first), ("b.csv", later)):
        (tmp_path / name).write_text(text)
    job = {"program": "wcc", "dataset": {"path": "g.csv", "vertices": ["a.csv", "b.csv"]}}
    if isinstance(wanted, str):
        fail(tmp_path, job, 2, "b.csv:1", wanted)
    else:
        assert [row[0] for row in run(tmp_path, job).table[1:]] == wanted


def test_columns_are_named_once_where_the_first_part_is_only_a_header(tmp_path):
    (tmp_path / "a.csv").write_text("from,to,time\n")
    (tmp_path / "b.csv").write_text("time,from,to\n5,1,2\n")
    job = {"program": "earliest", "params": {"source": 1, "time": "time"}, "dataset": ["a.csv", "b.csv"]}
    assert run(tmp_path, job).column("arrival")[2] == 5
