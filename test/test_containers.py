"""What containers and batch systems do to a process's mounts and limits."""
import fcntl
import json
import os

import pytest

from harness import (BUILD, LEAKS_ALLOWED, MPI_DEFAULTS, OPEN_MPI, assert_refused, assert_same_table, call, fail, run,
                     write_jobs)
from namespaces import after, needs_namespaces, needs_root

pytestmark = needs_namespaces

GRID = {"generate": "grid", "width": 40, "height": 30}
SEARCH = {"program": "bfs", "params": {"source": 1}, "dataset": GRID}
FULL_SHM = "mount -t tmpfs -o size=4k tmpfs /dev/shm; head -c 4096 /dev/zero >/dev/shm/filler"
LOOPBACK = {"OMPI_MCA_btl_tcp_if_include": "lo"}
STRANGERS = '[ "$OMPI_COMM_WORLD_RANK" = 0 ] || ipcmk --shmem 16 >/dev/null'


def misdeed(plugin, deed):
    return {"program": plugin("mischief"), "params": {"deed": deed}, "dataset": GRID, "partitioner": "hash"}


@pytest.mark.skipif(not OPEN_MPI, reason="MPICH itself cannot start without room in /dev/shm")
def test_a_full_dev_shm(tmp_path, plugin):
    options = {"ranks": 3, "outside": after(FULL_SHM), "env": {**MPI_DEFAULTS, **LOOPBACK}}
    assert_same_table(run(tmp_path, SEARCH).table, run(tmp_path, SEARCH, **options).table)
    fail(tmp_path, misdeed(plugin, "crash"), 1, "crashed", **options)


@needs_root
@pytest.mark.skipif(not OPEN_MPI, reason="MPICH itself may need System V memory")
@pytest.mark.parametrize("where", [{"outside": after("echo 0 >/proc/sys/kernel/shmmni", "--ipc")},
                                   {"inside": after(STRANGERS, "--ipc")}], ids=["none", "private"])
def test_ranks_that_cannot_share_memory(tmp_path, plugin, where):
    """Where each rank has its own, the first one's id names a stranger's segment in the others."""
    options = {"ranks": 3, "env": {"OMPI_MCA_btl": "self,tcp", **LOOPBACK}, **where}
    assert_same_table(run(tmp_path, SEARCH).table, run(tmp_path, SEARCH, **options).table)
    fail(tmp_path, misdeed(plugin, "crash"), 1, "crashed", **options)


EARLIER = "an earlier table, longer than the next\n" * 9000


@pytest.fixture
def folder(tmp_path):
    """The job's files are in `work`. Those in `host` are there to be mounted."""
    for name in ("work", "host"):
        (tmp_path / name).mkdir()
    return tmp_path


def mounting(folder, *names, first=""):
    for name in names:
        (folder / "work" / name).parent.mkdir(exist_ok=True)
        (folder / "work" / name).touch()
        (folder / "host" / os.path.basename(name)).write_text(EARLIER)
    mounts = "".join(f"mount --bind host/{os.path.basename(name)} work/{name}\n" for name in names)
    return after(f"cd {folder}\n{first}\n{mounts}")


def run_in_work(folder, job, **options):
    """Its standard error. It leaves no file behind."""
    file, = write_jobs(folder / "work", [{"report": None, **job}])
    before = set(folder.glob("*/*"))
    errors = call(BUILD / "bsprun", file, **options)[1]
    assert set(folder.glob("*/*")) == before
    return errors


def table_of(folder, job):
    run(folder, job)
    return (folder / "job0.tsv").read_text()


READ_ONLY = "mount --bind -o ro work work"


@pytest.mark.parametrize("ranks, first, env", [(1, "", {}), (2, "", {}), (1, READ_ONLY, {}),
                                               (1, READ_ONLY, {"TMPDIR": "/nonexistent"})])
@pytest.mark.parametrize("side", [9, 300])
def test_the_table_and_the_report_are_mounted_files(folder, side, ranks, first, env):
    job = {**SEARCH, "dataset": {**GRID, "width": side, "height": side}}
    run_in_work(folder, {**job, "output": "out.tsv", "report": "out.json"}, ranks=ranks, env=env,
                outside=mounting(folder, "out.tsv", "out.json", first=first))
    assert (folder / "host/out.tsv").read_text() == table_of(folder, job)
    assert json.loads((folder / "host/out.json").read_text())["result"]["reached"] == side * side


def test_a_mounted_file_gets_its_contents_back_when_the_run_fails(folder):
    """The table is in place when the report turns out not to fit."""
    small = "mount -t tmpfs -o size=4k tmpfs /dev/shm; echo earlier >/dev/shm/report"
    (folder / "work/out.json").touch()
    outside = mounting(folder, "out.tsv", first=f"{small}; mount --bind /dev/shm/report work/out.json")
    then = ["sh", "-c", '"$@"; status=$?; cp /dev/shm/report report; exit $status', "sh"]
    errors = run_in_work(folder, {**SEARCH, "output": "out.tsv", "report": "out.json"}, outside=outside, inside=then,
                         status=1)
    assert_refused(errors, "out.json: cannot write: No space left")
    assert (folder / "host/out.tsv").read_text() == EARLIER and (folder / "report").read_text() == "earlier\n"


def test_a_mounted_file_that_cannot_be_written_is_refused_before_the_work(folder):
    job, outside = {**SEARCH, "dataset": "none.txt", "output": "out.tsv"}, mounting(folder, "out.tsv")
    errors = run_in_work(folder, job, outside=outside, inside=after("mount -o remount,bind,ro work/out.tsv"), status=2)
    assert_refused(errors, "out.tsv: cannot write: Read-only")
    with open(folder / "host/out.tsv") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        assert_refused(run_in_work(folder, job, outside=outside, status=2), "another run is writing")
    assert (folder / "host/out.tsv").read_text() == EARLIER


def test_a_part_file_is_mounted(folder):
    job, outside = {**SEARCH, "output": "parts/"}, mounting(folder, "parts/part-00001.tsv")
    assert_refused(run_in_work(folder, job, outside=outside, status=2), "part-00001.tsv", "cannot be removed")
    run_in_work(folder, job, outside=outside, ranks=2)
    first, second = ((folder / name).read_text() for name in ("work/parts/part-00000.tsv", "host/part-00001.tsv"))
    assert first + second.split("\n", 1)[1] == table_of(folder, SEARCH)


def test_bspgraph_writes_mounted_files(folder):
    outside = mounting(folder, "g.txt", "g.bspg")
    call(BUILD / "bspgraph", "generate", "grid", "width=40", "height=30", "-o", "work/g.txt", outside=outside)
    file, = write_jobs(folder, [{**SEARCH, "dataset": "host/g.txt"}])
    call(BUILD / "bspgraph", "prepare", file, "-o", "work/g.bspg", outside=outside)
    assert table_of(folder, {**SEARCH, "dataset": "host/g.bspg"}) == table_of(folder, SEARCH)


@needs_root
@pytest.mark.parametrize("mode", [0o1777, 0o755], ids=oct)
def test_the_output_is_another_users_file(folder, mode):
    """The job may read anything, so that it finds the build, and writes as nobody."""
    (folder / "work").chmod(mode)
    (folder / "work/out.tsv").write_text(EARLIER)
    (folder / "work/out.tsv").chmod(0o666)
    nobody = ["setpriv", "--reuid=65534", "--securebits=+no_setuid_fixup", "--bounding-set=-all,+dac_read_search",
              "--inh-caps=+dac_read_search", "--ambient-caps=+dac_read_search"]
    run_in_work(folder, {**SEARCH, "output": "out.tsv"}, outside=nobody, env=LEAKS_ALLOWED)
    assert (folder / "work/out.tsv").read_text() == table_of(folder, SEARCH)
