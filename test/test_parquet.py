"""Parquet as a dataset and as an output, with files that `parquet_files.py` writes."""
import gzip
import json
import math
import random
import struct
import uuid
from fractions import Fraction

import pytest

from harness import BUILD, TINY_PIECES, call, fail, read_table, run, run_all, write_jobs
from parquet_files import (BOOLEAN, BYTES, CODECS, DELTA, DICTIONARY, DOUBLE, FIXED, FLOAT, INT32, INT64, INT96,
                           LENGTHS, PLAIN, PREFIXES, RLE, SPLIT, Column, changing, lists, texts, write)

DAY = 86400
STRUCT = Column("place", [None] * 3, groups=[{3: 1}])


def cells_of(folder, columns, names=None, ranks=1, **options):
    """Writes the columns as a table of vertices, and returns them as bsprun prints them, without a warning."""
    write(folder / "v.parquet", Column("id", list(range(len(columns[0].values))), element={3: 0}), *columns, **options)
    (folder / "g.txt").write_text("0 0\n")
    got = run(folder, {
        "program": "wcc", "dataset": {"path": "g.txt", "vertices": "v.parquet"},
        "output": {"path": "job0.tsv", "columns": names or [column.name for column in columns]}
    }, ranks=ranks)
    assert not got.errors
    return {name: list(cells) for name, *cells in zip(*got.table)}


def edges_job(dataset, **keys):
    return {"program": "degree", "dataset": {"path": dataset, **keys}, "edges_output": "edges.tsv"}


def arcs_of(folder, dataset, ranks=1, warns="", **keys):
    got = run(folder, edges_job(dataset, **keys), ranks=ranks)
    assert warns in got.errors and got.errors.count("warning") == bool(warns), got.errors
    return " ".join(f"{a}>{b}:{w}" for a, b, w in read_table(folder / "edges.tsv")[1:])


def prepare(folder, dataset):
    file, = write_jobs(folder, [{"program": "wcc", "dataset": dataset}])
    assert not call(BUILD / "bspgraph", "prepare", "--quiet", file, "-o", folder / "g.bspg")[1]


def ends(sources=(1, 2, 3), targets=(2, 3, 1), names=("source", "target")):
    return Column(names[0], list(sources)), Column(names[1], list(targets))


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("codec", CODECS)
def test_every_encoding_of_every_type(tmp_path, codec, version):
    rng = random.Random(f"{codec}{version}")
    kinds = [(BOOLEAN, {}, [PLAIN, RLE], lambda: rng.randrange(2), ["false", "true"].__getitem__),
             (INT32, {}, [PLAIN, DICTIONARY, DELTA, SPLIT], lambda: rng.randrange(-2**31, 2**31), str),
             (INT64, {}, [PLAIN, DICTIONARY, DELTA, SPLIT], lambda: rng.randrange(1 - 2**63, 2**63), str),
             (INT64, {}, [PLAIN, DELTA], lambda: rng.randrange(2**rng.randrange(1, 24)), str),
             (FLOAT, {}, [PLAIN, DICTIONARY, SPLIT], lambda: rng.randrange(999) + 0.25, str),
             (DOUBLE, {}, [PLAIN, DICTIONARY, SPLIT], lambda: 1 + rng.random(), str),
             (BYTES, {6: 0}, [PLAIN, DICTIONARY, LENGTHS, PREFIXES],
              lambda: ("né" * rng.randrange(1, 4) + str(rng.randrange(99))).encode(), bytes.decode),
             (FIXED, {2: 3}, [PLAIN, DICTIONARY, PREFIXES, SPLIT], lambda: b"a%02d" % rng.randrange(99), bytes.decode)]
    columns, wanted = [], {}
    for physical, element, encodings, draw, shown in kinds:
        for encoding in encodings:
            nulls = rng.choice([0, 0, 0.2, 0.995])
            values = [None if rng.random() < nulls else draw() for _ in range(1500)]
            required = {} if nulls or rng.random() < 0.5 else {3: 0}
            columns.append(Column(f"c{len(columns)}", values, physical, {**element, **required}, encoding))
            wanted[columns[-1].name] = ["" if value is None else shown(value) for value in values]
    got = cells_of(tmp_path, columns, ranks=version, codec=codec, version=version, group_rows=1300,
                   page_values=rng.choice([300, 1100]))
    assert got == {"id": list(map(str, range(1500))), **wanted}


def timestamp(unit):
    return {10: {8: {1: True, 2: {unit: {}}}}}


def big_endian(numbers, size):
    return [number.to_bytes(size, "big", signed=True) for number in numbers]


def test_what_types_make_of_stored_values(tmp_path):
    name, wide = uuid.UUID(int=0x0123456789abcdef << 64 | 0xf0), 10**37 + 1
    cases = [
        (INT32, {6: 13}, [-1, 7], [2**32 - 1, 7]), (INT32, {10: {10: {1: 8, 2: True}}}, [-1, 7], [-1, 7]),
        (INT64, {10: {10: {1: 64, 2: False}}}, [-1, 7], [2**64 - 1, 7]), (INT64, {}, [-2**63, 7], [-2**63, 7]),
        (DOUBLE, {}, [math.nan, -math.inf], ["", "-inf"]), (INT32, {10: {11: {}}}, [None, None], ["", ""]),
        (FIXED, {2: 2, 10: {15: {}}}, [struct.pack("e", -1.5), b"\1\0"], [-1.5, 2**-24]),
        (INT32, {6: 5, 7: 2}, [-1234, 10], [-12.34, 0.1]), (INT64, {10: {5: {1: 0}}}, [2**62 + 1, 0], [2**62 + 1, 0]),
        (FIXED, {2: 16, 6: 5, 7: 9}, big_endian([wide, -5], 16), [float(Fraction(wide, 10**9)), "-5e-09"]),
        (BYTES, {6: 5, 7: 0}, big_endian([-wide, 3], 20), [-wide, 3]),
        (INT32, {6: 6}, [-1, 20000], [-DAY, 20000 * DAY]),
        (INT64, {6: 9}, [1700000000123, -1], [1700000000.123, -0.001]), (INT32, {6: 7}, [1500, 0], [1.5, 0]),
        (INT64, timestamp(2), [1700000000123456, 0], [1700000000.123456, 0]),
        (INT64, timestamp(3), [1700000000123456789, 10**9], [1700000000.123456, 1]),
        (INT96, {}, [struct.pack("<qi", 10**9 // 2, 2440588 + day) for day in (1, -1)], [DAY + 0.5, 0.5 - DAY]),
        (FIXED, {2: 16, 10: {14: {}}}, [name.bytes, None], [name, ""]), (BYTES, {6: 4}, [b"007", b""], ["007", ""]),
        (BYTES, {6: 0}, [b"1.0", b" a\tb "], ["1.0", " a\tb "])
    ]
    got = cells_of(tmp_path, [Column(f"c{i}", stored, *kind) for i, (*kind, stored, _) in enumerate(cases)])
    assert list(got.values())[1:] == [list(map(str, case[-1])) for case in cases]


@pytest.mark.parametrize("page_values", [2, 1000])
def test_a_list_of_numbers_is_a_vector(tmp_path, page_values):
    rows = [None, [], [1, 2, 3], [4, None, 6], *([v, v, v] for v in range(900))]
    whole = [row and [item or 0 for item in row] for row in rows]
    columns = [lists("new", rows, encoding=DICTIONARY), Column("old", whole, INT32, {3: 2}, groups=[{3: 1, 6: 3}]),
               Column("bare", [row or [] for row in whole], FLOAT, {3: 2})]
    got = cells_of(tmp_path, columns, ranks=2, group_rows=500, page_values=page_values)
    for name, source in (("new", rows), ("old", whole), ("bare", whole)):
        for item in range(3):
            assert got[f"{name}_{item}"] == [str(row[item]) if row and row[item] is not None else "" for row in source]
    write(tmp_path / "v.parquet", Column("id", [1, 2]), lists("x", [[1, 2], [3, 6]]))
    (tmp_path / "g.txt").write_text("1 2\n")
    job = {"program": "propagate", "params": {"features": "x", "rounds": 1},
           "dataset": {"path": "g.txt", "vertices": "v.parquet"}}
    assert run(tmp_path, job).table[1:] == [["1", "1", "2"], ["2", "2", "4"]]
    for row, says in (([3], "shorter"), ([3, 4, 5], "longer")):
        write(tmp_path / "v.parquet", Column("id", [1, 2]), lists("x", [[1, 2], row]))
        fail(tmp_path, job, 2, 'row 2: column "x"', says)
        prepare(tmp_path, job["dataset"])
        write(tmp_path / "v.parquet", Column("id", [1, 2]), lists("x", [[1, 2], row]), group_rows=1)
        fail(tmp_path, job, 2, 'v.parquet: row 2: column "x"', says)


@pytest.mark.parametrize("column, kind", [
    (STRUCT, "struct"), (Column("place", [None] * 3, groups=[{3: 1, 6: 1}, {3: 2}]), "map"),
    (lists("place", [[b"a"]] * 3, BYTES, element={6: 0}), "list of text"),
    (Column("place", [None] * 3, groups=[{3: 1, 6: 3}, {3: 2}, {3: 1, 6: 3}, {3: 2}]), "list of list"),
    (Column("place", [bytes(12)] * 3, FIXED, {2: 12, 6: 21}), "interval"),
    (Column("place", [b"\xff"] * 3, BYTES), "binary"), (Column("place", [1, 2, 3], element={10: {40: {}}}), "unknown")
])
def test_other_types_matter_only_if_they_are_used(tmp_path, column, kind):
    write(tmp_path / "g.parquet", *ends(), column, Column("time", [5, 6, 7], element=timestamp(1)))
    assert arcs_of(tmp_path, "g.parquet") == "1>2:1 2>3:1 3>1:1"
    earliest = {"program": "earliest", "params": {"source": 1, "time": "time"}, "dataset": "g.bspg"}
    prepare(tmp_path, "g.parquet")
    assert run(tmp_path, earliest).column("arrival")[3] == 0.006
    for job in (*({**earliest, "params": {"source": 1, "time": "place"}, "dataset": path}
                  for path in ("g.parquet", "g.bspg")), edges_job("g.parquet", where="place == a"),
                edges_job("g.parquet", columns={"target": "place"}), edges_job("g.parquet", columns={"weight": 3})):
        fail(tmp_path, job, 2, '"place"', f"type is {kind}")


def test_columns_are_found_as_in_any_table(tmp_path):
    amount, path = Column("amount", [0.5, 2, 3], DOUBLE), tmp_path / "g"
    plain, weighted = "1>2:1 2>3:1 3>1:1", "1>2:0.5 2>3:2 3>1:3"
    for columns, keys, wanted in [
        ([*ends(names=["a", "b"]), amount], {}, weighted),
        ([amount, *ends()[::-1]], {"columns": {"weight": 1}}, weighted),
        ([Column("created", [9, 8, 7], element=timestamp(1)), *ends(names=["Person1Id", "Person2Id"])], {}, plain),
        ([*ends(), Column("__index_level_0__", [9, 8, 7])], {}, plain), ([STRUCT, *ends(names=["x", "p"])], {}, plain),
        ([*ends(names=["p", "x"]), Column("on", [9, 8, 7], INT32, {6: 6})], {}, plain),
        ([*ends(), texts("weight", ["0.5", "2", "3"])], {"format": "parquet", "header": True}, weighted),
        ([Column("from", [1, 2, 3], DOUBLE), texts("to", ["2", "3", "1"])], {"ids": "integer"}, plain),
        ([texts("from", ["10", "9", "007"]), Column("to", [9, 10, 7])], {}, "007>7:1 10>9:1 9>10:1"),
        ([*ends(), texts("Type", ["Directed", "Undirected", None])], {}, "1>2:1 2>3:1 3>1:1 3>2:1"),
        ([*ends([1, -1, 3])], {"missing": ["-1"]}, "1>2:1 3>1:1"),
        ([*ends([-2**63], [2**40])], {}, f"{-2**63}>{2**40}:1")
    ]:
        write(path, *columns)
        assert arcs_of(tmp_path, "g", **keys) == wanted, columns
    for key, value in (("separator", ","), ("column_names", ["a", "b"]), ("header", False)):
        fail(tmp_path, edges_job("g", **{key: value}), 2, f'"{key}"', "is for text")
    fail(tmp_path, edges_job("g", columns={"source": "sourze"}), 2, 'no column is named "sourze"', "source")
    fail(tmp_path, edges_job("g", columns={"target": 5}), 2, "column 5 would be the target, but the file has 2")


def test_info_shows_the_types(tmp_path):
    write(tmp_path / "g.parquet", *ends(), Column("since", [1, 2, 3], INT32, {6: 6}), lists("x", [[1]] * 3))
    lines = call(BUILD / "bspgraph", "info", tmp_path / "g.parquet")[0].splitlines()
    assert [" ".join(line.split()) for line in lines[2:7]] == [
        "read as format parquet; directed, by default; integer ids in columns 1 and 2; no weight column",
        "columns 1 source integer source, by its name", "2 target integer target, by its name", "3 since date not used",
        "4 x list of real not used"
    ]


def test_where(tmp_path):
    day = 19860  # 2024-05-17
    write(tmp_path / "g.parquet", *ends(), texts("kind", ["a", None, "b"]), Column("cost", [0.5, 2, None], DOUBLE),
          Column("open", [1, 0, 1], BOOLEAN), Column("day", [day - 1, day, day + 1], INT32, {6: 6}),
          Column("single", [0.1, 0.7, 1], FLOAT), Column("clock", [0, 3600000, 3601000], INT32, {6: 7}),
          Column("at", [(day * DAY + 3600) * 1000 + more for more in (0, 250, 500)], element=timestamp(1)))
    for where, sources in [("kind != a", "3"), ("cost > 1", "2"), ("open == true", "13"), ("day >= 2024-05-17", "23"),
                           (f"day < {day * DAY}", "1"), ("at == '2024-05-17 01:00:00.25'", "2"),
                           ("at > 2024-05-17T01:00Z", "23"), ("at > 2024-05-17 03:00:00.3+02:00", "3"),
                           ("single <= 0.1", "1"), ("single == 0.7", "2"), ("clock < 01:00:01", "12"),
                           (["source < 3", "cost == '0.5'"], "1")]:
        assert [arc[0] for arc in arcs_of(tmp_path, "g.parquet", where=where, columns={"weight": False}).split()
                ] == list(sources), where
    for where in ("day > 2024-02-30", "day == May", "at > 2024-05-17 01:00 CET", "at > 23:30"):
        fail(tmp_path, edges_job("g.parquet", where=where), 2, where, "2031-05-17")
    fail(tmp_path, edges_job("g.parquet", where="cost > high"), 2, "holds numbers")
    fail(tmp_path, edges_job("g.parquet", where="open == 1"), 2, "true or false")
    assert arcs_of(tmp_path, "g.parquet", where="at > 2024", columns={"weight": False}, warns="seconds since 1970")


def test_keep_takes_dates(tmp_path):
    write(tmp_path / "g.parquet", *ends())
    write(tmp_path / "v.parquet", Column("id", [1, 2, 3]), Column("born", [0, 365, 730], INT32, {6: 6}))
    dataset = {"path": "g.parquet", "vertices": "v.parquet"}
    prepare(tmp_path, dataset)
    for source in (dataset, "g.bspg"):
        got = run(tmp_path, {"dataset": source, "steps": [{"keep": "id > 0"}, {"keep": "born >= 1971-01-01"}]})
        assert got.table == [["id"], ["2"], ["3"]]
    fail(tmp_path, {"dataset": dataset, "steps": [{"keep": "born > May"}]}, 2, "2031-05-17")


def indexed(*levels):
    return changing(footer={5: [{1: "other"}, {1: "pandas", 2: json.dumps({"index_columns": levels})}]})


def test_the_index_of_a_data_frame(tmp_path):
    write(tmp_path / "g.parquet", Column("n", [5, 6, 7]), *ends(names=["user", "item"]), lie=indexed("user", "item"))
    assert arcs_of(tmp_path, "g.parquet") == "1>2:5 2>3:6 3>1:7"
    job = {"program": "wcc", "dataset": {"path": "g.parquet", "vertices": "v.parquet"},
           "output": {"path": "job0.tsv", "columns": ["age"]}}
    ages, counted = Column("age", [3, 1, 2]), {"kind": "range", "name": "id", "start": 3, "stop": 0, "step": -1}
    write(tmp_path / "v.parquet", ages, lie=indexed(counted), group_rows=2)
    assert run(tmp_path, job, ranks=2).column("age") == {3: 3, 2: 1, 1: 2}
    for other in ({"name": None}, {"stop": -5}, {"step": 0}):
        write(tmp_path / "v.parquet", ages, lie=indexed({**counted, **other}))
        assert run(tmp_path, job).column("age") == {3: 3, 2: 2, 1: 1}
    write(tmp_path / "v.parquet", ages, Column("__index_level_0__", [1, 2, 3]), lie=indexed("__index_level_0__"))
    assert "so could the data frame's index" in run(tmp_path, job).errors


def test_doubts(tmp_path):
    write(tmp_path / "g.parquet", Column("from", [20000003], FLOAT), Column("to", [1]))
    assert arcs_of(tmp_path, "g.parquet", warns="may have become one") == "20000004>1:1"
    write(tmp_path / "sales/buyer=1/g.parquet", *ends([70, 80, 90], names=["sku", "pieces"]))
    assert arcs_of(tmp_path, "sales", warns='"buyer"') == "70>2:1 80>3:1 90>1:1"
    assert arcs_of(tmp_path, "sales", columns={"source": "buyer", "target": 1, "weight": 2}) == "1>70:2 1>80:3 1>90:1"
    write(tmp_path / "lake/k=1/g.parquet", *ends())
    (tmp_path / "lake/_delta_log").mkdir()
    assert arcs_of(tmp_path, "lake", warns="Delta Lake")


@pytest.mark.parametrize("order", ["ab", "ba"])
def test_parts_of_other_types(tmp_path, order):
    first, second = (tmp_path / f"g/{name}.parquet" for name in order)
    write(first, *ends(), Column("at", [1000, 2000, 3000], element=timestamp(1)), Column("km", [1, 1, 1]))
    write(second, *ends([7], [8]), Column("at", [None], INT32, {10: {11: {}}}), Column("km", [2]))
    named = {"columns": {"weight": "km"}}
    assert arcs_of(tmp_path, "g", where="at > 1970-01-01 00:00:02", **named) == "3>1:1"
    job = {"program": "earliest", "params": {"source": 1, "time": "at"},
           "dataset": {"path": "g", "where": "source < 7"}}
    assert run(tmp_path, job).column("arrival")[3] == 2
    write(second, *ends([4], [5]), Column("at", [4000]), Column("weight", [2]))
    fail(tmp_path, job, 2, "b.parquet", '"at"', "unlike in the first file")
    fail(tmp_path, edges_job("g", **named), 2, second.name, '"km"')
    fail(tmp_path, edges_job("g"), 2, "b.parquet", "weight" if order == "ab" else '"weight"')


@pytest.mark.parametrize("ranks", [1, 3])
def test_nulls_and_bad_values_name_their_first_row(tmp_path, ranks):
    count = 5000

    def table(sources={}, weights={}, **element):
        write(tmp_path / "g.parquet", Column("from", [sources.get(row, row) for row in range(count)], **element),
              Column("to", [0] * count), Column("weight", [weights.get(row, 1) for row in range(count)], DOUBLE),
              group_rows=1200)

    table({2500: None, 4000: None})
    arcs = arcs_of(tmp_path, "g.parquet", ranks, warns='g.parquet: row 2501: column "from" is null')
    assert arcs == arcs_of(tmp_path, "g.parquet", ranks, missing=[""]) and len(arcs.split()) == count - 2
    for bad, says in ((None, "null"), (math.nan, "NaN"), (math.inf, '"inf"'), (-2, "-2 is negative")):
        table(weights={3000: bad, 4900: bad})
        fail(tmp_path, {"program": "sssp", "params": {"source": 0}, "dataset": "g.parquet"}, 2, "row 3001: ", says,
             ranks=ranks)
    table({3700: 2.5}, physical=DOUBLE)
    fail(tmp_path, edges_job("g.parquet"), 2, "row 3701: ", '"2.5"', ranks=ranks)
    table({3700: -1}, element={6: 14})
    assert f" {2**64 - 1}>0:1 " in arcs_of(tmp_path, "g.parquet", ranks)


@pytest.mark.parametrize("ranks, parts", [(1, 40), (2, 5), (3, 40)])
def test_parts_are_matched_by_name_and_folders_give_columns(tmp_path, ranks, parts):
    rng, wanted = random.Random(parts), []
    write(tmp_path / "g/a-empty.parquet", Column("other", []))
    (tmp_path / "g/_SUCCESS").touch()
    for part in range(parts):
        rows = [(100 * part + v, rng.randrange(50), rng.randrange(1, 9)) for v in range(rng.randrange(1, 30))]
        columns = [Column(name, list(cells), rng.choice([INT32, INT64])) for name, *cells in zip("pxn", *rows)]
        town = ["a%2Fb", "__HIVE_DEFAULT_PARTITION__", "c"][part % 3]
        write(tmp_path / f"g/year={2000 + part}/_town={town}/p.parquet", *rng.sample(columns, 3) if part else columns,
              group_rows=rng.choice([4, 100]))
        wanted += [(part, f"{a}>{b}:{w}") for a, b, w in rows]
    for keys in ({}, {"columns": {"source": 1, "target": 2, "weight": 3}}):
        assert arcs_of(tmp_path, "g", ranks, **keys) == " ".join(arc for _, arc in wanted)
    assert arcs_of(tmp_path, "g", ranks, where=["year > 2000", "town == a/b"]) == " ".join(
        arc for part, arc in wanted if part and part % 3 == 0)
    job = {"program": "earliest", "params": {"source": 200, "time": "year"}, "dataset": "g"}
    assert 2002 in run(tmp_path, job, ranks=ranks).column("arrival").values()
    write(tmp_path / "g/z.parquet", *ends(names=["p", "y"]))
    fail(tmp_path, edges_job("g"), 2, "z.parquet", '"x"', ranks=ranks)
    (tmp_path / "g/z.parquet").write_text("1 2\n")
    fail(tmp_path, edges_job("g"), 2, "z.parquet", "expected one format", ranks=ranks)


def test_a_folder_that_the_job_names_gives_no_column(tmp_path):
    write(tmp_path / "weight=3/g.parquet", *ends())
    assert arcs_of(tmp_path, "weight=3") == arcs_of(tmp_path, "weight=3/g.parquet") == "1>2:1 2>3:1 3>1:1"
    write(tmp_path / "all/weight=3/g.parquet", *ends())
    assert arcs_of(tmp_path, "all/") == "1>2:3 2>3:3 3>1:3"


@pytest.mark.parametrize("ranks", [1, 2])
def test_vertices_in_parts(tmp_path, ranks):
    write(tmp_path / "g.parquet", texts("from", ["a"]), texts("to", ["b"]))
    write(tmp_path / "v/kind=x/0.parquet", texts("name", ["Ada", "Bo"]), texts("id", ["a", "b"]), Column("n", [1, 2]))
    write(tmp_path / "v/kind=y/0.parquet", Column("n", [2.5], DOUBLE), texts("id", ["c"]), texts("name", [None]))
    job = {"program": "search", "params": {"source": "a", "value": 2},
           "dataset": {"path": "g.parquet", "vertices": "v"},
           "output": {"path": "job0.tsv", "columns": ["kind", "name", "n"]}}
    got = run(tmp_path, job, ranks=ranks)
    assert got.table[1:] == [["a", "x", "Ada", "1"], ["b", "x", "Bo", "2"], ["c", "y", "", "2.5"]] and not got.errors
    write(tmp_path / "v/kind=z/0.parquet", lists("n", [[1]]), texts("id", ["d"]), texts("name", ["Di"]))
    fail(tmp_path, job, 2, "kind=z/0.parquet", '"n"', "list of real", ranks=ranks)
    write(tmp_path / "v/kind=z/0.parquet", texts("id", ["d"]), Column("m", [1]))
    fail(tmp_path, {**job, "output": "job0.tsv"}, 2, "kind=z/0.parquet", '"n"', ranks=ranks)


def test_pipes_and_names(tmp_path):
    data = write(tmp_path / "g", *ends()).read_bytes()
    piped = ("sh", "-c", 'cat g | "$0" info /dev/stdin "$@"', BUILD / "bspgraph")
    assert "3 edges" in call(*piped, "format=parquet", cwd=tmp_path)[0]
    assert '"format" to "parquet"' in call(*piped, cwd=tmp_path, status=2)[1]
    (tmp_path / "g.gz").write_bytes(gzip.compress(data))
    fail(tmp_path, edges_job("g.gz"), 2, "Parquet", "unpacked")
    (tmp_path / "genes.parquet").write_text("PAR1\tPAR2\n")
    assert arcs_of(tmp_path, "genes.parquet", header=False) == "PAR1>PAR2:1"
    fail(tmp_path, edges_job("genes.parquet", format="parquet"), 2, "genes.parquet", "PAR1")


@pytest.mark.parametrize("ranks, path", [(1, "t.parquet"), (3, "t.PARQUET"), (3, "t.parquet/")])
def test_what_is_written_reads_back(tmp_path, ranks, path):
    """The table has several row groups, integers of every width, and pages without a value."""
    rng, count = random.Random(1), 140000
    (tmp_path / "v.csv").write_text("id,wide,rare,real,truth,text,none\n" + "".join(
        f"{v},{rng.randrange(2**(v // 2300 + 1))},{v if v % 20000 == 7 else ''},{rng.random()},"
        f"{rng.choice(['true', 'false', ''])},{rng.choice(['', '=é', '007'])},\n" for v in range(count)))
    (tmp_path / "g.txt").write_text("0 1 0.5\n1 2 3\n")
    names = ["wide", "rare", "real", "truth", "text", "none", "depth"]
    job = {"program": "bfs", "params": {"source": 0}, "dataset": {"path": "g.txt", "vertices": "v.csv"}}
    text, _ = run_all(tmp_path, [{**job, "output": {"path": "job0.tsv", "columns": names}},
                                 {**job, "output": {"path": path, "columns": names}, "edges_output": "e" + path}],
                      ranks=ranks)
    back = run(tmp_path, {"program": "wcc", "dataset": {"path": "e" + path, "vertices": path},
                          "output": {"path": "job0.tsv", "columns": names}})
    assert back.table == [[cell.replace("inf", "") for cell in row] for row in text.table] and len(text.table) > count
    assert arcs_of(tmp_path, "e" + path) == "0>1:0.5 1>2:3"


def test_parts_replace_those_of_another_form(tmp_path):
    (tmp_path / "g.txt").write_text("1 a\nb 1\n")
    (tmp_path / "t.parquet").mkdir()
    for stale in ("part-00000.tsv", "part-00007.parquet"):
        (tmp_path / "t.parquet" / stale).write_text("old")
    run(tmp_path, {"program": "wcc", "dataset": "g.txt", "edges_output": "t.parquet/"}, ranks=3, env=TINY_PIECES)
    assert sorted(part.name for part in tmp_path.glob("t.parquet/*")) == [f"part-0000{n}.parquet" for n in range(3)]
    assert arcs_of(tmp_path, "t.parquet") == "1>a:1 b>1:1"
