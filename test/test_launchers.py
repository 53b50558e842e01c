"""The ways in which ranks are started, bound and ended. Slurm is played by the variables that it sets."""
import os
import shutil
from pathlib import Path

import pytest

from harness import (BUILD, LEAKS_ALLOWED, OPEN_MPI, assert_refused, call, fail, finish, launcher_of, run, start,
                     write_jobs, write_script)
from namespaces import after, needs_namespaces

GRID = {"generate": "grid", "width": 40, "height": 30}
SEARCH = {"program": "bfs", "params": {"source": 1}, "dataset": GRID, "threads": None}
OTHER_MPIRUN = shutil.which("mpirun.mpich" if OPEN_MPI else "mpirun.openmpi")
CPUS = sorted(os.sched_getaffinity(0))
needs_two_cpus = pytest.mark.skipif(len(CPUS) < 2, reason="it needs two CPUs")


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


@pytest.fixture
def observe(tmp_path, job_of):
    """Runs a job under the launcher, and gives it with the number that each rank's process sees in C."""

    def run_and_observe(expression, ranks=1, threads=None, env=(), **options):
        job = job_of(f"*state = {expression};", graph="".join(f"{v} {v + 1}\n" for v in range(50)),
                     before="#include <sched.h>\n#include <stdlib.h>", flags=["-D_GNU_SOURCE"])
        got = run(tmp_path, {**job, "threads": threads}, outside=launcher_of(ranks),
                  env={"OMP_NUM_THREADS": None, **LEAKS_ALLOWED, **dict(env)}, **options)
        return got, set(got.column("value", int).values())

    return run_and_observe


OWN_CPUS = "({ cpu_set_t own; sched_getaffinity(0, sizeof own, &own); CPU_COUNT(&own); })"


def script(folder, text):
    return [write_script(folder / "wrapper", text)]


@needs_two_cpus
@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("wrapper", [None, 'exec "$@"', '"$@"; exit', """sh -c '"$@"; exit' sh "$@"; exit"""])
def test_ranks_get_the_launchers_cores_through_any_wrapper(tmp_path, observe, ranks, wrapper):
    got, cpus = observe(OWN_CPUS, ranks, inside=script(tmp_path, wrapper) if wrapper else [])
    unbound = run(tmp_path, SEARCH, env={"OMP_NUM_THREADS": None}).report["run"]["threads"]
    assert cpus == {len(CPUS)} and got.report["run"]["threads"] == max(unbound // ranks, 1)
    assert "warning" not in got.errors


@needs_two_cpus
@pytest.mark.parametrize("place", [0, -1])
def test_a_binding_on_the_command_line_stands(observe, place):
    got, cpus = observe(OWN_CPUS, inside=["taskset", "-c", CPUS[place]])
    assert cpus == {1} and got.report["run"]["threads"] == 1 and "warning" not in got.errors


@needs_two_cpus
@pytest.mark.parametrize("wrapper", ['exec taskset -c {} "$@"', 'taskset -c {} "$@"; exit'])
def test_a_binding_in_a_script_stands(tmp_path, observe, wrapper):
    if Path(f"/sys/devices/system/cpu/cpu{CPUS[-1]}/topology/thread_siblings_list").read_text().startswith(
            (f"{CPUS[0]},", f"{CPUS[0]}-")):
        pytest.skip("it needs two cores")
    got, cpus = observe(OWN_CPUS, inside=script(tmp_path, wrapper.format(CPUS[-1])))
    assert cpus == {1} and got.report["run"]["threads"] == 1


@needs_namespaces
@pytest.mark.skipif(not OPEN_MPI, reason="MPICH binds no rank unasked")
def test_a_binding_that_cannot_be_undone_is_not_silent(observe):
    """In a container with process ids of its own, the launcher is out of sight."""
    container = after("", "--pid", "--fork", "--mount-proc")
    got, (cpus, ) = observe(OWN_CPUS, inside=container)
    if cpus == os.cpu_count():
        pytest.skip("it needs two cores")
    assert got.errors.count("is bound to one core") == 1 and "--bind-to none" in got.errors
    assert "warning" not in observe(OWN_CPUS, inside=container, threads=1)[0].errors


@needs_two_cpus
def test_threads_without_cores_are_told_their_launchers_flag(tmp_path, observe):
    bound = ["taskset", "-c", CPUS[0]]
    errors = observe(OWN_CPUS, inside=bound, threads=2)[0].errors
    assert ("--map-by slot:PE=2" if OPEN_MPI else "-bind-to core:2") in errors
    assert "--cpus-per-task=2" in run(tmp_path, {**SEARCH, "threads": 2}, inside=bound, env=slurm_step(1)).errors


@pytest.mark.parametrize("ranks, given, spins", [(1, None, 0), (2, None, 2000), (2, "7", 7)])
def test_ranks_on_one_machine_spin_briefly(observe, ranks, given, spins):
    assert observe('getenv("GOMP_SPINCOUNT") ? atoi(getenv("GOMP_SPINCOUNT")) : 0', ranks,
                   env={"OMP_WAIT_POLICY": None, "GOMP_SPINCOUNT": given})[1] == {spins}
