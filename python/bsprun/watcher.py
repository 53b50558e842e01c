"""A small process that cleans up if Python is killed during a call, as when a notebook's kernel is restarted."""
import json
import os
import subprocess
import sys
from contextlib import contextmanager, suppress
from typing import Callable, Iterator, Union

from . import sessions

# Takes a folder to remove, or the session that has just started, or None once that has ended.
Watch = Callable[[Union[str, int, None]], None]


@contextmanager
def watcher() -> Iterator[Watch]:
    """The process acts when its input closes, and is killed before that if the call ends in any usual way."""
    process = None
    # A program that embeds Python may give itself as the executable.
    if os.path.basename(sys.executable or "").startswith("python"):
        with suppress(OSError):
            process = subprocess.Popen([sys.executable, "-I", "-S", sessions.__file__], stdin=subprocess.PIPE,
                                       stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, bufsize=0,
                                       start_new_session=True)

    def watch(what: Union[str, int, None]) -> None:
        if process and process.stdin:
            with suppress(OSError):
                process.stdin.write(json.dumps(what).encode() + b"\n")

    try:
        yield watch
    finally:
        if process:
            with process:
                process.kill()
