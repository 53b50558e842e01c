"""The ways in which ranks are started, bound and ended. Slurm is played by the variables that it sets."""
import pytest

from harness import fail

GRID = {"generate": "grid", "width": 40, "height": 30}


@pytest.mark.parametrize("deed, says", [("abort();", "crashed"), ("exit(0);", "called exit"),
                                        ("bsp_resize_buffer(v, (size_t)1 << 50);", "out of memory")])
def test_a_fatal_fault_ends_the_ranks_that_the_launcher_would_leave(tmp_path, job_of, deed, says):
    """As under srun, no rank's end is a reason to end the others: each is outlived by its shell."""
    job = job_of(f"if (id == 3) {{ {deed} }}", before="#include <stdlib.h>")
    fail(tmp_path, job, 1, says, ranks=3, inside=["sh", "-c", '"$@"; exec sleep 1000', "sh"])
