"""Random programs give one table at every layout, and across a resume.

A round is one graph and a dozen programs from plugins/random.c, and its number is its seed. For a long run:

    BSPRUN_ROUNDS=100:2000 make check ONLY=random_programs
"""
import os
import random

import pytest

from graphs import Sample, random_graph, random_layout
from harness import ALWAYS_THREADS, SOURCE, compile_plugin, fail, run_all

ROUNDS = range(*map(int, os.environ.get("BSPRUN_ROUNDS", "0:8").split(":")))
PROGRAMS_IN_A_ROUND = 12


def draw_graph(rng, number):
    """Mostly one with hubs. The lattice is large enough for thin frontiers."""
    directed = rng.random() < 0.7
    if number % 8 != 7:
        return random_graph(rng, directed, rng.choice([50, 300, 1200]))
    size = 7000
    return Sample(list(range(size)), [(v, (v + step) % size, rng.randrange(1, 9) / 4) for v in range(size)
                                      for step in (1, 80)], directed)


def draw_environment(rng):
    return {**({"BSPRUN_PIECE_BYTES": "2000"} if rng.random() < 0.3 else {}), **rng.choice([{}, ALWAYS_THREADS])}


def assert_same_answers(wanted, got):
    for one, other in zip(wanted, got):
        assert (one.table == other.table, one.result) == (True, other.result), other.report["job"]


@pytest.mark.parametrize("number", ROUNDS)
def test_random_programs(tmp_path, plugin, number):
    rng = random.Random(number)
    sample = draw_graph(rng, number)
    dataset = {**sample.dataset(tmp_path), "repeats": rng.choice(["min", "sum", "keep"])}
    jobs = [{
        "program": plugin("random"), "dataset": dataset, "params":
        {"seed": number * PROGRAMS_IN_A_ROUND + place, "vertices": len(sample.vertices)}
    } for place in range(PROGRAMS_IN_A_ROUND)]

    def run_on(ranks, jobs):
        return run_all(tmp_path, [{**job, **random_layout(rng, ranks)} for job in jobs], ranks=ranks,
                       env=draw_environment(rng))

    wanted = run_all(tmp_path, [{**job, "threads": 1} for job in jobs])
    assert len({got.result["digest"] for got in wanted}) == len(jobs)
    for env in ({}, ALWAYS_THREADS):
        assert_same_answers(wanted, run_all(tmp_path, [{**job, "threads": 3} for job in jobs], env=env))
    for ranks in (2, rng.randint(3, 5)):
        assert_same_answers(wanted, run_on(ranks, jobs))

    for place, (job, unbroken) in enumerate(zip(jobs, wanted)):
        supersteps, ranks = rng.randrange(1, unbroken.report["run"]["supersteps"]), rng.choice([1, 1, 1, 1, 2, 3])
        job["checkpoint"] = {"path": f"saved{place}", "every_supersteps": supersteps}
        fail(tmp_path, {**job, **random_layout(rng, ranks), "max_supersteps": supersteps}, 1, "max_supersteps",
             ranks=ranks)
    resumed = run_on(rng.randint(1, 4), jobs)
    assert all(got.report["run"]["resumed_from"] for got in resumed)
    assert_same_answers(wanted, resumed)


@pytest.mark.parametrize("number", ROUNDS[::2])
def test_random_programs_built_with_the_released_header(tmp_path, plugin, number):
    """That header inlines no send, so it is the reference for those that are."""
    rng = random.Random(number)
    sample = draw_graph(rng, number)
    released = compile_plugin(SOURCE / "test/plugins/random.c", tmp_path, SOURCE / "test/frozen/1")
    jobs = [{
        "dataset": {**sample.dataset(tmp_path), "repeats": "keep"}, "params":
        {"seed": number * PROGRAMS_IN_A_ROUND + place, "vertices": len(sample.vertices), "first_version": True}
    } for place in range(PROGRAMS_IN_A_ROUND)]
    wanted = run_all(tmp_path, [{**job, "program": released} for job in jobs], env=draw_environment(rng))
    for ranks in (1, 2):
        got = run_all(tmp_path, [{**job, "program": plugin("random")} for job in jobs], ranks=ranks)
        assert_same_answers(wanted, got)
