"""A program that contracts its graph by a label, and results that are lists."""
import random
from collections import Counter

import networkx as nx
import pytest

from graphs import random_graph, random_layout
from harness import TINY_PIECES, fail, run, run_all


def coarsened(sample, levels):
    graph, group_of = nx.Graph(sample.network()), {v: v for v in sample.vertices}
    counts = [len(graph)]
    for _ in range(levels):
        labels = {v: min([v, *graph[v]]) for v in graph}
        graph, group_of = nx.relabel_nodes(graph, labels), {v: labels[group] for v, group in group_of.items()}
        counts.append(len(graph))
    sizes = Counter(group_of.values())
    return [[str(v), str(group), str(sizes[group])] for v, group in group_of.items()], counts


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_the_example_carries_groups_back_from_any_level(tmp_path, plugin, ranks):
    rng = random.Random(ranks)
    sample = random_graph(rng, ranks != 2, sparse_ids=ranks == 3)
    cases = [(levels, random_layout(rng, ranks)) for levels in (1, 2, 3, 70)]
    results = run_all(tmp_path, [{
        "program": plugin("coarsen"), "params": {"levels": levels}, "dataset": sample.dataset(tmp_path), **layout
    } for levels, layout in cases], ranks=ranks, env=TINY_PIECES)
    for (levels, _), got in zip(cases, results):
        assert (got.table[1:], got.result["vertices"]) == coarsened(sample, levels)


def test_a_contracted_run_resumes_on_other_ranks(tmp_path, plugin):
    sample = random_graph(random.Random(4), True)
    job = {"program": plugin("coarsen"), "params": {"levels": 5}, "dataset": sample.dataset(tmp_path),
           "checkpoint": {"path": "saved", "every_supersteps": 1}}
    fail(tmp_path, {**job, "max_supersteps": 2}, 1, "max_supersteps", ranks=3)
    fail(tmp_path, {**job, "max_supersteps": 4}, 1, "max_supersteps")
    got = run(tmp_path, job, ranks=2)
    assert got.report["run"]["resumed_from"] == 4 and (got.table[1:], got.result["vertices"]) == coarsened(sample, 5)


@pytest.mark.parametrize("ranks", [1, 2])
def test_weights_add_up_and_a_run_goes_on_after_expanding(tmp_path, job_of, ranks):
    job = job_of(
        """if (step == 0) *state = 100 + id / 3;
           if (step == 1) bsp_broadcast_real(v, 0, 1);
           if (step == 2) *state = 1000 * *state + (int64_t)bsp_message_real(v, 0);
           if (step == 3) *state += 100 * bsp_input_int(v, &own) * (bsp_in_degree(v) > 0);
           if (step < 3) bsp_sleep_until(v, step + 1);""",
        """.view = BSP_WEIGHTED, .params = {BSP_PARAM(own, "")}, .master = master, .add_member = add,
           .carry_back = back, .channels = {{BSP_REAL, BSP_SUM, .weight = BSP_MULTIPLY_WEIGHT}}""",
        """static bsp_input own = {BSP_INT, "id"};
           static void add(void *group, const void *member) { *(int64_t *)group += 1; }
           static void back(void *state, const void *group, bsp_id id) { *(int64_t *)state = *(int64_t *)group; }
           static void master(bsp_master *m) {
               if (m->superstep == 0) bsp_contract(m, 0);
               if (m->superstep == 2) bsp_expand(m);
           }""", graph="1 2 50\n1 3 2\n2 4 3\n5 2 7\n4 5 60\n")
    assert run(tmp_path, job, ranks=ranks).column("value", int) == {1: 2007, 2: 2207, 3: 3305, 4: 3405, 5: 3505}


@pytest.mark.parametrize("body, master, says", [
    ("", "bsp_contract(m, 4);", "outside the state"), ("", "bsp_expand(m);", "not contracted"),
    ("", "bsp_contract(m, 0); bsp_expand(m);", "at most once"),
    ("if (step == 1) bsp_remove_self(v);", "if (m->superstep == 0) bsp_contract(m, 0);", "mixes bsp_contract"),
    ("bsp_input_int(v, &own);", "bsp_contract(m, 0);", "while the graph is contracted"),
    ("bsp_append_real(v, 0, 0, 1);", "", "aggregator 0 is no BSP_LIST with items of that type"),
    ("", "bsp_append_int(m, 0, -1, 1);", "the place must be from 0"),
    ("bsp_aggregate_int(v, 0, 1);", "", "aggregator 0 is declared with another type"),
    ("for (int i = 0; i < 300000; i++) bsp_append_int(v, 1, 0, i);", "", '"all" has more than 1048576 items')])
def test_misuse_of_levels_and_lists_fails(tmp_path, job_of, body, master, says):
    members = """.master = master, .params = {BSP_PARAM(own, "")}, .aggregators = {
        {BSP_LIST, BSP_SUM, "sums", .item = BSP_INT}, {BSP_LIST, .result = "all", .item = BSP_INT}}"""
    before = f'static bsp_input own = {{BSP_INT, "id"}}; static void master(bsp_master *m) {{ {master} }}'
    fail(tmp_path, job_of(body, members, before), 1, says)


@pytest.mark.parametrize("ranks", [1, 3])
def test_lists_are_in_order_at_any_layout(tmp_path, job_of, ranks):
    job = job_of(
        """bsp_append_int(v, 0, -bsp_degree(v), id); bsp_append_real(v, 1, 2 * bsp_degree(v), id / 2.0);
           bsp_append_int(v, 2, 1 + id % 2, id);""",
        """.aggregators = {{BSP_LIST, .result = "by_degree", .item = BSP_VERTEX},
           {BSP_LIST, BSP_SUM, "sums", .item = BSP_REAL}, {BSP_LIST, BSP_MAX, "last", .item = BSP_VERTEX},
           {BSP_LIST, .result = "none", .item = BSP_INT}}""", graph="c a\nc b\nb d\n")
    assert run(tmp_path, job, ranks=ranks).result == {
        "by_degree": ["c", "b", "a", "d"], "sums": [1.5, 0, 0.5, 0, 1], "last": [None, "c", "d"], "none": []}
