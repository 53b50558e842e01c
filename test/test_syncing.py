"""A power cut must leave a job's outputs or its checkpoints. The order of its system calls shows that it would."""
import re
import subprocess

import pytest

from harness import BUILD, LEAKS_ALLOWED, call, fail, write_jobs

JOB = {"program": "bfs", "params": {"source": 1}, "dataset": {"generate": "grid", "width": 3, "height": 3},
       "checkpoint": {"path": "state/saved", "every_supersteps": 2}, "report": "reports/run.json"}


def can_trace():
    try:
        return subprocess.run(["strace", "true"], capture_output=True).returncode == 0
    except OSError:
        return False


pytestmark = pytest.mark.skipif(not can_trace(), reason="strace is missing, or may not trace here")


@pytest.fixture
def folder(tmp_path):
    for name in ("state", "tables", "reports"):
        (tmp_path / name).mkdir()
    return tmp_path.resolve()


def synced(path):
    return rf"sync\(\d+<{re.escape(str(path))}>"


def assert_in_order(folder, job, *orders, **options):
    """Each order is patterns for calls, all of which come before the last checkpoint's removal."""
    call("strace", "-y", "-o", folder / "calls", "-e", "trace=/sync|rename|unlink|mkdir", BUILD / "bsprun",
         *write_jobs(folder, [{**JOB, **job}]), env=LEAKS_ALLOWED, **options)
    calls = (folder / "calls").read_text()
    last_saved = list(re.finditer(r'rename.*manifest"', calls))[-1].group().split("/")[-1]
    before = calls[:re.search(rf'unlinkat.*"{re.escape(last_saved)}', calls).start()]
    for order in orders:
        assert re.search("(?s:.*)".join(order), before), (order, calls)


def test_outputs_are_on_the_disk_before_the_checkpoints_go(folder):
    assert_in_order(folder, {"output": "tables/out.tsv"},
                    [synced(folder / "tables/.out.tsv.partial"), r'rename.*/out\.tsv"\) = 0', synced(folder / "tables"),
                     r'rename.*/run\.json"\) = 0', synced(folder / "reports")],
                    [r'mkdir.*saved"', synced(folder / "state"), r'rename.*manifest"'])


def test_so_is_a_new_folder_of_parts(folder):
    assert_in_order(folder, {"output": "tables/parts/"},
                    [r'manifest"', r'mkdir.*parts/"', synced(folder / "tables"), r'rename.*/part-00000\.tsv"\) = 0',
                     synced(folder / "tables/parts")])


def test_so_is_a_file_behind_standard_output(folder):
    assert_in_order(folder, {"output": "/dev/stdout"}, [synced(folder / "out.tsv")],
                    outside=["sh", "-c", f'exec "$@" >{folder}/out.tsv', "sh"])


def test_the_checkpoints_stay_if_the_outputs_folder_cannot_be_synced(folder):
    failing = ["strace", "-o", "/dev/null", "-P", folder / "tables", "-e", "inject=fsync:error=EIO"]
    fail(folder, {**JOB, "output": "tables/out.tsv"}, 1, "out.tsv: cannot write: Input/output error", outside=failing,
         env=LEAKS_ALLOWED)
    assert list(folder.glob("state/saved/*.manifest")) and not list(folder.glob("tables/*"))
