"""Stopping, resuming and being killed."""
import json
import os
import random
import shutil
import signal
import time
from types import SimpleNamespace

import pytest

import soak
from graphs import Sample, every_program, random_graph, random_layout
from harness import (BUILD, OPEN_MPI, SOURCE, TINY_PIECES, assert_same_table, compile_plugin, fail, finish, ranks_of,
                     run, run_all, start, write_jobs)

SAVING = {"checkpoint": {"path": "saved", "every_supersteps": 1}}
RANKING = {"program": "pagerank", "params": {"iterations": 9}, "dataset": "g.txt", **SAVING}
OTHERS = {"toposort": {}, "changes": {}, "ktruss": {"k": 4}, "channels": {"type": 11}, "matching": {}}
IN_ONE_SUPERSTEP = ("triangles", "clustering", "degree")


def stop_after(folder, job, supersteps, **options):
    fail(folder, {**job, "max_supersteps": supersteps}, 1, "max_supersteps", **options)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", [name for name in (*every_program(0), *OTHERS) if name not in IN_ONE_SUPERSTEP])
def test_resuming_at_another_layout(tmp_path, plugin, name, seed):
    rng = random.Random(f"{name} {seed}")
    sample = random_graph(rng, True)
    if name in ("toposort", "matching"):
        sample = Sample([], [(a, b + (300 if name == "matching" else 0), w) for a, b, w in sample.edges if a < b], True)
    params = {**every_program(max(sample.network().out_degree, key=lambda pair: pair[1])[0]), **OTHERS}[name]
    job = {
        "program": plugin(name) if name in OTHERS and name != "toposort" else name, "params": params, "dataset":
        sample.dataset(tmp_path)
    }
    before, after = rng.sample(range(2 if name == "wcc" else 1, 5), 2)
    first = {**job, **random_layout(rng, before)}
    if name == "wcc":  # otherwise it takes one superstep
        first.update(partitioner="hash", exchange="flat")
    unbroken = run(tmp_path, first, ranks=before)
    supersteps = rng.randrange(1, unbroken.report["run"]["supersteps"])
    stop_after(tmp_path, {**first, "checkpoint": {"path": "saved", "every_supersteps": supersteps}}, supersteps,
               ranks=before)
    resumed = run(tmp_path, {**job, **SAVING, "checkpoint": {"path": "saved"}, **random_layout(rng, after)},
                  ranks=after, env=TINY_PIECES if seed else ())
    assert_same_table(unbroken.table, resumed.table)
    assert resumed.result == pytest.approx(unbroken.result) and not list((tmp_path / "saved").iterdir())
    assert f"resuming at superstep {resumed.report['run']['resumed_from']}," in resumed.errors


@pytest.fixture
def stopped(tmp_path):
    """Leaves checkpoints at supersteps 3 and 4, and returns the unbroken run's table."""
    random_graph(random.Random(1), True).dataset(tmp_path)
    table = run(tmp_path, RANKING).table
    stop_after(tmp_path, RANKING, 4, ranks=2)
    return table


def flip_a_bit(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)


@pytest.mark.parametrize("files, damage, resumed_from",
                         [(["4.part-1"], flip_a_bit, 3), (["4.manifest"], flip_a_bit, 3),
                          (["4.part-0"], lambda path: path.unlink(), 3),
                          (["4.part-0"], lambda path: shutil.copy(path.with_name("checkpoint-3.part-0"), path), 3),
                          (["4.part-0", "3.part-1"], lambda path: path.write_bytes(b""), None)])
def test_a_damaged_checkpoint_falls_back(tmp_path, stopped, files, damage, resumed_from):
    (tmp_path / "saved/notes.txt").write_text("mine")
    for name in files:
        damage(tmp_path / "saved" / f"checkpoint-{name}")
    got = run(tmp_path, RANKING, ranks=3)
    assert_same_table(stopped, got.table)
    assert got.report["run"]["resumed_from"] == resumed_from and got.errors.count("warning") == len(files)
    assert [path.name for path in (tmp_path / "saved").iterdir()] == ["notes.txt"]


def test_another_runs_checkpoint_is_left_alone(tmp_path, stopped):

    def saved():
        return {path.name: path.read_bytes() for path in (tmp_path / "saved").iterdir()}

    before = saved()
    (tmp_path / "other.txt").write_text((tmp_path / "g.txt").read_text() + "299 298 1\n")
    fail(tmp_path, {**RANKING, "program": "wcc", "params": {}}, 2, "another program")
    fail(tmp_path, {**RANKING, "params": {"iterations": 8}}, 2, "other parameters")
    fail(tmp_path, {**RANKING, "dataset": "other.txt"}, 2, "another dataset", ranks=2)
    assert saved() == before
    assert run(tmp_path, {**RANKING, "params": {"damping": 0.85, "iterations": 9.0}}).report["run"]["resumed_from"] == 4


@pytest.mark.parametrize("ranks", [1, 2])
def test_sigusr1_saves_and_the_folder_is_locked(tmp_path, plugin, ranks):
    (tmp_path / "g.txt").write_text("1 2\n2 3\n3 4\n")
    job = {
        "program": plugin("mischief"), "params": {"deed": "linger"}, "dataset": "g.txt", "checkpoint":
        {"path": "saved", "every_seconds": 0.05}
    }
    process = start(BUILD / "bsprun", *write_jobs(tmp_path, [job]), ranks=ranks)
    while not list(tmp_path.glob("saved/*.manifest")) and process.poll() is None:
        time.sleep(0.005)
    if ranks == 1:
        process.send_signal(signal.SIGSTOP)
        try:
            fail(tmp_path, job, 1, "another run")
        finally:
            process.send_signal(signal.SIGCONT)
    if ranks == 1 or OPEN_MPI:
        process.send_signal(signal.SIGUSR1)
    else:  # MPICH's launcher may lose the status once it has passed a signal on. Its proxy has the ranks.
        os.kill(ranks_of(SimpleNamespace(pid=ranks_of(process)[0]))[0], signal.SIGUSR1)
    assert "stopped on request" in finish(process, 3)[1] and not (tmp_path / "job0.tsv").exists()
    resumed = run(tmp_path, job, ranks=3)
    assert resumed.report["run"]["resumed_from"] > 0 and set(resumed.column("turns").values()) == {301}


def copy_checkpoint(stored, folder):
    """Returns its superstep."""
    (folder / "saved").mkdir()
    for path in stored.iterdir():
        (folder / "saved" / path.name).write_bytes(path.read_bytes())
    manifest, = stored.glob("*.manifest")
    return int(manifest.stem.split("-")[1])


@pytest.mark.parametrize("name", sorted(path.parent.name for path in SOURCE.glob("test/frozen/1/*/*.manifest")))
def test_checkpoints_of_release_1(tmp_path, name):
    stored = SOURCE / "test/frozen/1"
    superstep = copy_checkpoint(stored / name, tmp_path)
    dataset = {"path": str(stored / ("acyclic.csv" if name == "toposort" else "graph.csv"))}
    if name == "search":
        dataset["vertices"] = str(stored / "values.csv")
    job = {"program": name, "params": every_program("Ada").get(name, {}), "dataset": dataset}
    resumed, unbroken = run(tmp_path, {**job, **SAVING}, ranks=3), run(tmp_path, job)
    assert resumed.report["run"]["resumed_from"] == superstep and "warning" not in resumed.errors
    assert_same_table(unbroken.table, resumed.table)
    assert resumed.result == pytest.approx(unbroken.result)


def test_a_released_program_serves_only_its_own_checkpoint(tmp_path):
    stored = SOURCE / "test/frozen/1"
    superstep = copy_checkpoint(stored / "triangles", tmp_path)
    job = {"program": "triangles", "dataset": str(stored / "graph.csv"), **SAVING}
    fail(tmp_path, {**job, "program": "msf"}, 2, "another program")
    earlier, resumed = run_all(tmp_path, [{**job, "program": "kcore"}, job], ranks=2)
    assert (earlier.report["run"]["resumed_from"], resumed.report["run"]["resumed_from"]) == (None, superstep)
    assert run(tmp_path, job).report["run"]["supersteps"] == 1


def test_each_program_of_release_1_has_a_frozen_checkpoint():
    assert len(list(SOURCE.glob("test/frozen/1/*/*.manifest"))) == 15


def test_format_1_cannot_tell_how_repeats_were_read(tmp_path):
    stored = SOURCE / "test/frozen/1/two_way"
    copy_checkpoint(stored / "wcc", tmp_path)
    got = run(tmp_path, {"program": "wcc", "dataset": {"path": str(stored / "graph.txt"), "repeats": "keep"}, **SAVING})
    assert got.report["run"]["resumed_from"] and got.errors.count("is in format 1") == 1


@pytest.mark.parametrize("name", ["answers", "finished"])
def test_checkpoints_in_format_2(tmp_path, name):
    stored = SOURCE / "test/frozen/2"
    superstep = copy_checkpoint(stored / name, tmp_path)
    job = {"program": compile_plugin(stored / "last_words.c", tmp_path), "dataset": str(stored / "ring.txt"), **SAVING}
    resumed = run(tmp_path, job, ranks=3)
    assert resumed.report["run"]["resumed_from"] == superstep and "warning" not in resumed.errors
    assert resumed.column("value", int) == {1: 102, 2: 203, 4: 405, 5: 500}


RELEASE_2 = json.loads((SOURCE / "test/frozen/2/programs/jobs.json").read_text())


@pytest.mark.parametrize("name", RELEASE_2)
def test_checkpoints_of_release_2(tmp_path, name):
    stored = SOURCE / "test/frozen/2"
    for file in ("flights.csv", "cities.csv", "acyclic.txt"):
        shutil.copyfile(stored / file, tmp_path / file)
    for file in (stored / "programs" / name).glob("**/checkpoint-*"):
        copy = tmp_path / "saved" / file.relative_to(stored / "programs" / name)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copy)
    resumed, unbroken = run(tmp_path, {**RELEASE_2[name], **SAVING}, ranks=3), run(tmp_path, RELEASE_2[name])
    assert resumed.report["steps"][-1]["resumed_from"] > 0 and "warning" not in resumed.errors
    assert_same_table(unbroken.table, resumed.table)
    assert resumed.result == pytest.approx(unbroken.result)


def test_a_short_soak(tmp_path):
    assert soak.soak(tmp_path, kills=6, seed=1)["kills"] >= 6
