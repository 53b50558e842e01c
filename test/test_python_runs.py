"""The Python package around its child process: errors, launchers, interruptions, progress and plugins."""
import contextlib
import io
import os
import shutil
import signal
import stat
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

import bsprun
from harness import BUILD, SECONDS, SOURCE, call, finish, is_running, launcher_of, start, write_script

pytestmark = [pytest.mark.usefixtures("in_python"), pytest.mark.filterwarnings("error::bsprun.BsprunWarning")]

EDGES = [(1, 2), (2, 3), (3, 4)]


def source_of(body):
    return f"""#include <bsprun.h>
        #include <signal.h>
        #include <stdio.h>
        #include <stdlib.h>
        #include <unistd.h>
        static void compute(bsp_vertex *v, int64_t *value) {{
            bsp_halt(v);
            {body}
        }}
        BSP_PROGRAM(int64_t, compute) = {{.columns = {{{{"value", BSP_INT}}}}}};"""


def test_the_package_has_the_commands_version():
    assert call(BUILD / "bsprun", "--version")[0].split()[:2] == ["bsprun", bsprun.__version__]


def test_programs_describes_what_is_installed():
    programs = bsprun.programs()
    assert set(programs) == {path.stem for path in SOURCE.glob("programs/*.c")}
    assert programs["pagerank"].parameters["damping"].default == 0.85 and programs["pagerank"].columns[-1] == "rank"
    assert programs["bfs"].parameters["source"].required and programs["bfs"].parameters["parents"].default is False
    assert repr(programs["sssp"]) == call(BUILD / "bsprun", "--describe", "sssp")[0].rstrip()


@pytest.mark.parametrize("program, options, says", [
    ("pagerank", {"dampening": 0.5}, "dampening.*damping.*iterations"), ("pagerang", {}, "pagerank"),
    ("pagerank", {"damping": 2}, "damping"), ("pagerank", {"damping": float("nan")}, "damping"),
    ("bfs", {}, "source"), ("bfs", {"source": 9}, "source.*9"), (7, {}, "program"),
    ([{"program": "wcc"}], {"seed": 1}, "seed.*its step"), ([{"keep": "age > 1"}], {}, "age"),
    ("wcc", {"ranks": 0}, "ranks"), ("wcc", {"mpirun": ""}, "mpirun"), ("wcc", {"threads": "two"}, "threads"),
    ("wcc", {"job": {"partitoner": "hash"}}, "partitioner"), ("wcc", {"dataset": {"directd": False}}, "directed"),
    ("wcc", {"dataset": {"path": "other.csv"}}, "both"), ("wcc", {"vertices": 7}, "vertices"),
    ("wcc", {"directed": False}, 'dataset={"directed"')
])
def test_a_wrong_call(tmp_path, program, options, says):
    with pytest.raises(ValueError, match=says) as error:
        bsprun.run(program, EDGES, **options)
    assert error.type is bsprun.InputError and str(tmp_path) not in str(error.value)


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("body, kind, says", [
    ("if (bsp_self(v) == 3) raise(SIGSEGV);", bsprun.RunError, "vertex 3"),
    ('bsp_fail(v, "no luck");', bsprun.RunError, "no luck"), ('bsp_reject(v, "no use");', bsprun.InputError, "no use"),
    ("raise(SIGKILL);", bsprun.RunError, "signal 9|Killed")
])
def test_a_plugin_cannot_take_python_down(with_mpi, ranks, body, kind, says):
    with pytest.raises(kind, match=says):
        bsprun.run(bsprun.compile(source_of(body)), EDGES, ranks=ranks)


def test_a_warning_is_pythons_and_comes_once(capsys):
    edges = pd.DataFrame({"from": [1, 2], "to": [2, 3], "x": [5, 6], "y": [7, 8]})
    with pytest.warns(bsprun.BsprunWarning, match='^graph.*"x"') as caught:
        bsprun.run("sssp", edges, source=1)
    assert [warning.filename for warning in caught] == [__file__] and not capsys.readouterr().out


def test_what_a_plugin_logs_is_passed_on(capsys):
    bsprun.run(bsprun.compile(source_of('if (bsp_self(v) == 2) bsp_log(v, "hello");')), EDGES)
    assert "".join(capsys.readouterr()).count("hello") == 1


def test_nothing_passes_through_a_shell(tmp_path, monkeypatch, with_mpi):
    odd = tmp_path / "-a b;$(touch made)`touch made`'\""
    odd.mkdir()
    (odd / "edges.txt").write_text("1 2\n")
    for name in ("BSPRUN_TMPDIR", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(odd))
    plugin = bsprun.compile(source_of("*value = 7;"))
    assert bsprun.run(plugin, Path(odd.name, "edges.txt"), mpirun=launcher_of(2))["value"].tolist() == [7, 7]
    with pytest.raises(bsprun.RunError, match="cannot start true;"):
        bsprun.run("wcc", EDGES, mpirun="true; touch made")
    assert not list(tmp_path.glob("**/made")) and not list(odd.glob("bsprun-*"))


def test_a_launcher_gets_its_words_and_a_folder_in_the_cache(tmp_path):
    write_script(tmp_path / "launch", 'printf "%s\\n" "$@" >words\nshift 3\nexec "$@"')
    assert len(bsprun.run("wcc", EDGES, mpirun="./launch 'two words'", ranks=5)) == 4
    words = (tmp_path / "words").read_text().splitlines()
    assert words[:4] == ["two words", "-n", "5", str(BUILD / "bsprun")] and words[-1].startswith(f"{tmp_path}/cache/")


def test_files_are_written_beside_the_frame(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    got = bsprun.run("degree", EDGES, threads=1,
                     job={"output": {"path": "~/top.csv", "sort": "-degree", "limit": 2}, "report": "report.json"})
    assert got.index.tolist() == [2, 3] and got.equals(pd.read_csv("top.csv", index_col="id"))
    assert got.attrs["report"]["run"]["threads"] == 1 and (tmp_path / "report.json").exists()


def test_without_the_command(tmp_path, monkeypatch):
    monkeypatch.delenv("BSPRUN_COMMAND")
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(bsprun.RunError, match="found none.*tools/quickstart.*BSPRUN_COMMAND"):
        bsprun.run("wcc", EDGES)


def wait_until(condition):
    deadline = time.monotonic() + SECONDS / 5
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_the_ranks_end_with_the_call(tmp_path, with_mpi, ranks, number):
    """A notebook's kernel that is restarted gets one of the last two signals."""
    plugin = bsprun.compile(source_of("""char name[32];
        sprintf(name, "rank-%d", getpid());
        fclose(fopen(name, "w"));
        for (;;) sleep(1);"""))
    code = f"""import bsprun, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    bsprun.run({str(plugin)!r}, [(v, v + 1) for v in range(50)], ranks={ranks})
except KeyboardInterrupt:
    print(len(bsprun.run("wcc", [(1, 2)])))"""
    python = start(sys.executable, "-B", "-c", code, env=os.environ | {"OMPI_MCA_orte_tmpdir_base": None})
    wait_until(lambda: len(list(tmp_path.glob("rank-*"))) == ranks)
    pids = [int(path.name[5:]) for path in tmp_path.glob("rank-*")]
    try:
        python.send_signal(number)
        if number == signal.SIGINT:
            assert finish(python)[0] == "2\n" and not any(map(is_running, pids))
        else:
            finish(python, -number)
            wait_until(lambda: not any(map(is_running, pids)) and not list(tmp_path.glob("temporary/bsprun-*")))
    finally:
        for pid in filter(is_running, pids):
            os.kill(pid, signal.SIGKILL)


def test_a_launcher_that_gives_up_leaves_no_rank(tmp_path):
    plugin = bsprun.compile(source_of('fclose(fopen("began", "w")); for (;;) sleep(1);'))
    script = '"$@" & echo $! >pid; until [ -e began ]; do sleep 0.05; done; exit 9'
    with pytest.raises(bsprun.RunError, match="status 9"):
        bsprun.run(plugin, EDGES, mpirun=["sh", "-c", script, "sh"])
    assert not is_running(int((tmp_path / "pid").read_text()))
    with pytest.raises(bsprun.RunError, match="true ended without an error, but left no result"):
        bsprun.run("wcc", EDGES, mpirun="true")


def test_a_tables_text_is_no_message(capsys):
    edges = [("bsprun: error: x", "bsprun: answer: y")]
    assert len(bsprun.run("wcc", edges, job={"output": "/dev/stdout"})) == 2 and edges[0][0] in capsys.readouterr().out
    with pytest.raises(bsprun.InputError, match="source"):
        bsprun.run("bfs", EDGES, source=9, mpirun=["sh", "-c", '"$@" 2>&1', "sh"])


class Screen(io.StringIO):
    """It makes the file `seen` once a superstep has been shown."""

    def __init__(self, is_terminal):
        super().__init__()
        self.isatty = lambda: is_terminal

    def write(self, text):
        if "superstep" in text:
            Path("seen").touch()
        return super().write(text)


@pytest.mark.parametrize("is_terminal", [False, True])
def test_a_long_run_shows_progress(is_terminal):
    plugin = bsprun.compile(source_of("""usleep(10000);
        if (access("seen", F_OK))
            bsp_sleep_until(v, bsp_superstep(v) + 1);"""))
    with contextlib.redirect_stderr(Screen(is_terminal)) as screen:
        bsprun.run(plugin, EDGES)
    assert "superstep" in screen.getvalue() and screen.getvalue().endswith(" \r" if is_terminal else "\n")


def test_compile_keeps_what_it_built_for_this_user_alone(tmp_path):
    plugin = bsprun.compile(source_of("*value = N;"), name="mine", flags="-DN=1")
    built = plugin.stat().st_mtime_ns
    assert bsprun.compile(source_of("*value = N;"), name="mine", flags=["-DN=1"]).stat().st_mtime_ns == built
    assert {stat.S_IMODE(path.stat().st_mode) for path in (plugin, plugin.parent, tmp_path / "cache/bsprun")} == {0o700}
    assert bsprun.programs(plugin)["mine"].columns[-1] == "value"
    for number in (2, 3):
        (tmp_path / "mine.h").write_text(f"#define N {number}\n")
        got = bsprun.run(bsprun.compile('#include "mine.h"\n' + source_of("*value = N;")), EDGES)
        assert set(got["value"]) == {number}


def test_a_cache_that_others_may_write_is_not_used(tmp_path):
    planted = bsprun.compile(source_of("*value = 1;"))
    shutil.copy(bsprun.compile(source_of("*value = 2;")), planted)
    (tmp_path / "cache/bsprun").chmod(0o777)
    assert set(bsprun.run(bsprun.compile(source_of("*value = 1;")), EDGES)["value"]) == {1}


def test_compile_shows_what_the_compiler_says(tmp_path, monkeypatch):
    with pytest.raises(bsprun.CompileError, match=r"(?m)^plugin\.c:8:.*error.*unknown_name"):
        bsprun.compile(source_of("*value = unknown_name;"))
    with pytest.warns(bsprun.BsprunWarning, match="idle_name"):
        bsprun.compile(source_of("int idle_name;"))
    with pytest.raises(bsprun.InputError, match="C code"):
        bsprun.compile("mine.c")
    monkeypatch.setenv("CC", "no-such-compiler")
    with pytest.raises(bsprun.RunError, match="no-such-compiler"):
        bsprun.compile(source_of(""))
