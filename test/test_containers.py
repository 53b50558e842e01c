"""What containers and batch systems do to a process's mounts and limits."""
import pytest

from harness import MPI_DEFAULTS, OPEN_MPI, assert_same_table, fail, run
from namespaces import after, needs_namespaces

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


@pytest.mark.skipif(not OPEN_MPI, reason="MPICH itself may need System V memory")
@pytest.mark.parametrize("where", [{"outside": after("echo 0 >/proc/sys/kernel/shmmni", "--ipc")},
                                   {"inside": after(STRANGERS, "--ipc")}], ids=["none", "private"])
def test_ranks_that_cannot_share_memory(tmp_path, plugin, where):
    """Where each rank has its own, the first one's id names a stranger's segment in the others."""
    options = {"ranks": 3, "env": {"OMPI_MCA_btl": "self,tcp", **LOOPBACK}, **where}
    assert_same_table(run(tmp_path, SEARCH).table, run(tmp_path, SEARCH, **options).table)
    fail(tmp_path, misdeed(plugin, "crash"), 1, "crashed", **options)
