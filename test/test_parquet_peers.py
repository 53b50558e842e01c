"""Parquet against others: the `duckdb` command, if it is on the path, and the format's public test files, if
BSPRUN_PARQUET_TESTING names their folder."""
import csv
import json
import lzma
import os
import shutil
from pathlib import Path

import pytest

from harness import assert_same_table, call, read_table, run, run_all

TESTING = Path(os.environ.get("BSPRUN_PARQUET_TESTING", "nowhere")).resolve()
with_duckdb = pytest.mark.skipif(not shutil.which("duckdb"), reason="there is no duckdb on the path")
with_files = pytest.mark.skipif(not TESTING.is_dir(), reason="BSPRUN_PARQUET_TESTING names no folder")

EDGES = """SELECT ['road', 'rail', NULL][1 + i % 3] AS kind, (hash(i) % 3000)::{ids} AS source,
    (hash(i + 0.5) % 3000)::{ids} AS target, ((1 + i % 977) / 8)::DECIMAL(9, 3) AS cost,
    DATE '2020-01-01' + (i % 400)::INT AS day, {{'a': i}} AS nested FROM range(20000) t(i)"""
VERTICES = """SELECT i::{ids} AS id, nullif(i % 7, 0)::UTINYINT AS tiny, (i * -3000000007) AS big, hash(i) AS hashed,
    (i / 4)::FLOAT AS single, sqrt(i) AS root, (i / 100)::DECIMAL(30, 2) AS money, i % 3 = 0 AS flag,
    'né ' || nullif(i, 5) AS label, md5(i::TEXT)::UUID AS token, (i % 2)::TEXT::ENUM('0', '1') AS choice
    FROM range(3100) t(i)"""


def duckdb(folder, sql):
    return json.loads(call("duckdb", "-init", "/dev/null", "-json", "-c", sql, cwd=folder)[0] or "[]")


@with_duckdb
@pytest.mark.parametrize("version, ids", [("V1", "BIGINT"), ("V2", "INTEGER")])
@pytest.mark.parametrize("codec", ["uncompressed", "snappy", "gzip", "zstd", "brotli", "lz4", "lz4_raw"])
def test_duckdb_s_files_give_the_tables_of_its_csv(tmp_path, codec, version, ids):
    options = f"FORMAT parquet, COMPRESSION {codec}, PARQUET_VERSION {version}, ROW_GROUP_SIZE 2048"
    duckdb(tmp_path, "".join(
        f"COPY ({query.format(ids=ids)}) TO '{name}.{form}' ({how});" for name, query in (("e", EDGES), ("v", VERTICES))
        for form, how in (("csv", "FORMAT csv"), ("parquet", options), ("parts", options + ", PARTITION_BY " +
                                                                        ("kind" if name == "e" else "flag")))))
    names = ["tiny", "big", "hashed", "single", "root", "money", "flag", "label", "token", "choice", "distance"]
    text, *others = run_all(tmp_path, [{
        "program": "sssp", "params": {"source": 7}, "output": {"path": f"job{place}.tsv", "columns": names},
        "dataset": {"path": f"e.{form}", "vertices": f"v.{form}", "where": ["kind != rail", "day >= 2020-02-01"]}
    } for place, form in enumerate(["csv", "parquet", "parts"])], ranks=2)
    assert text.report["graph"]["edges"] > 5000 and not text.errors
    assert all(other.table == text.table for other in others)


@with_duckdb
@pytest.mark.parametrize("ranks, ending", [(1, ""), (3, ""), (3, "/")])
@pytest.mark.parametrize("name, kind", [("{}", "BIGINT"), ("v{}", "VARCHAR")])
def test_duckdb_reads_what_is_written(tmp_path, ranks, ending, name, kind):
    (tmp_path / "g.txt").write_text("".join(f"{name.format(v)} {name.format(v * v % 99991)} {v % 7}.5\n"
                                            for v in range(140000)))
    (tmp_path / "v.csv").write_text(f"id,flag,note\n{name.format(2)},true,=é\n{name.format(3)},false,\n")
    steps = [{"program": program, "params": {"source": name.format(2)}} for program in ("bfs", "sssp")]
    run_all(tmp_path, [{
        "dataset": {"path": "g.txt", "vertices": "v.csv"}, "steps": [*steps, {"program": "wcc"}],
        "output": {"path": "t" + form, "columns": ["flag", "note", "depth", "distance", "component"]},
        "edges_output": "e" + form
    } for form in (".tsv", ".parquet" + ending)], ranks=ranks)
    for table, kinds in (("t", [kind, "BOOLEAN", "VARCHAR", "BIGINT", "DOUBLE", kind]), ("e", [kind, kind, "DOUBLE"])):
        source = f"'{table}.parquet{ending and '/*.parquet'}'"
        assert [column["column_type"] for column in duckdb(tmp_path, f"FROM (DESCRIBE FROM {source})")] == kinds
        duckdb(tmp_path, f"COPY (FROM {source}) TO 'back.tsv' (DELIMITER '\t')")
        wanted = read_table(tmp_path / f"{table}.tsv")
        for row in wanted if table == "t" else ():
            row[3] = row[3].replace("inf", "")
        assert_same_table(read_table(tmp_path / "back.tsv"), wanted)


def public_column(folder, file, column, named=True, edges=""):
    """Its distinct values, as the vertices' ids."""
    (folder / "g.txt").write_text(edges)
    vertices = {"path": str(TESTING / file), "id": column, "missing": [""]}
    dataset = {"path": "g.txt", "ids": "name" if named else "integer", "vertices": vertices}
    return [row[0] for row in run(folder, {"program": "degree", "dataset": dataset}).table[1:]]


@with_files
@pytest.mark.parametrize("name, key", [("delta_binary_packed", "bitwidth63"), ("delta_byte_array", "c_customer_id"),
                                       ("delta_encoding_optional_column", "c_customer_sk")])
def test_public_files_have_their_expected_values(tmp_path, name, key):
    with lzma.open(TESTING / f"{name}_expect.csv.xz", "rt") as file:
        header, *rows = csv.reader(file)
    header = [heading.strip() for heading in header]
    (tmp_path / "none.txt").touch()
    got = run(tmp_path, {
        "program": "degree", "output": {"path": "job0.tsv", "columns": header},
        "dataset": {"path": "none.txt", "ids": "name",
                    "vertices": {"path": str(TESTING / f"{name}.parquet"), "id": key}}
    })
    assert got.table[0][1:] == header and sorted(row[1:] for row in got.table[1:]) == sorted(rows)


@with_files
def test_public_files_of_corner_cases(tmp_path):
    assert public_column(tmp_path, "concatenated_gzip_members.parquet", 1, False) == list(map(str, range(1, 514)))
    assert public_column(tmp_path, "hadoop_lz4_compressed.parquet", "v11") == ["42", "42.125", "7.7"]
    assert {"1704141296.123456", "1704070800"} < set(public_column(tmp_path, "int96_from_spark.parquet", 1))
    for kind in ("float16", "float", "double", "int32", "int64", "decimal"):
        plain, split = (public_column(tmp_path, "byte_stream_split_extended.gzip.parquet", f"{kind}_{encoding}")
                        for encoding in ("plain", "byte_stream_split"))
        assert plain == split and len(plain) > 100


@with_files
@with_duckdb
def test_public_files_are_read_as_duckdb_reads_them(tmp_path):
    """It reads neither Hadoop's LZ4, nor all that is split into streams, nor the farthest of Spark's times."""
    others = ("hadoop", "byte_stream_split_extended", "int96", "delta_binary_packed")
    files = [file for file in TESTING.glob("*.parquet") if not file.name.startswith(others)]
    assert files
    for file in files:
        for column in duckdb(tmp_path, f"FROM (DESCRIBE FROM '{file}')"):
            name, kind = column["column_name"], column["column_type"]
            if kind.endswith("]"):
                continue
            real = kind in ("FLOAT", "DOUBLE", "TIMESTAMP")
            shown = "epoch({})" if kind == "TIMESTAMP" else "{}::DOUBLE" if real else "{}::TEXT"
            wanted = duckdb(tmp_path, f"SELECT DISTINCT {shown.format(json.dumps(name))} AS v FROM '{file}'")
            wanted = {row["v"] for row in wanted} - {None}
            got = public_column(tmp_path, file, name, edges="loop loop\n")
            assert set(map(float if real else str, set(got) - {"loop"})) == wanted, (file.name, name)
