"""MPI as its users have it: on its defaults, and on transports and settings that the other tests rule out."""
import pytest

from harness import MPI_DEFAULTS, OPEN_MPI, SANITIZED, assert_same_table, call, compile_plugin, fail, run, run_all

GRAPH = {"dataset": {"generate": "kronecker", "scale": 16, "weights": 9}, "partitioner": "hash"}
RANKING = {"program": "pagerank", "params": {"iterations": 3}, **GRAPH}
only_open_mpi = pytest.mark.skipif(not OPEN_MPI, reason="the settings are Open MPI's")


@pytest.mark.parametrize("ranks", [2, 3])
def test_programs_on_the_defaults(tmp_path, ranks):
    jobs = [RANKING, *({"program": name, **GRAPH} for name in ("wcc", "triangles", "msf"))]
    for alone, many in zip(run_all(tmp_path, jobs), run_all(tmp_path, jobs, ranks=ranks, env=MPI_DEFAULTS)):
        assert many.report["run"]["ranks"] == ranks
        assert_same_table(alone.table, many.table)


def test_a_resume_on_the_defaults(tmp_path):
    job = {**RANKING, "checkpoint": {"path": "saved", "every_supersteps": 1}}
    fail(tmp_path, {**job, "max_supersteps": 2}, 1, "max_supersteps", ranks=2, env=MPI_DEFAULTS)
    resumed = run(tmp_path, job, ranks=3, env=MPI_DEFAULTS)
    assert resumed.report["run"]["resumed_from"] > 0
    assert_same_table(run(tmp_path, RANKING).table, resumed.table)


@pytest.mark.parametrize("deed, status, says", [("reject", 2, "it is unfit"), ("crash", 1, "crashed"),
                                                ("hoard", 1, "out of memory")])
def test_a_failure_on_the_defaults(tmp_path, plugin, deed, status, says):
    job = {"program": plugin("mischief"), "params": {"deed": deed},
           "dataset": {"generate": "grid", "width": 9, "height": 9}}
    fail(tmp_path, job, status, says, ranks=3, env=MPI_DEFAULTS)


@only_open_mpi
def test_a_folder_of_its_own_keeps_mpirun_out_of_the_shared_one(tmp_path):
    """The shared folder would lie in TMPDIR, which here is a file."""
    (tmp_path / "file").touch()
    options = {"ranks": 2, "env": {"TMPDIR": str(tmp_path / "file")}}
    call("true", **options)
    options["env"]["OMPI_MCA_orte_tmpdir_base"] = None
    assert "mkdir" in call("true", status=1, **options)[1]


def compare_with_one_rank(folder, **settings):
    env = {**MPI_DEFAULTS, **{f"OMPI_MCA_{key}": value for key, value in settings.items()}}
    assert_same_table(run(folder, RANKING).table, run(folder, RANKING, ranks=2, env=env).table)


@only_open_mpi
@pytest.mark.skipif(SANITIZED, reason="a sanitized build moves no pages")
def test_ucx_with_its_own_memory_hooks(tmp_path):
    if "pml:ucx" not in call("ompi_info", "--parsable")[0]:
        pytest.skip("this Open MPI has no UCX")
    compare_with_one_rank(tmp_path, pml="ucx", pml_ucx_tls="any", pml_ucx_devices="any",
                          opal_common_ucx_opal_mem_hooks="0")


@pytest.mark.skipif(SANITIZED, reason="a sanitized build moves no pages")
def test_a_hook_on_mremap_hears_of_moved_pages_and_needs_no_address(tmp_path):
    (tmp_path / "hook.c").write_text("""#include <linux/mman.h>
        #include <stdio.h>
        #include <stdlib.h>
        #include <sys/syscall.h>
        #include <unistd.h>
        void *mremap(void *from, size_t size, size_t new_size, int flags) {
            if (flags & MREMAP_FIXED)
                abort();
            fprintf(stderr, "heard of %zu bytes\\n", size);
            return (void *)syscall(SYS_mremap, from, size, new_size, flags, NULL);
        }""")
    job = {**RANKING, "dataset": {"generate": "kronecker", "scale": 18}}
    hook = compile_plugin(tmp_path / "hook.c", tmp_path)
    got = run(tmp_path, job, env={"LD_PRELOAD": hook, "UCX_MEM_EVENTS": "no"})  # or a linked UCX takes its place
    assert f"heard of {2 << 20} bytes" in got.errors


@only_open_mpi
@pytest.mark.parametrize("settings", [{"pml_monitoring_enable": "1"}, {"osc": "^sm"},
                                      {"btl": "self,tcp", "btl_tcp_if_include": "lo"}], ids=str)
def test_settings_that_take_shared_memory_away(tmp_path, settings):
    compare_with_one_rank(tmp_path, **settings)
