"""The ways in which ranks are started, bound and ended. Slurm is played by the variables that it sets."""
import shutil

import pytest

from harness import (BUILD, LEAKS_ALLOWED, OPEN_MPI, assert_refused, call, fail, finish, launcher_of, run, start,
                     write_jobs)

GRID = {"generate": "grid", "width": 40, "height": 30}
SEARCH = {"program": "bfs", "params": {"source": 1}, "dataset": GRID, "threads": None}
OTHER_MPIRUN = shutil.which("mpirun.mpich" if OPEN_MPI else "mpirun.openmpi")


def slurm_step(tasks, task=0):
    return {"SLURM_JOBID": "1", "SLURM_JOB_ID": "1", "SLURM_STEP_ID": "0", "SLURM_NODELIST": "localhost",
            "SLURM_STEP_NUM_TASKS": str(tasks), "SLURM_PROCID": str(task), **LEAKS_ALLOWED}


@pytest.mark.parametrize("more", [{}, {"PMI_SIZE": "1", "PMI_RANK": "0"}, {"PMIX_RANK": "0"}], ids=str)
def test_a_slurm_step_of_one_task(tmp_path, more):
    env = {**slurm_step(1), **more}
    for tool in ("bsprun", "bspgraph", "bspserial"):
        assert call(BUILD / tool, "--version", env=env)[0].startswith(tool)
    assert run(tmp_path, SEARCH, env=env).result["reached"] == 1200


def test_a_slurm_step_of_tasks_that_mpi_cannot_join(tmp_path):
    file, = write_jobs(tmp_path, [SEARCH])
    tasks = [start(BUILD / "bsprun", file, env=slurm_step(3, task)) for task in range(3)]
    errors = "".join(finish(task, 2)[1] for task in tasks)
    assert_refused(errors, "SLURM_STEP_NUM_TASKS=3", "srun --mpi=" + ("pmix" if OPEN_MPI else "pmi2"))
    assert errors.count("\n") == 1 and not file.with_suffix(".tsv").exists()


@pytest.mark.parametrize("tasks, ranks", [(1, 2), (4, 1), (4, 2)])
def test_mpirun_counts_and_not_the_slurm_step_around_it(tmp_path, tasks, ranks):
    got = run(tmp_path, SEARCH, outside=launcher_of(ranks), env={"SLURM_STEP_NUM_TASKS": str(tasks), **LEAKS_ALLOWED})
    assert got.report["run"]["ranks"] == ranks


def test_the_variables_of_another_mpis_launcher(tmp_path):
    variable = "PMI_SIZE" if OPEN_MPI else "OMPI_COMM_WORLD_SIZE"
    fail(tmp_path, SEARCH, 2, f"{variable}=2", "own mpirun", env={variable: "2", **LEAKS_ALLOWED})


@pytest.mark.skipif(not OTHER_MPIRUN, reason="it needs both Open MPI and MPICH, under Debian's names")
def test_another_mpis_launcher(tmp_path):
    other = [OTHER_MPIRUN, *([] if OPEN_MPI else ["--oversubscribe"]), "-np"]
    fail(tmp_path, SEARCH, 2, "cannot join", "Open MPI" if OPEN_MPI else "MPICH", outside=[*other, 3],
         env=LEAKS_ALLOWED)
    assert run(tmp_path, SEARCH, outside=[*other, 1]).result["reached"] == 1200


@pytest.mark.parametrize("deed, says", [("abort();", "crashed"), ("exit(0);", "called exit"),
                                        ("bsp_resize_buffer(v, (size_t)1 << 50);", "out of memory")])
def test_a_fatal_fault_ends_the_ranks_that_the_launcher_would_leave(tmp_path, job_of, deed, says):
    """As under srun, no rank's end is a reason to end the others: each is outlived by its shell."""
    job = job_of(f"if (id == 3) {{ {deed} }}", before="#include <stdlib.h>")
    fail(tmp_path, job, 1, says, ranks=3, inside=["sh", "-c", '"$@"; exec sleep 1000', "sh"])
