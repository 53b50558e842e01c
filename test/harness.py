"""Runs the built tools under a time-out, and reads what they write."""
import csv
import json
import math
import os
import signal
import subprocess
import tempfile
from pathlib import Path

SOURCE = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("BSPRUN_BUILD", SOURCE / "build")).resolve()
SANITIZED = bool(os.environ.get("BSPRUN_SANITIZED"))
SECONDS = 300
MPIRUN = os.environ.get("BSPRUN_MPIRUN", "mpirun")
OPEN_MPI = "open-mpi" in subprocess.run([MPIRUN, "--version"], capture_output=True, text=True).stdout
# Open MPI starts and ends sooner with these. A test that passes MPI_DEFAULTS as its `env` goes without them.
PINNED = {"OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self,vader", "OMPI_MCA_odls_base_sigkill_timeout": "0"}
MPI_DEFAULTS = dict.fromkeys(PINNED)
# An mpirun that ends removes the folder that a user's mpiruns share, even as another starts in it. So each process
# that runs tests has its own.
MPI_FOLDER = tempfile.TemporaryDirectory(prefix="bsprun-mpi-")
ENVIRONMENT = dict(os.environ, OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1",
                   OMP_WAIT_POLICY="passive", OMPI_MCA_mpi_yield_when_idle="1",
                   OMPI_MCA_orte_tmpdir_base=MPI_FOLDER.name, **PINNED)
LEAKS_ALLOWED = {"LSAN_OPTIONS": "detect_leaks=0"}  # MPI keeps memory to the end
ALWAYS_THREADS = {"BSPRUN_ALWAYS_THREADS": "1"}
TINY_PIECES = {"BSPRUN_PIECE_BYTES": "96"}


def launcher_of(ranks, *flags):
    return [MPIRUN, *(["--oversubscribe"] if OPEN_MPI else []), *flags, "-np", str(ranks)]


def start(*command, ranks=1, mpirun=(), env=(), outside=(), inside=(), **options):
    """The words of `outside` go before the launcher, and those of `inside` before each rank's command.
    A variable that is None in `env` is left out."""
    launcher = launcher_of(ranks, *mpirun) if ranks > 1 else []
    environment = {key: value for key, value in {**ENVIRONMENT, **dict(env)}.items() if value is not None}
    if ranks > 1:
        environment.update(LEAKS_ALLOWED)
    return subprocess.Popen(list(map(str, [*outside, *launcher, *inside, *command])), env=environment, text=True,
                            errors="replace", stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                            start_new_session=True, **options)


def finish(process, status=0):
    """Its standard output and error, once it has ended with that status."""
    try:
        output, errors = process.communicate(timeout=SECONDS)
    except subprocess.TimeoutExpired:
        os.killpg(process.pid, signal.SIGTERM)
        raise
    assert "Sanitizer" not in errors and "runtime error" not in errors, errors
    assert status is None or process.returncode == status, f"status {process.returncode}: {errors}"
    return output, errors


def call(*command, status=0, **options):
    return finish(start(*command, **options), status)


def make(*words, **options):
    """In the build folder, apart from the make that may have started the tests."""
    return call("make", "-s", "-C", BUILD, *words, env=dict.fromkeys(("MAKEFLAGS", "MFLAGS", "MAKELEVEL")), **options)


def ranks_of(launcher):
    """The processes that an mpirun of ours has started."""
    try:
        return [
            int(pid) for task in Path(f"/proc/{launcher.pid}/task").iterdir()
            for pid in (task / "children").read_text().split()
        ]
    except OSError:
        return []


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def write_script(path, text):
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


def write_jobs(folder, jobs):
    files = [folder / f"job{place}.json" for place in range(len(jobs))]
    for file, job in zip(files, jobs):
        file.write_text(json.dumps({"threads": 2, "output": file.stem + ".tsv", "report": file.stem + ".report",
                                    **job}))
    return files


def read_table(path, delimiter="\t"):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.reader(file, delimiter=delimiter))


class Result:

    def __init__(self, file, output="", errors=""):
        self.output, self.errors = output, errors
        self.report = json.loads(file.with_suffix(".report").read_text())
        self.result = self.report["result"]
        self.table = read_table(file.with_suffix(".tsv")) if file.with_suffix(".tsv").exists() else None

    def column(self, name, kind=float, ids=int):
        place = self.table[0].index(name)
        return {ids(row[0]): kind(row[place]) if row[place] else None for row in self.table[1:]}


def run_all(folder, jobs, tool="bsprun", flags=(), **options):
    files = write_jobs(folder, jobs)
    streams = call(BUILD / tool, *flags, *files, **options)
    return [Result(file, *streams) for file in files]


def run(folder, job, **options):
    return run_all(folder, [job], **options)[0]


def assert_refused(errors, *says):
    lines = [line for line in errors.splitlines() if line.startswith("bsp") and "warning" not in line]
    assert len(lines) == 1 and all(text in lines[0] for text in says), errors


def fail(folder, job, status, *says, **options):
    """The job ends with that status and one message, and leaves no output."""
    file, = write_jobs(folder, [job])
    for ending in (".tsv", ".report"):
        file.with_suffix(ending).unlink(missing_ok=True)
    assert_refused(call(BUILD / "bsprun", "--quiet", file, status=status, **options)[1], *says)
    assert not any(file.with_suffix(ending).exists()
                   for ending in (".tsv", ".report")) and not list(folder.glob(".*.partial"))


def same_cell(one, other):
    return one == other or (any(mark in one + other for mark in ".e")
                            and math.isclose(float(one), float(other), rel_tol=1e-9, abs_tol=1e-15))


def assert_same_table(one, other):
    assert len(one) == len(other)
    for row, twin in zip(one, other):
        assert row == twin or (len(row) == len(twin) and all(map(same_cell, row, twin))), (row, twin)


def compile_plugin(source, folder, include=SOURCE / "include", compiler=("cc", )):
    library = folder / (Path(source).stem + ".so")
    call(*compiler, "-O2", "-Wall", "-Werror", "-shared", "-fPIC", f"-I{include}", source, "-o", library)
    return str(library)
