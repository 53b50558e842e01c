"""The ways in which bsprun reaches a user: the quickstart, `make install` and pip."""
import importlib.util
import os
import re
import shutil
import sys

import pytest

from harness import SOURCE, call, make, write_script

CALLS = '''
import sys
import bsprun, networkx, pandas

ranks = int(sys.argv[1])
edges = pandas.DataFrame({"source": [7, 8, 9, 1], "target": [8, 9, 7, 2], "weight": [1, 2, 5, 1]})
people = pandas.DataFrame({"id": [7, 8, 9, 10], "age": [30, 40, 50, 60]})

got = bsprun.run("pagerank", edges, iterations=10, ranks=ranks, job={"edges_output": "roads.parquet"})
assert abs(got["rank"].sum() - 1) < 1e-9 and got.attrs["report"]["run"]["ranks"] == ranks
got = bsprun.run("sssp", "roads.parquet", source=7, ranks=ranks, dataset={"directed": False})
assert got.loc[9, "distance"] == 3
got = bsprun.run([{"program": "wcc"}, {"keep_largest": "component"}, {"program": "leiden"}], edges, vertices=people,
                 ranks=ranks)
assert list(got.index) == [7, 8, 9] and list(got) == ["component", "community"]
got = bsprun.run(bsprun.compile("""#include <bsprun.h>
    static void compute(bsp_vertex *v, int64_t *degree) { *degree = bsp_degree(v); bsp_halt(v); }
    BSP_PROGRAM(int64_t, compute) = {.columns = {{"degree", BSP_INT}}};"""), networkx.star_graph(2), ranks=ranks)
assert list(got["degree"]) == [2, 1, 1]
assert not any("libmpi" in line for line in open("/proc/self/maps"))
print(bsprun.__file__)
'''


@pytest.mark.parametrize("ranks", [1, 2])
def test_python_from_an_install(tmp_path, installed, ranks):
    """The package finds the command that came with it, which is not on PATH here."""
    printed = call(sys.executable, "-c", CALLS, ranks, cwd=tmp_path, env={**installed, "PATH": os.environ["PATH"]})[0]
    assert printed.startswith(installed["PYTHONPATH"])


def test_the_install_has_the_whole_package_and_leaves_none_of_it(tmp_path):
    make("install", f"DESTDIR={tmp_path}")
    package = next(tmp_path.glob("**/bsprun/py.typed")).parent
    assert {path.name for path in package.glob("*.py")} == {path.name for path in SOURCE.glob("python/bsprun/*.py")}
    call(sys.executable, "-m", "compileall", "-q", package)
    make("uninstall", f"DESTDIR={tmp_path}")
    assert not package.exists() and not [path for path in tmp_path.glob("**/*") if not path.is_dir()]


@pytest.mark.skipif(not all(map(importlib.util.find_spec, ("pip", "setuptools", "wheel"))), reason="needs pip")
def test_python_from_pip(tmp_path, installed):
    for folder, _, _ in os.walk(shutil.copytree(SOURCE / "python", tmp_path / "python")):
        os.chmod(folder, 0o755)
    call(sys.executable, "-m", "pip", "install", "--no-index", "--no-build-isolation", "--no-deps", "--no-cache-dir",
         "--target", tmp_path / "packages", tmp_path / "python")
    metadata = next(tmp_path.glob("packages/bsprun-*/METADATA")).read_text()
    assert re.findall(r"Requires-Dist: (\w+)", metadata) == ["numpy", "pandas"]
    printed = call(sys.executable, "-c", CALLS, 1, cwd=tmp_path,
                   env={**installed, "PYTHONPATH": str(tmp_path / "packages")})[0]
    assert printed.startswith(str(tmp_path / "packages")) and (tmp_path / "packages/bsprun/py.typed").exists()


def quickstart(folder, failing, status, *words, without=()):
    """On a mock of a fresh machine, whose tools each print 200 lines."""
    for name in ("bin", "tools"):
        (folder / name).mkdir()
    for name in ("quickstart", "install-packages"):
        shutil.copy(SOURCE / "tools" / name, folder / "tools")
    scripts = {name: f"seq -f '{name} says %g' 200; test {name} != '{failing}'"
               for name in ("apt-get", "configure", "make")}
    scripts["configure"] += "".join(f"; echo 'configure: WARNING: going without {part}'" for part in without)
    scripts |= {"dpkg-query": "exit 1", "sudo": 'exec "$@"', "mpirun": "echo the summary",
                "autoreconf": "cp bin/configure ."}
    for name, script in scripts.items():
        write_script(folder / "bin" / name, script)
    return call(folder / "tools/quickstart", *words, env={"PATH": f"{folder}/bin:{os.environ['PATH']}"}, status=status)


def test_the_quickstart_prints_a_few_lines(tmp_path):
    output, errors = quickstart(tmp_path, None, 0)
    assert len(output.splitlines()) <= 6 and "the summary" in output and not errors
    assert "make says 1\n" in (tmp_path / "build/quickstart.log").read_text()


@pytest.mark.parametrize("words, shown", [([], ["bspreport"]), (["check"], ["make check", "bspreport"])])
def test_the_quickstart_warns_only_of_what_it_should_have_installed(tmp_path, words, shown):
    errors = quickstart(tmp_path, None, 0, *words, without=["make check", "bspreport"])[1]
    assert errors.splitlines() == [f"configure: WARNING: going without {part}" for part in shown]


@pytest.mark.parametrize("failing", ["apt-get", "configure", "make"])
def test_the_quickstart_shows_the_log_of_what_failed(tmp_path, failing):
    output, errors = quickstart(tmp_path, failing, 1)
    *log, last = errors.splitlines()
    assert {line.split()[0] for line in log} == {failing} and log[-1].endswith("200") and "failed" in last
    assert "the summary" not in output
