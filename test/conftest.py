import functools

import pytest

from harness import SOURCE, compile_plugin


@pytest.fixture(scope="session")
def plugin(tmp_path_factory):
    """Builds a test plugin or an example by its name, with a plain C compiler."""
    folder = tmp_path_factory.mktemp("plugins")

    @functools.cache
    def build(name):
        source = SOURCE / "test/plugins" / f"{name}.c"
        return compile_plugin(source if source.exists() else SOURCE / "docs/examples" / f"{name}.c", folder)

    return build


@pytest.fixture
def job_of(tmp_path):
    """Builds a job from the body of `compute`, the descriptor's members, and what comes before them."""

    def build(body, members="", before="", graph="1 2\n2 3\n3 4\n", state="int64_t", include=SOURCE / "include",
              flags=()):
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
        return {"program": compile_plugin(tmp_path / "corner.c", tmp_path, include, ("cc", *flags)),
                "dataset": "g.txt", "partitioner": "hash"}

    return build


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter and not hasattr(config, "workerinput"):
        passed, failed, errors = (len(reporter.stats.get(kind, [])) for kind in ("passed", "failed", "error"))
        print(f"{passed} passed, {failed + errors} failed")
