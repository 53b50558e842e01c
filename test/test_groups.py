"""The plugin interface's groups, drawn neighbours, numbered vertices, and vectors that end early."""
import random
from collections import Counter

import pytest

from graphs import Sample, random_graph, random_layout
from harness import ALWAYS_THREADS, TINY_PIECES, fail, run, run_all

OUT, IN, BOTH = range(3)


def sights(sample, direction, sums, weighted, removal):
    """What plugins/grouping.c should emit."""
    arcs = list(sample.network().to_directed().edges(data="weight"))
    seen = arcs * (direction != IN or not sample.directed)
    seen += [(b, a, weight) for a, b, weight in arcs if direction != OUT and sample.directed]
    labels, masses, rows = {v: v for v in sample.vertices}, dict.fromkeys(sample.vertices, 0), []
    woken = set()
    for step in range(7):
        changing = {v for v in labels if v % (1 + step * step) == 0 and step < 6}
        running = (changing | woken) & set(labels)
        for v in running:
            for kind in (0, 2):
                weights = Counter({labels[v]: 0})
                for a, b, weight in seen:
                    if b == v and a in labels and (kind == 0 or (a % 2 == v % 2 if step else a == v)):
                        weights[labels[a]] += weight if weighted else 1
                for label, weight in weights.items():
                    members = [u for u in labels if labels[u] == label and sums]
                    rows.append([step, v, kind + (label == labels[v]), label, len(members),
                                 sum(masses[u] for u in members), weight])
        for v in changing:
            labels[v], masses[v] = (v + step) % 7 * 100 - 200, v + step
        labels = {v: label for v, label in labels.items() if not (step == removal and v % 5 == 0 and v in running)}
        woken = {b for a, b, _ in seen
                 if step != 2 and a in changing and {a, b} <= labels.keys() and labels[a] != labels[b]}
    return sorted(rows)


@pytest.mark.parametrize("seed", range(8))
def test_every_kind_of_group(tmp_path, plugin, seed):
    rng = random.Random(seed)
    ranks, sample = 1 + seed % 4, random_graph(rng, seed != 5, 120)
    cases = [{"direction": direction, "sums": sums, "weighted": rng.random() < 0.5,
              "removal": rng.choice([-1, -1, 1, 3])} for direction in (OUT, IN, BOTH) for sums in (False, True)]
    jobs = [{"program": plugin("grouping"), "params": params, "dataset": sample.dataset(tmp_path),
             **random_layout(rng, ranks)} for params in cases]
    stopped = {**jobs[seed % 6], "checkpoint": {"path": "saved", "every_supersteps": 1}}
    fail(tmp_path, {**stopped, "max_supersteps": 1 + seed % 5, **random_layout(rng, 2)}, 1, "max_supersteps", ranks=2)
    results = run_all(tmp_path, [stopped, *jobs], ranks=ranks, env=ALWAYS_THREADS if seed < 4 else TINY_PIECES)
    assert results[0].report["run"]["resumed_from"]
    for params, got in zip([cases[seed % 6], *cases], results):
        assert [list(map(float, row)) for row in got.table[1:]] == sights(sample, **params)


def test_a_groups_weight_does_not_depend_on_the_order_of_edges(tmp_path, job_of):
    rng = random.Random(1)
    edges = [(a, b, rng.choice([-1, 1]) * rng.lognormvariate(0, 5))
             for a in range(60) for b in rng.sample(range(60), a)]
    job = job_of(
        """if (step == 0) { bsp_join(v, 0, 0, 0); bsp_sleep_until(v, 1); }
           *state = bsp_near_groups(v, 0).own->weight;""",
        '.view = BSP_WEIGHTED, .channels = {{BSP_GROUPS, .direction = BSP_IN}}, .columns = {{"sum", BSP_REAL}}',
        graph="".join(f"{a} {b} {weight}\n" for a, b, weight in edges), state="double")
    got = run(tmp_path, job)
    assert got.table == run(tmp_path, job, ranks=2).table == run(tmp_path, job, ranks=3).table
    for v, total in got.column("sum").items():
        weights = [weight for a, _, weight in edges if a == v]
        assert total == pytest.approx(sum(weights), abs=1e-11 * max(map(abs, weights), default=0))


@pytest.mark.parametrize("ranks, direction", [(1, "BSP_OUT"), (2, "BSP_IN"), (3, "BSP_OUT")])
def test_a_draw_takes_the_edge_at_its_fraction(tmp_path, job_of, ranks, direction):
    sample = random_graph(random.Random(ranks), True)
    job = job_of(
        """if (step == 0) bsp_draw_neighbor(v, 0, id * 7 % 300, id % 8 / 8.0);
           *state = bsp_drawn_neighbor(v, 0) ? *bsp_drawn_neighbor(v, 0) : -1 - step;""",
        f".channels = {{{{BSP_DRAWS, .direction = {direction}}}}}")
    graph = sample.network() if direction == "BSP_OUT" else sample.network().reverse()
    rows = {v: sorted(graph[v * 7 % 300]) or [-2] for v in graph}
    got = run(tmp_path, {**job, "dataset": sample.dataset(tmp_path), "partitioner": "regions"}, ranks=ranks)
    assert got.column("value", int) == {v: row[v % 8 * len(row) // 8] for v, row in rows.items()}


@pytest.mark.parametrize("ranks, change", [(1, "bsp_remove_self(v)"), (2, "bsp_remove_self(v)"),
                                           (3, "bsp_merge_into(v, 1)")])
def test_a_draw_sees_the_changed_graph(tmp_path, job_of, ranks, change):
    job = job_of(
        f"""if (step == 0) id == 2 ? {change} : bsp_draw_neighbor(v, 0, id == 1 ? 2 : 3, id == 4 ? 0.75 : 0);
            *state = bsp_drawn_neighbor(v, 0) ? *bsp_drawn_neighbor(v, 0) : -step;""",
        ".view = BSP_UNDIRECTED | BSP_SIMPLE, .channels = {{BSP_DRAWS}}")
    assert run(tmp_path, job, ranks=ranks).column("value", int) == {1: -1, 3: 1 if ranks == 3 else 4, 4: 4}


@pytest.mark.parametrize("ranks, count", [(1, 50), (2, 3000), (4, 3000), (4, 2)])
def test_vertices_are_enumerated_by_key_and_id(tmp_path, job_of, ranks, count):
    job = job_of("*state = id * id % 11 - 5;", ".master = master",
                 "static void master(bsp_master *m) { bsp_enumerate(m, 0); }")
    ids = random.Random(count).sample(range(-9000, 9000), count)
    got = run(tmp_path, {**job, "dataset": Sample(ids, [(ids[0], ids[1], 1)], True).dataset(tmp_path)}, ranks=ranks)
    assert got.column("value", int) == {v: place for place, v in enumerate(sorted(ids, key=lambda v: (v * v % 11, v)))}


def test_a_vector_ends_at_its_length(tmp_path, job_of):
    job = job_of("state[0] = id - 2; state[1] = INT64_MIN;",
                 '.columns = {{"x", BSP_INT, .width = &width, .length = length}}',
                 "static int64_t width = 2; static int64_t length(const void *row) { return *(const int64_t *)row; }",
                 graph="1 2\n3 4\n5 5\n")
    least = str(-2**63)
    assert run(tmp_path, job, ranks=2).table[1:] == [
        ["1", "", ""], ["2", "", ""], ["3", "1", ""], ["4", "2", least], ["5", "3", least]]


@pytest.mark.parametrize("body, master, says", [
    ("bsp_join(v, 0, 1, 0); bsp_move(v, 0, 2, 0);", "", "bsp_move: a group was joined on channel 0 already"),
    ("bsp_join(v, 1, 1, 0);", "", "bsp_join: channel 1 is declared with another type"),
    ("*state = bsp_near_groups(v, 16).own->label;", "", "bsp_near_groups: channel 16 is not declared"),
    ("bsp_near_groups_within(v, 0, -1);", "", "bsp_near_groups_within: channel -1 is not declared"),
    ("bsp_own_group(v, 1);", "", "bsp_own_group: channel 1 is declared with another type"),
    ("bsp_broadcast_signal(v, 0);", "", "channel 0 is declared with another type"),
    ("bsp_send_int(v, 1, 1, 1);", "", "channel 1 is declared with another type"),
    ("bsp_drawn_neighbor(v, 0);", "", "bsp_drawn_neighbor: channel 0 is declared with another type"),
    ("bsp_draw_neighbor(v, 1, 1, 1);", "", "expected a fraction from 0 to below 1, but found 1"),
    ("bsp_draw_neighbor(v, 1, 1, NAN);", "", "expected a fraction"),
    ("bsp_draw_neighbor(v, 1, 1, 0); bsp_draw_neighbor(v, 1, 1, 0);", "", "channel 1 was drawn on already"),
    ("if (step == 0) bsp_draw_neighbor(v, 1, 99, 0);", "", "drew a neighbour of the id 99"),
    ("", "bsp_enumerate(m, 1);", "outside the state"),
    ("", "bsp_enumerate(m, 0); bsp_enumerate(m, 0);", "at most once")])
def test_misuse_of_groups_and_draws_fails(tmp_path, job_of, body, master, says):
    job = job_of(body, ".master = master, .channels = {{BSP_GROUPS}, {BSP_DRAWS}}",
                 f"static void master(bsp_master *m) {{ {master} }}")
    fail(tmp_path, job, 1, says, ranks=1 + ("99" in body))


@pytest.mark.parametrize("members, says", [
    (".channels = {{BSP_GROUPS, BSP_MIN}}", "no combiner but BSP_SUM"),
    (".channels = {{BSP_GROUPS, .lookup = true}}", "no `combine`, `lookup`"),
    (".channels = {{BSP_DRAWS, .direction = BSP_BOTH}}", "go by BSP_OUT or BSP_IN"),
    (".view = BSP_ANY_ORDER, .channels = {{BSP_DRAWS}}", "without BSP_ANY_ORDER"),
    (".view = BSP_WEIGHTED, .channels = {{BSP_DRAWS, .weight = BSP_MULTIPLY_WEIGHT}}", "BSP_NONNEGATIVE"),
    ('.columns = {{"x", BSP_INT, .length = (int64_t (*)(const void *))1}}', "a `length` is for a vector")])
def test_groups_and_draws_that_are_declared_wrongly(tmp_path, job_of, members, says):
    fail(tmp_path, job_of("", members), 2, says)


def test_joins_and_draws_are_traced(tmp_path, job_of):
    job = job_of("if (step == 0) { bsp_move(v, 0, 10 * id, 5); bsp_draw_neighbor(v, 1, 3, 0); }",
                 ".channels = {{BSP_GROUPS}, {BSP_DRAWS}}")
    errors = run(tmp_path, job, flags=("--trace", "2")).errors
    for text in ("joins group 20 on channel 0, with a mass of 5", "draws on channel 1: a neighbour of 3",
                 "channel 0 brings word of a neighbour's move", "channel 1 brings 4"):
        assert text in errors
