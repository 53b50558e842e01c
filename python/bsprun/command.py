"""Finds the `bsprun` command, calls it, and turns what it says into answers, warnings and exceptions."""
import json
import os
import re
import shutil
import signal
import sys
from collections import deque
from pathlib import Path
from typing import Any, Callable, Mapping, Optional, Sequence

from .child import run_child
from .errors import InputError, RunError, warn
from .progress import Progress
from .watcher import Watch

BAD_INPUT = 2
LINES_KEPT = 40

# A launcher may put its own tag before a line. What a rank says as it crashes has no kind.
MESSAGE = re.compile(r"bsprun: (?:(answer|progress|note|warning|error): )?(.*)")

# In a notebook that a launcher started, these would make a lone bsprun take itself for one of its ranks.
LAUNCHERS_VARIABLES = ("OMPI_COMM_WORLD_", "PMI_", "PMIX_RANK", "MPI_LOCALNRANKS", "SLURM_STEP_NUM_TASKS")

HOW_TO_GET = ("To get it, run `tools/quickstart && sudo make -C build install` in bsprun's source folder. "
              "If you have it elsewhere, put its folder on PATH, or set BSPRUN_COMMAND to its path.")


def find_command() -> str:
    """BSPRUN_COMMAND, or else the one that was installed with this package, or else the one on PATH."""
    named = os.environ.get("BSPRUN_COMMAND")
    here = Path(__file__).resolve()
    beside = [str(here.parents[4] / "bin/bsprun")] if here.match("lib*/python*/*-packages/*/*") else []
    for candidate in [named] if named else [*beside, "bsprun"]:
        if found := shutil.which(candidate):
            return os.path.abspath(found)
    raise RunError(f"BSPRUN_COMMAND is {named}, which is no command. {HOW_TO_GET}" if named else
                   f"this package needs the command `bsprun`, and found none. {HOW_TO_GET}")


class _Listener:
    """Sorts the lines of one call. What a plugin prints or logs is passed on."""

    def __init__(self, reword: Callable[[str], str], on_warning: Callable[[str], None], progress: Progress,
                 asks: bool) -> None:
        self.reword, self.on_warning, self.progress, self.asks = reword, on_warning, progress, asks
        self.answers: list[Any] = []
        self.errors: list[str] = []
        self.printed_errors: list[str] = []
        self.others: deque[str] = deque(maxlen=LINES_KEPT)
        self.in_notice = False

    def hear(self, line: str, is_error: bool) -> None:
        found = MESSAGE.search(line)
        kind, text = (found[1], found[2]) if found else ("", line)
        if kind == "answer" and self.asks:
            self.answers.append(json.loads(text))
        elif not is_error:
            # This may be a table's text. But a launcher with a terminal sends errors this way too.
            self.printed_errors += [self.reword(text)] if kind == "error" else []
            self.pass_on(self.reword(line), is_error)
        elif kind == "progress":
            self.progress.text = self.reword(text)
        elif kind == "error" or (not kind and line.startswith("bsprun: ")):
            self.errors.append(self.reword(text))
        elif kind == "warning":
            self.progress.clear()
            self.on_warning(self.reword(text))
        else:
            self.pass_on(self.reword(f"bsprun: {text}" if kind else line), is_error)

    def pass_on(self, line: str, is_error: bool) -> None:
        """Open MPI's notices stand between rules. They are kept back, for a failure that has no better cause."""
        is_rule = is_error and line.startswith("-" * 50)
        self.in_notice ^= is_rule
        if is_error and not is_rule:
            self.others.append(line)
        if not (is_error and (is_rule or self.in_notice or self.errors)):
            self.progress.clear()
            print(line, file=sys.stderr if is_error else sys.stdout, flush=True)

    def failure(self, status: int, words: Sequence[str]) -> Exception:
        if self.errors and "the option --for-python is unknown" in self.errors[0]:
            return RunError(f"{find_command()} is older than this package, which needs bsprun 2.0. {HOW_TO_GET}")
        if errors := self.errors or self.printed_errors:
            return (InputError if status == BAD_INPUT else RunError)(errors[0])
        how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
        hint = ", perhaps for lack of memory" if status == -signal.SIGKILL else ""
        return RunError("\n".join([f"{words[0]} {how}{hint}", *self.others]))


def call(*words: str, launcher: Sequence[str] = (), variables: Optional[Mapping[str, str]] = None,
         reword: Callable[[str], str] = str, on_warning: Callable[[str], None] = warn,
         progress: Optional[Progress] = None, watch: Watch = lambda session: None) -> list[Any]:
    """Returns the answers. `variables` are defaults for the environment, and `reword` goes over each message."""
    environment = {name: value for name, value in {**(variables or {}), **os.environ}.items()
                   if launcher or not name.startswith(LAUNCHERS_VARIABLES)}
    command = [*launcher, find_command(), "--for-python", *words]
    listener = _Listener(reword, on_warning, progress or Progress(), asks=words[0].startswith("--"))
    try:
        status = run_child(command, environment, listener.hear, listener.progress.tick, watch)
    finally:
        listener.progress.clear()
    if status or listener.errors:  # MPICH's launcher may hide a rank's status
        raise listener.failure(status, command)
    return listener.answers
