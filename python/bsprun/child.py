"""A child process whose lines are read as they come, and of which nothing is left when the call returns."""
import os
import selectors
import subprocess
from typing import Callable, Mapping, Sequence

from .errors import RunError
from .sessions import end_session
from .watcher import Watch

TICK_SECONDS = 0.1
READ_BYTES = 1 << 16


def _follow(process: "subprocess.Popen[bytes]", hear: Callable[[str, bool], None], tick: Callable[[], None]) -> None:
    """It does not wait for the streams to close once the child has ended, since ssh may keep them open."""
    unfinished = {False: b"", True: b""}
    with selectors.DefaultSelector() as selector:
        for stream, is_error in ((process.stdout, False), (process.stderr, True)):
            assert stream
            selector.register(stream, selectors.EVENT_READ, is_error)
        while selector.get_map():
            ended = process.poll() is not None
            ready = selector.select(TICK_SECONDS)
            if ended and not ready:
                break
            for key, _ in ready:
                piece = os.read(key.fd, READ_BYTES)
                if not piece:
                    selector.unregister(key.fileobj)
                *lines, unfinished[key.data] = (unfinished[key.data] + piece).split(b"\n")
                for line in lines:
                    hear(line.decode(errors="backslashreplace").rstrip("\r"), key.data)
            tick()
    for is_error, line in unfinished.items():
        if line:
            hear(line.decode(errors="backslashreplace"), is_error)


def run_child(words: Sequence[str], environment: Mapping[str, str], hear: Callable[[str, bool], None],
              tick: Callable[[], None] = lambda: None, watch: Watch = lambda session: None) -> int:
    """Returns its status. `hear` gets each line, and whether it is from standard error.

    The child has a session of its own, so that Ctrl-C reaches only Python, which then ends it once and in order.
    """
    try:
        process = subprocess.Popen(words, env=environment, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                                   stderr=subprocess.PIPE, start_new_session=True)
    except OSError as error:
        raise RunError(f"cannot start {words[0]}: {error.strerror}") from None
    with process:
        try:
            watch(process.pid)
            _follow(process, hear, tick)
            if process.wait():
                end_session(process.pid)  # a launcher that fails may leave its ranks behind
            return process.returncode
        except BaseException:
            end_session(process.pid)
            process.wait()
            raise
        finally:
            watch(None)
