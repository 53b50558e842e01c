"""Kills a random rank at random moments, runs the same job again, and holds each finish to the right table.

    BSPRUN_BUILD=build python3 test/soak.py [KILLS [SEED]]
"""
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from harness import BUILD, assert_same_table, finish, is_running, ranks_of, read_table, run, start, write_jobs

JOB = {
    "program": "sssp", "params": {"source": 0}, "dataset":
    {"generate": "powerlaw", "vertices": 100000, "degree": 4, "weights":
     9}, "threads": 1, "checkpoint": {"path": "saved", "every_supersteps": 2}
}

# What shows in the folder at each moment to aim for.
MOMENTS = {
    "anywhere": "saved/checkpoint.lock", "saving": "saved/*.manifest.new", "writing": ".job0.tsv.partial", "finishing":
    "job0.tsv"
}


def kill_one(rng, folder, process, moment):
    """Whether a rank was still there to kill."""
    while process.poll() is None and not (list(folder.glob(MOMENTS["anywhere"]))
                                          and list(folder.glob(MOMENTS[moment]))):
        time.sleep(0.0002)
    time.sleep(rng.random() * (0.2 if moment == "anywhere" else 0.002))
    try:
        os.kill(rng.choice(ranks_of(process)), signal.SIGKILL)
    except (IndexError, ProcessLookupError):
        return False
    return True


def end_a_stuck_launcher(process):
    """Open MPI 4.1's mpirun now and then deadlocks in its own clean-up after a kill. A rank that hangs still fails."""
    try:
        process.wait(timeout=20)
    except subprocess.TimeoutExpired:
        if not any(map(is_running, ranks_of(process))):
            process.kill()


def soak(folder, kills=200, seed=1):
    rng, counts = random.Random(seed), Counter()
    wanted = run(folder, JOB).table
    file, = write_jobs(folder, [JOB])
    table = folder / "job0.tsv"
    while True:
        table.unlink(missing_ok=True)
        process = start(BUILD / "bsprun", file, ranks=rng.randint(2, 3))
        moment = rng.choice([*MOMENTS, "anywhere", "saving", None]) if counts["kills"] < kills else None
        killed = moment and kill_one(rng, folder, process, moment)
        if killed:
            end_a_stuck_launcher(process)
        errors = finish(process, None if killed else 0)[1]
        assert "damaged" not in errors and process.returncode not in (1, 2, 3), errors
        counts.update({"kills": 1, moment: 1} if process.returncode else {"finishes": 1})
        counts["resumed"] += "resuming" in errors
        if table.exists() or not process.returncode:
            assert_same_table(wanted, read_table(table))
        if not process.returncode:
            assert sorted(path.name for path in folder.rglob("*")) == ["job0.json", "job0.report", "job0.tsv", "saved"]
            if counts["kills"] >= kills:
                return counts


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        print(dict(soak(Path(name), *map(int, sys.argv[1:]))))
