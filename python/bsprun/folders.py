"""Where the package keeps files: the cache of plugins, and the tables of a run."""
import os
import stat
import tempfile
from pathlib import Path

from .errors import RunError


def _is_private(folder: Path) -> bool:
    """It is made if it is missing. Whoever can write there could have their own code loaded as a plugin."""
    try:
        folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        if not stat.S_ISDIR(status.st_mode) or status.st_uid != os.geteuid() or status.st_mode & 0o022:
            return False
        folder.chmod(0o700)
        return True
    except OSError:
        return False


def cache_folder() -> Path:
    """It is this user's alone."""
    named = os.environ.get("XDG_CACHE_HOME", "")
    usual = Path(named if os.path.isabs(named) else os.path.expanduser("~/.cache"), "bsprun")
    spare = Path(tempfile.gettempdir(), f"bsprun-cache-{os.geteuid()}")
    for folder in (usual, spare):
        if folder.is_absolute() and _is_private(folder):
            return folder
    raise RunError(f"neither {usual} nor {spare} can be a folder that only you may write; set XDG_CACHE_HOME")


def run_folder(shared: bool) -> "tempfile.TemporaryDirectory[str]":
    """A cluster's machines seldom share /tmp, and mostly share the home folder, where the cache is."""
    parent = os.environ.get("BSPRUN_TMPDIR") or (cache_folder() if shared else tempfile.gettempdir())
    try:
        return tempfile.TemporaryDirectory(prefix="bsprun-", dir=os.path.abspath(parent))
    except OSError as error:
        raise RunError(f"cannot make a folder in {parent}: {error.strerror}; name another in BSPRUN_TMPDIR") from None
