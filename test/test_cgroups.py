"""Limits on CPU time and memory, in mock trees of control groups that /proc is made to lead to."""
import os

import pytest

from harness import compile_plugin, fail, run
from namespaces import after, needs_namespaces, needs_root

pytestmark = needs_namespaces

MIB = 1 << 20
CPUS = len(os.sched_getaffinity(0))
SEARCH = {"program": "bfs", "params": {"source": 1}, "dataset": {"generate": "grid", "width": 9, "height": 9},
          "threads": None}
UNTOLD = {"OMP_NUM_THREADS": None}


def in_group(folder, version, files, group="/slurm/job/step", root="/", swap=0):
    """The words to put before a command. The process is in `group`, and `root` is mounted. `files` start there."""
    tree = folder / "control groups"
    for name, text in files.items():
        (tree / name).parent.mkdir(parents=True, exist_ok=True)
        (tree / name).write_text(f"{text}\n")
    mount = str(tree).replace(" ", r"\040")
    kind, member = ("cgroup2 cgroup2 rw", "0:") if version == 2 else ("cgroup cgroup rw,cpu,memory", "4:cpu,memory")
    (folder / "mountinfo").write_text(f"20 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
                                      f"21 20 0:5 / /elsewhere rw - cgroup cgroup rw,cpuset\n"
                                      f"22 20 0:6 {root} {mount} rw shared:9 master:2 - {kind}\n")
    (folder / "meminfo").write_text(f"MemTotal: {64 << 20} kB\nMemAvailable: {60 << 20} kB\n"
                                    f"SwapTotal: {swap >> 10} kB\nSwapFree: {swap >> 10} kB\n")
    return after(f"""cd '{folder}'
        printf '5:cpuset:/other\\n%s\\n' "{member}:{group}" >cgroup.$$
        mount -t tmpfs tmpfs /sys/fs/cgroup
        mount --bind meminfo /proc/meminfo
        mount --bind cgroup.$$ /proc/$$/cgroup
        mount --bind mountinfo /proc/$$/mountinfo""")


def quota(version, place, cores):
    time = None if cores is None else round(cores * 50000)
    if version == 2:
        return {f"{place}/cpu.max": f"{time or 'max'} 50000"}
    return {f"{place}/cpu.cfs_quota_us": time or -1, f"{place}/cpu.cfs_period_us": 50000}


def limit(version, place, size):
    if version == 2:
        return {f"{place}/memory.max": size or "max"}
    return {f"{place}/memory.limit_in_bytes": size or 9223372036854771712}


@pytest.mark.skipif(CPUS < 2, reason="it needs two CPUs")
@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("quotas, threads", [({"slurm/job/step": 1}, 1), ({"slurm": 0.5, "slurm/job/step": 8}, 1),
                                             ({".": 1, "slurm/job": None}, 1), ({"slurm/job": 1.5}, 2),
                                             ({"slurm/job": None, "slurm/other": 1}, CPUS)], ids=str)
def test_the_tightest_quota_sets_the_threads(tmp_path, version, quotas, threads):
    files = {name: text for place, cores in quotas.items() for name, text in quota(version, place, cores).items()}
    assert run(tmp_path, SEARCH, inside=in_group(tmp_path, version, files),
               env=UNTOLD).report["run"]["threads"] == threads


@pytest.mark.skipif(CPUS < 2, reason="it needs two CPUs")
@pytest.mark.parametrize("group, threads", [("/docker/abc/inner", 1), ("/docker/abc", CPUS),
                                            ("/docker/abcinner", CPUS), ("/inner", CPUS)])
def test_a_container_mounts_only_its_own_group(tmp_path, group, threads):
    inside = in_group(tmp_path, 1, quota(1, "inner", 1), group, root="/docker/abc")
    assert run(tmp_path, SEARCH, inside=inside, env=UNTOLD).report["run"]["threads"] == threads


@pytest.fixture
def wanting_200_mib(job_of):
    return job_of("if (id == 1) bsp_resize_buffer(v, 200 << 20);")


@pytest.mark.parametrize("version, files, swap", [
    (1, limit(1, "slurm/job/step", 100 * MIB), 0),
    (1, {**limit(1, "slurm", 100 * MIB), **limit(1, "slurm/job/step", None)}, 0),
    (1, {"memory.stat": f"cache 0\nhierarchical_memory_limit {100 * MIB}"}, 0),
    (1, {**limit(1, "slurm", 900 * MIB), "slurm/memory.stat": f"rss 0\ntotal_rss {800 * MIB}"}, 0),
    (1, {**limit(1, "slurm", 100 * MIB), "slurm/memory.memsw.limit_in_bytes": 150 * MIB}, 900 * MIB),
    (2, {**limit(2, "slurm/job", 100 * MIB), **limit(2, "slurm/job/step", 900 * MIB), **limit(2, "slurm", None)}, 0),
    (2, {**limit(2, "slurm", 900 * MIB), "slurm/memory.stat": f"anon {400 * MIB}\nshmem {400 * MIB}"}, 0),
    (2, {**limit(2, "slurm/job", 100 * MIB), "slurm/memory.swap.max": 0}, 900 * MIB)])
def test_a_wish_beyond_a_groups_memory_is_refused(tmp_path, wanting_200_mib, version, files, swap):
    fail(tmp_path, wanting_200_mib, 1, "out of memory", "200.0 MiB",
         inside=in_group(tmp_path, version, files, swap=swap))


@pytest.mark.parametrize("version, files, swap", [
    (1, {**limit(1, "slurm", None), **limit(1, "other", 100 * MIB)}, 0),
    (1, {**limit(1, "slurm", 900 * MIB), "slurm/memory.stat": f"total_cache {800 * MIB}"}, 0),
    (2, {**limit(2, "slurm", 900 * MIB), "slurm/memory.stat": f"anon {MIB}\nfile {800 * MIB}"}, 0),
    (2, {**limit(2, "slurm", 100 * MIB), "slurm/memory.swap.max": "max"}, 900 * MIB)])
def test_cached_files_swap_and_other_groups_do_not_stand_in_the_way(tmp_path, wanting_200_mib, version, files, swap):
    got = run(tmp_path, wanting_200_mib, inside=in_group(tmp_path, version, files, swap=swap))
    assert len(got.column("value")) == 4


@pytest.mark.parametrize("version", [1, 2])
def test_a_header_is_held_against_the_groups_memory(tmp_path, version):
    (tmp_path / "g.gr").write_text("p sp 50000000 1\na 1 2 1\n")
    fail(tmp_path, {**SEARCH, "dataset": "g.gr"}, 2, "g.gr:1", "the ranks' memory could hold",
         inside=in_group(tmp_path, version, limit(version, "slurm/job", 100 * MIB)))


@needs_root
@pytest.mark.parametrize("group, threads", [("/task0", 2), ("/task${OMPI_COMM_WORLD_RANK-$PMI_RANK}", 4)])
def test_only_the_ranks_of_one_group_share_its_quota(tmp_path, group, threads):
    """OpenMP is made to count 16 CPUs, so that the quota is what limits two ranks."""
    (tmp_path / "many.c").write_text("int omp_get_num_procs(void) { return 16; }")
    inside = in_group(tmp_path, 2, {**quota(2, "task0", 4), **quota(2, "task1", 4)}, group)
    env = {**UNTOLD, "LD_PRELOAD": compile_plugin(tmp_path / "many.c", tmp_path),
           "ASAN_OPTIONS": "verify_asan_link_order=0"}
    assert run(tmp_path, SEARCH, ranks=2, inside=inside, env=env).report["run"]["threads"] == threads
