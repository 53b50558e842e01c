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


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter and not hasattr(config, "workerinput"):
        passed, failed, errors = (len(reporter.stats.get(kind, [])) for kind in ("passed", "failed", "error"))
        print(f"{passed} passed, {failed + errors} failed")
