"""Ends all processes of a session. As a script, it does so for a Python that has been killed; see watcher.py.

It therefore imports nothing of the package.
"""
import json
import os
import shutil
import signal
import sys
import time
from contextlib import suppress
from typing import Iterator

POLL_SECONDS = 0.01
GRACE_SECONDS = 5.0


def _members(session: int) -> Iterator[int]:
    """Those that still live. A launcher gives each rank a process group of its own, but leaves it in the session."""
    for pid in (int(name) for name in os.listdir("/proc") if name.isdigit()):
        with suppress(OSError):
            if os.getsid(pid) == session:
                with open(f"/proc/{pid}/stat", "rb") as status:
                    if not status.read().rpartition(b") ")[2].startswith(b"Z"):
                        yield pid


def end_session(session: int) -> None:
    """The launcher is asked first, since only it can reach other machines. A second Ctrl-C cuts that short."""
    deadline = time.monotonic() + GRACE_SECONDS
    try:
        with suppress(OSError):
            os.killpg(session, signal.SIGTERM)
        while any(_members(session)) and time.monotonic() < deadline:
            time.sleep(POLL_SECONDS)
    finally:
        for pid in _members(session):
            with suppress(OSError):
                os.kill(pid, signal.SIGKILL)


def _clean_up_once_input_ends() -> None:
    """Each line is a folder to remove, or the session that now runs, or null for none."""
    told = [json.loads(line) for line in sys.stdin]
    if told and isinstance(told[-1], int):
        end_session(told[-1])
    for folder in told:
        if isinstance(folder, str):
            shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    _clean_up_once_input_ends()
