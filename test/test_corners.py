"""What a program may do at the edges of the interface, each in a plugin of a few lines."""
import pytest

from harness import SOURCE, compile_plugin, run

LAYOUTS = pytest.mark.parametrize("ranks", [1, 3])


@pytest.fixture
def job_of(tmp_path):
    """Builds a job from the body of `compute`, the descriptor's members, and what comes before them."""

    def build(body, members="", before="", graph="1 2\n2 3\n3 4\n", state="int64_t", include=SOURCE / "include"):
        columns = "" if ".columns" in members else '.columns = {{"value", BSP_INT}},'
        (tmp_path / "corner.c").write_text(f"""#include <bsprun.h>
            {before}
            static void compute(bsp_vertex *v, {state} *state) {{
                __attribute__((unused)) int64_t step = bsp_superstep(v), id = bsp_self(v);
                bsp_halt(v);
                {body}
            }}
            BSP_PROGRAM({state}, compute) = {{{columns} {members}}};""")
        (tmp_path / "g.txt").write_text(graph)
        return {"program": compile_plugin(tmp_path / "corner.c", tmp_path, include), "dataset": "g.txt",
                "partitioner": "hash"}

    return build


def values(tmp_path, job, **options):
    return run(tmp_path, job, **options).column("value", int)


@LAYOUTS
@pytest.mark.parametrize("view, change, states", [
    ("BSP_WEIGHTED", "bsp_add_edge(v, 1, 2, 1);", 10_56),
    ("BSP_WEIGHTED", "bsp_add_edge(v, 1, 2, 5); bsp_add_edge(v, 1, 2, 7);", 56_50_70),
    ("BSP_WEIGHTED", "bsp_remove_edge(v, 2); bsp_add_edge(v, 1, 2, 5);", 50),
    ("BSP_WEIGHTED | BSP_UNDIRECTED", "bsp_add_edge(v, 2, 1, 1);", 10_56),
    ("BSP_WEIGHTED | BSP_SIMPLE", "bsp_add_edge(v, 1, 2, 1);", 10),
    ("BSP_WEIGHTED | BSP_SIMPLE", "bsp_add_edge(v, 1, 2, 7);", 56),
    ("0", "bsp_add_edge(v, 1, 2, 1);", 16_10),
])
def test_a_state_stays_with_its_edge(tmp_path, job_of, ranks, view, change, states):
    """The value has two digits for each edge: its weight and its state."""
    job = job_of(f"""
        bsp_edge_list edges = bsp_edges(v, BSP_OUT);
        if (id == 1 && step == 0) {{ *(char *)edges.states = 6; {change} bsp_sleep_until(v, 1); }}
        for (size_t i = 0; step && i < edges.count; i++)
            *state = *state * 100 + 10 * (int)edges.weights[i] + ((char *)edges.states)[i];""",
                 f".view = {view}, .edge_size = 1", graph="1 2 5\n")
    assert values(tmp_path, job, ranks=ranks)[1] == states
