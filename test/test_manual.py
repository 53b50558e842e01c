"""The manual as it is installed: its examples run, and its links lead somewhere."""
import os
import re
import shutil
import sys
from pathlib import Path

import pytest

from harness import MPIRUN, SOURCE, call, make, write_script
from manual import BLOCK

PAGES = ["README.md", *sorted(f"docs/{page.name}" for page in SOURCE.glob("docs/*.md"))]

# In place of a cluster: ssh stays on this machine, and a step of Slurm's has one task.
STAND_INS = {
    "mpirun": f'exec {shutil.which(MPIRUN)} "$@"',
    "ssh": 'while [ "${1#-}" != "$1" ]; do shift; done\nshift\n'
           'OMPI_MCA_orte_tmpdir_base=$(mktemp -d -p "$HOME") exec sh -c "$*"',
    "sbatch": 'SLURM_CPUS_PER_TASK=1 exec bash "$@"',
    "srun": 'while [ "${1#--}" != "$1" ]; do shift; done\nexec "$@"',
}
ONE_MACHINE = {
    "OMPI_MCA_rmaps_base_oversubscribe": "1", "OMPI_MCA_if_base_do_not_resolve": "1", "OMPI_MCA_btl": "self,tcp",
    "OMPI_MCA_btl_tcp_if_include": "lo", "OMPI_MCA_oob_tcp_if_include": "lo", "OMPI_MCA_rtc": "^hwloc",
    "HYDRA_LAUNCHER": "fork", "HYDRA_IFACE": "lo"
}


@pytest.fixture
def manual(installed):
    return next(Path(installed["PKG_CONFIG_SYSROOT_DIR"]).glob("**/doc/bsprun"))


@pytest.fixture
def reader(tmp_path, installed, manual):
    """The variables of a reader whose home has the examples in docs/examples."""
    shutil.copytree(manual / "docs/examples", tmp_path / "docs/examples")
    (tmp_path / "bin").mkdir()
    for name, script in STAND_INS.items():
        write_script(tmp_path / "bin" / name, script)
    return {**installed, **ONE_MACHINE, "HOME": str(tmp_path), "PATH": f"{tmp_path}/bin:{installed['PATH']}",
            "BSPRUN_MPIRUN": "mpirun", "MAKEFLAGS": None, "MAKELEVEL": None, "PYTHONWARNINGS": "error::UserWarning"}


@pytest.mark.parametrize("page", PAGES)
def test_the_examples_in_the_manual(tmp_path, manual, reader, page):
    call(sys.executable, "-B", SOURCE / "test/manual.py", manual / page, env=reader,
         cwd=tmp_path / ("" if page == "README.md" else "docs/examples"))


def test_the_examples_in_the_man_page(tmp_path, reader):
    page = (SOURCE / "docs/man/bsprun.1").read_text().replace("\\-", "-")
    job, commands = re.findall(r"^\.EX\n(.*?)^\.EE", page, re.S | re.M)
    (tmp_path / "docs/examples/job.json").write_text(job)
    call("sh", "-ec", f"bsprun job.json\n{commands}", env=reader, cwd=tmp_path / "docs/examples")
    assert len(list(tmp_path.glob("docs/examples/*.tsv"))) == 2


def test_the_benchmark_in_the_manual_draws_its_chart(tmp_path):
    (tmp_path / "ring.txt").write_text("".join(f"{v} {(v + 1) % 500}\n" for v in range(500)))
    table = make("bench", f"WORK={tmp_path}", f"GRAPHS={tmp_path}/ring.txt", "ONLY=(bfs|wcc) ring", "REPEATS=1")[0]
    assert "from Python" not in table
    mean = re.search(r"all 2 .* geometric mean (\S+)", table)[1]
    assert all(f"{text}</text>" in (tmp_path / "speed.svg").read_text() for text in ("bfs", "wcc", "ring", mean))


def anchors_of(page):
    titles = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.M)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def test_the_links_in_the_manual(manual):
    broken, linked = [], set()
    for page in PAGES:
        for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", BLOCK.sub("", (manual / page).read_text())):
            target = (manual / page).parent / path if path else manual / page
            linked |= {os.path.relpath(target, manual)} if page == "README.md" else set()
            if not target.exists() or (anchor and anchor not in anchors_of(target)):
                broken.append((page, path, anchor))
    assert not broken and linked.issuperset(PAGES[1:])
