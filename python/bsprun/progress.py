"""Shows where a long run stands, on standard error."""
import sys
import time

REWRITE_FIRST_SECONDS = 0.5
REWRITE_GAP_SECONDS = 0.2
LOG_FIRST_SECONDS = 3.0
LOG_LONGEST_GAP_SECONDS = 300.0
COLUMNS = 78  # a line that wraps cannot be rewritten


def _can_rewrite() -> bool:
    """A notebook is no terminal, but obeys a carriage return."""
    in_notebook = type(sys.stderr).__module__.startswith(("ipykernel", "google.colab"))
    return in_notebook or bool(getattr(sys.stderr, "isatty", bool)())


class Progress:
    """A terminal or a notebook gets one line, which is rewritten and at last wiped. A log gets ever rarer lines."""

    def __init__(self) -> None:
        self.text = "starting"
        self._rewrites = _can_rewrite()
        self._began = time.monotonic()
        self._due = REWRITE_FIRST_SECONDS if self._rewrites else LOG_FIRST_SECONDS
        self._width = 0

    def tick(self) -> None:
        """Cheap to call often."""
        seconds = time.monotonic() - self._began
        if seconds < self._due:
            return
        line = f"bsprun, {seconds:.0f} s: {self.text}"
        if self._rewrites:
            line = line[:COLUMNS].ljust(self._width)
            self._width, self._due = len(line), seconds + REWRITE_GAP_SECONDS
            print(f"\r{line}", end="", file=sys.stderr, flush=True)
        else:
            self._due = seconds + min(seconds, LOG_LONGEST_GAP_SECONDS)
            print(line, file=sys.stderr, flush=True)

    def clear(self) -> None:
        """Call it before anything else is printed, and at the end."""
        if self._width:
            print(f"\r{' ' * self._width}\r", end="", file=sys.stderr, flush=True)
        self._width = 0
