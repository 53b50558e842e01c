"""Datasets that come through a pipe."""
import gzip
import os
import subprocess
import threading

import pytest

from harness import BUILD, ENVIRONMENT, LEAKS_ALLOWED, SECONDS, fail, launcher_of, read_table, run, write_jobs

EDGES = "".join(f"{i} {i * 7 % 100003}\n" for i in range(150000)).encode()


def feed(path, data):
    os.mkfifo(path)
    threading.Thread(target=path.write_bytes, args=(data, ), daemon=True).start()


@pytest.mark.parametrize("ranks", [1, 3])
def test_standard_input_gives_the_table_of_the_file(tmp_path, ranks):
    (tmp_path / "g.txt").write_bytes(EDGES)
    wanted = run(tmp_path, {"program": "wcc", "dataset": "g.txt"}).table
    job, = write_jobs(tmp_path, [{"program": "wcc", "dataset": "/dev/stdin", "output": "piped.tsv"}])
    subprocess.run([*(launcher_of(ranks) if ranks > 1 else []), BUILD / "bsprun", job], input=gzip.compress(EDGES),
                   env={**ENVIRONMENT, **LEAKS_ALLOWED}, timeout=SECONDS, check=True, capture_output=True)
    assert read_table(tmp_path / "piped.tsv") == wanted


def test_named_pipes_on_several_ranks_leave_no_copy(tmp_path):
    (tmp_path / "room").mkdir()
    feed(tmp_path / "edges", EDGES)
    feed(tmp_path / "vertices", b"id\n-5\n")
    got = run(tmp_path, {"program": "wcc", "dataset": {"path": "edges", "vertices": "vertices"}}, ranks=3,
              env={"TMPDIR": str(tmp_path / "room")})
    assert (got.report["graph"]["vertices"], got.report["graph"]["edges"]) == (150001, 150000)
    assert not list((tmp_path / "room").glob("bsprun*"))


def test_an_error_names_the_pipe_and_its_line(tmp_path):
    feed(tmp_path / "edges", EDGES + b"1 x\n")
    fail(tmp_path, {"program": "wcc", "dataset": "edges"}, 2, "edges:150001:", ranks=2)


def test_a_copy_that_cannot_be_made(tmp_path):
    os.mkfifo(tmp_path / "edges")
    fail(tmp_path, {"program": "wcc", "dataset": "edges"}, 1, "TMPDIR", ranks=2,
         inside=["env", f"TMPDIR={tmp_path}/absent"])
