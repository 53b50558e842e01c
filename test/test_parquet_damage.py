"""Parquet files that are cut short, damaged, encrypted or absurd get one error, in little memory."""
import random
import struct

import pytest
import zstandard

from harness import BUILD, SANITIZED, assert_refused, call, fail, run
from parquet_files import (BYTES, CODECS, DICTIONARY, DOUBLE, PREFIXES, Column, Raw, Writer, changing, deltas, lists,
                           sized, texts, varint, write)

JOB = {"program": "wcc", "dataset": "g.parquet"}
CAPPED = () if SANITIZED else ("prlimit", f"--data={256 << 20}")
ENDS = Column("source", [1, 2, 3]), Column("target", [2, 3, 1])
MOST = 2**31 - 1


def endless(rows, body):
    """A true table of so many equal rows."""
    return changing(body=body, header={(5, 1): rows}, chunk={(3, 5): rows}, footer={3: rows, (4, 0, 3): rows})


def refused(folder, *says, job=JOB, **options):
    fail(folder, job, 2, "g.parquet", *says, inside=CAPPED, **options)


@pytest.mark.parametrize("lie, says", [
    (changing(footer={3: 4}), "do not add up"), (changing(footer={3: -1, (4, 0, 3): -1}), "footer is malformed"),
    (changing(footer={3: 2**62, (4, 0, 3): 2**62}), "cells for each of its"),
    (changing(footer={3: 9, (4, 0, 3): 9}), "another count of rows"), (changing(footer={4: None}), "malformed"),
    (changing(footer={(4, 0, 1): []}), "other columns than the schema"),
    (changing(footer={(2, 0, 5): MOST}), "schema is malformed"),
    (changing(footer={(2, 1, 1): 9}), "schema is malformed"),
    (changing(footer={2: [{4: "a", 5: 1}] * 100000 + [{1: 2, 4: "b"}]}), "absurdly deep"),
    (changing(footer={9: Raw(b"\x1c" * 500000 + bytes(500001))}), "footer is malformed"),
    (changing(footer=Raw(b"\x29\xfc" + varint(MOST) + bytes(9))), "malformed"),
    (changing(footer=Raw(b"\x59\xf1" + varint(2**62))), "malformed"),
    (changing(chunk={(3, 7): 2**62}), "no room"), (changing(chunk={(3, 9): 2**63 - 1}), "no room"),
    (changing(chunk={(3, 9): -5}), "no room"), (changing(chunk={(3, 7): 0}), "ends before its rows"),
    (changing(footer=lambda footer: {**footer, 3: 300, 4: footer[4] * 100}), "no room"),
    (changing(chunk={(3, 1): 1}), "another type"), (changing(chunk={(3, 4): 3}), "LZO"),
    (changing(chunk={8: {1: {}}}), '"source" is encrypted'), (changing(chunk={1: "other"}), "other files"),
    (changing(header={2: MOST}), "expands more than 500 times"), (changing(header={2: 99}), "stated size"),
    (changing(header={3: MOST}), "longer than its column"), (changing(header={2: -1}), "longer than its column"),
    (changing(header={4: 1}), "checksum"), (changing(header={5: None}), "header is malformed"),
    (changing(header={(5, 1): MOST}), "more values than"), (changing(header={(5, 1): 0}), "ends before its rows"),
    (changing(header={(5, 2): 10}), "encoding 10"), (changing(header={(5, 2): DICTIONARY}), "malformed or too few"),
    (changing(header={(5, 3): 4}), "nulls in an encoding"), (changing(body=lambda body: body[:-1]), "too few"),
    (changing(body=sized(b"\6\2")), "marks of its nulls"), (changing(body=b"\xff" * 40), "marks of its nulls"),
    (endless(MOST, sized(varint(2 * MOST) + b"\0")), "cells for each of its")
])
def test_lies(tmp_path, lie, says):
    write(tmp_path / "g.parquet", *ENDS, lie=lie)
    refused(tmp_path, says)


def test_a_dictionary_that_lies(tmp_path):
    for lie, says in ((changing(header={(7, 1): MOST}), "dictionary is malformed"),
                      (changing(header={(7, 1): 2}), "values are malformed")):
        write(tmp_path / "g.parquet", Column("source", [1, 2, 3], encoding=DICTIONARY), ENDS[1], lie=lie)
        refused(tmp_path, '"source"', says)


def test_expansion_without_end(tmp_path):
    zeros = zstandard.compress(bytes(1 << 26)) * 30
    for size, says in ((30 << 26, "expands more than"), (100, "stated size")):
        write(tmp_path / "g.parquet", *ENDS, codec="zstd", lie=changing(stored=zeros, header={2: size}))
        refused(tmp_path, says)
    count, long = 20000, 60000  # each name is the one before it and a letter
    prefixes, lengths = deltas([0, *range(long, long + count - 1)]), deltas([long] + [1] * (count - 1))
    write(tmp_path / "g.parquet", *(Column(name, [b"a"], BYTES, {3: 0, 6: 0}, PREFIXES) for name in ("from", "to")),
          codec="zstd", lie=endless(count, prefixes + lengths + b"a" * (long + count)))
    refused(tmp_path, "expands more than")
    write(tmp_path / "g.parquet", Column("from", [b"a" * long] * 3 * count, BYTES, encoding=DICTIONARY),
          Column("to", [1] * 3 * count, encoding=DICTIONARY), codec="zstd")
    refused(tmp_path, "expands more than")


def with_columns(names):
    return {"program": "wcc", "dataset": {"generate": "grid", "width": 1, "height": 1, "vertices": "g.parquet"},
            "output": {"path": "job0.tsv", "columns": names, "limit": 1}}


def test_many_columns_and_parts_share_the_limits(tmp_path):
    size = 8 << 20
    write(tmp_path / "g.parquet", *(Column(f"c{place}", [1]) for place in range(400)), codec="zstd",
          lie=changing(stored=zstandard.compress(bytes(size)), header={2: size}))
    refused(tmp_path, "expands more than", job=with_columns(["c*"]))
    write(tmp_path / "g.parquet", *ENDS, lie=endless(1 << 23, sized(varint(1 << 24) + b"\0")))
    refused(tmp_path, "cells for each of its", job={**JOB, "dataset": ["g.parquet"] * 100})


def test_real_tables_that_hardly_vary_are_read(tmp_path):
    count = 60000
    write(tmp_path / "g.parquet", Column("id", [0] * count, encoding=DICTIONARY),
          texts("note", ["a" * 2000] * count, encoding=DICTIONARY), Column("zero", [0] * count, DOUBLE), codec="zstd")
    assert run(tmp_path, with_columns(["note", "zero"]), inside=CAPPED).table[1] == ["0", "a" * 2000, "0"]


def test_lists_without_end(tmp_path):
    """First one list, and then null lists that would each stand for as many cells as the first has. The id is a key."""
    job = with_columns(["x"])
    job["dataset"]["vertices"] = {"path": "v", "id": "k"}
    levels = sized(b"\2\0" + varint(2 * (MOST - 1)) + b"\1") + sized(varint(2 * MOST) + b"\2")
    write(tmp_path / "v/k=1/g.parquet", lists("x", [[1]]),
          lie=changing(body=levels, header={(5, 1): MOST}, chunk={(3, 5): MOST}))
    fail(tmp_path, job, 2, '"x"', "longer than the limit", inside=CAPPED)
    write(tmp_path / "v/k=1/g.parquet", lists("x", [[1] * 8000, *[None] * 50000], encoding=DICTIONARY), codec="zstd")
    refused(tmp_path, "cells for each of its", job={**job, "output": {"path": "t.tsv", "columns": ["x_0"]}})


@pytest.mark.parametrize("ranks", [1, 2])
def test_files_that_are_cut_short_or_encrypted(tmp_path, ranks):
    data = Writer().bytes_of(ENDS)
    for broken, says in [*((data[:size], "cut short") for size in (0, 3, 60, -1)),
                         (bytes(4) + data[4:], "does not start"), (b"PARE" + data[4:-4] + b"PARE", "encrypted"),
                         (data[:-8] + struct.pack("<I", 2**32 - 1) + b"PAR1", "longer than the file")]:
        (tmp_path / "g.parquet").write_bytes(broken)
        write(tmp_path / "first.parquet", *ENDS)
        fail(tmp_path, {**JOB, "dataset": ["first.parquet", "g.parquet"]}, 2, "g.parquet", says, ranks=ranks)


@pytest.mark.parametrize("codec", CODECS)
def test_a_changed_byte_is_refused_or_harmless(tmp_path, codec):
    """Each page has a checksum. Without them, damage must still end in a graph or an error."""
    rng = random.Random(codec)
    columns = Column("source", [rng.randrange(999) for _ in range(300)]), Column("target", list(range(300)))

    def info(data):
        (tmp_path / "g.parquet").write_bytes(data)
        output, errors = call(BUILD / "bspgraph", "info", tmp_path / "g.parquet", status=None)
        if not output:
            assert_refused(errors, "g.parquet")
        return output

    for checked in (True, False):
        data = Writer(codec, 1 + checked, lie=changing(header={} if checked else {4: None})).bytes_of(columns)
        whole = info(data)
        assert "300 edges" in whole
        for at in rng.sample(range(4, len(data) - 200 * checked), 12):
            changed = info(data[:at] + bytes([data[at] ^ 1 << rng.randrange(8)]) + data[at + 1:])
            assert changed in ("", whole) or not checked


@pytest.mark.parametrize("ranks", [1, 3])
def test_only_what_is_used_is_read(tmp_path, ranks):
    """A column that is not in use, and a folder that `where` rules out, may be damaged."""
    columns = (*ENDS, texts("note", ["spoilt"] * 3))
    path = write(tmp_path / "g/k=1/g.parquet", *columns, codec="none", group_rows=1)
    path.write_bytes(path.read_bytes().replace(b"spoilt", b"SPOILT"))
    write(tmp_path / "g/k=2/g.parquet", *columns, lie=changing(header={4: 1}))
    job = {**JOB, "dataset": {"path": "g", "where": "k == 1"}}
    assert run(tmp_path, job, ranks=ranks).report["graph"]["edges"] == 3
    fail(tmp_path, {**JOB, "dataset": "g"}, 2, "k=2/g.parquet", '"source": the page at byte 4 ', "checksum",
         ranks=ranks)
    fail(tmp_path, {**JOB, "dataset": {"path": "g", "where": "note != a"}}, 2, "k=1/g.parquet", '"note"', ranks=ranks)
