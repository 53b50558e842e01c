import faulthandler
import functools
import os
import tempfile

import pytest

from harness import BUILD, ENVIRONMENT, LEAKS_ALLOWED, SECONDS, SOURCE, call, compile_plugin, make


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


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """The variables of a user who has installed this build, away from the source."""
    root = tmp_path_factory.mktemp("installed")
    make("install", f"DESTDIR={root}")
    (command, ), (package, ) = root.glob("**/bin/bsprun"), root.glob("**/bsprun/py.typed")
    assert "bsprun" in call(command, "--version")[0]
    return {"PATH": f"{command.parent}:{os.environ['PATH']}", "PYTHONPATH": str(package.parent.parent),
            "PKG_CONFIG_PATH": str(next(root.glob("**/bsprun.pc")).parent), "PKG_CONFIG_SYSROOT_DIR": str(root),
            "CPATH": str(next(root.glob("**/bsprun.h")).parent), "XDG_CACHE_HOME": str(root / "cache"),
            **LEAKS_ALLOWED}


@pytest.fixture
def in_python(tmp_path, monkeypatch):
    """Has the package call this build, under a time-out, and checks that it leaves no temporary file."""
    for name, value in {**ENVIRONMENT, "BSPRUN_COMMAND": BUILD / "bsprun", "XDG_CACHE_HOME": tmp_path / "cache",
                        "TMPDIR": tmp_path / "temporary"}.items():
        monkeypatch.setenv(name, str(value))
    monkeypatch.delenv("OMPI_MCA_orte_tmpdir_base")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "temporary").mkdir()
    faulthandler.dump_traceback_later(SECONDS, exit=True, file=2)
    yield
    faulthandler.cancel_dump_traceback_later()
    assert not [*tmp_path.glob("temporary/bsprun-[!c]*"), *tmp_path.glob("cache/bsprun/b*-*")]


@pytest.fixture
def with_mpi(monkeypatch):
    for name, value in LEAKS_ALLOWED.items():
        monkeypatch.setenv(name, value)


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter and not hasattr(config, "workerinput"):
        passed, failed, errors = (len(reporter.stats.get(kind, [])) for kind in ("passed", "failed", "error"))
        print(f"{passed} passed, {failed + errors} failed")
