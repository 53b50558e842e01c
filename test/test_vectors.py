"""Channels and columns whose width is set at run time."""
import itertools
import random

import numpy as np
import pytest

from graphs import random_graph, random_layout
from harness import ALWAYS_THREADS, BUILD, TINY_PIECES, call, fail, run, run_all


def sums_heard(sample, width, direction=0, weighted=False, by_id=False, reals=False, widened=False):
    arcs = list(sample.network().edges(data="weight"))
    arcs = arcs * (direction != 1) + [(b, a, w) for a, b, w in arcs] * (direction != 0)
    heard = np.zeros((len(sample.vertices), width))
    for (step, stride), (a, b, w) in itertools.product(enumerate([1, 97, 2]), arcs):
        if a % stride == 0:
            heard[b] += ((a + step + np.arange(width)) % 7 - 2) * (w if weighted else 1)
    return heard.tolist()


def vectors_in(got):
    return [[float(cell) for cell in row[1:]] for row in got.table[1:]]


@pytest.mark.parametrize("ranks, exchange", [(1, "hubs"), (2, "flat"), (3, "hubs"), (4, "hierarchical")])
def test_every_kind_of_vector_is_summed(tmp_path, plugin, ranks, exchange):
    rng = random.Random(ranks)
    sample = random_graph(rng, True)
    ways = itertools.cycle([{}, {"weighted": True}, {"by_id": True},
                            {"direction": 1, "weighted": True}, {"direction": 2}])
    cases = [{"width": width, "reals": reals, **way}
             for width in (1, 3, 8, 32, 45, 130) for reals in (False, True) for way in itertools.islice(ways, 3)]
    cases += [{"width": width, "widened": True, **way}
              for width in (1, 39, 130) for way in ({}, {"by_id": True}, {"direction": 2})]
    common = {"program": plugin("sums"), "dataset": sample.dataset(tmp_path), **random_layout(rng, ranks),
              "threads": 2, "exchange": exchange}
    results = run_all(tmp_path, [{**common, "params": case} for case in cases], ranks=ranks,
                      env={**ALWAYS_THREADS, **(TINY_PIECES if ranks == 2 else {})})
    for case, got in zip(cases, results):
        assert vectors_in(got) == sums_heard(sample, **case), case


def test_vectors_are_saved_traced_and_checked(tmp_path, plugin):
    sample = random_graph(random.Random(5), True)
    job = {"program": plugin("sums"), "params": {"width": 70}, "dataset": sample.dataset(tmp_path),
           "checkpoint": {"path": "saved", "every_supersteps": 1}}
    fail(tmp_path, {**job, "max_supersteps": 1}, 1, "max_supersteps", ranks=2)
    got = run(tmp_path, job, ranks=3, flags=["--trace", 0])
    assert got.report["run"]["resumed_from"] == 1 and vectors_in(got) == sums_heard(sample, 70)
    assert "broadcasts on channel 0: [-1 0 1 2 3 4 -2 -1 ...]" in got.errors
    for width in (0, 16385):
        fail(tmp_path, {**job, "params": {"width": width}}, 2, "channel 0 is declared wrongly", "`width`")


def test_a_vector_on_a_channel_of_another_type_fails(tmp_path, job_of):
    fail(tmp_path, job_of("*state = (int64_t)bsp_message_floats(v, 0)[5];", ".channels = {{BSP_REAL, BSP_SUM}}"), 1,
         "bsp_message_floats: channel 0 is declared with another type")
    fail(tmp_path, job_of("*state = (int64_t)bsp_sum_floats(v, 0)[5];", ".channels = {{BSP_REAL}}"), 1,
         "bsp_sum_floats: channel 0 is no BSP_FLOATS channel")


def test_a_programs_vector_hides_a_wider_one_of_the_table(tmp_path):
    (tmp_path / "g.txt").write_text("1 1\n")
    (tmp_path / "v.csv").write_text("id,feature_0,feature_1,feature_2\n1,4,5,6\n")
    job = {"program": "propagate", "params": {"features": ["feature_2", "feature_1"]}, "dataset":
           {"path": "g.txt", "vertices": "v.csv"}, "output": {"path": "job0.tsv", "columns": "feature"}}
    assert run(tmp_path, job).table == [["id", "feature_0", "feature_1"], ["1", "6", "5"]]


@pytest.mark.parametrize("ranks, width", [(1, 3000), (3, 11)])
def test_propagate_averages_a_wide_table_in_two_steps(tmp_path, ranks, width):
    sample = random_graph(random.Random(ranks), True, size=60)
    features = np.random.default_rng(1).integers(0, 9, (60, width))
    names = [f"w{i}" for i in reversed(range(width))]
    rows = [["id", "topic", *names], *([v, "t", *features[v]] for v in range(60))]
    (tmp_path / "f.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    steps = [{"program": "propagate", "params": {"features": "w*", "rounds": 1}, "as": {"feature": "first"}},
             {"program": "propagate", "params": {"features": "first"}}]
    got = run(tmp_path, {"dataset": {**sample.dataset(tmp_path), "vertices": "f.csv"}, "steps": steps,
                         "output": {"path": "job0.tsv", "columns": "feature"}}, ranks=ranks)
    matrix = np.eye(60)
    for a, b, _ in sample.edges:
        matrix[b, a] = 1
    matrix /= matrix.sum(axis=1, keepdims=True)
    assert got.table[0] == ["id", *(f"feature_{i}" for i in range(width))]
    assert np.allclose(vectors_in(got), matrix @ matrix @ matrix @ features, rtol=1e-6)
    assert "real, a vector" in call(BUILD / "bsprun", "--describe", "propagate")[0]
