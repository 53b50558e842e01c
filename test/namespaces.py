"""Runs a command in private namespaces, where it may mount things that no other process sees."""
import os
import subprocess

import pytest

UNSHARE = ["unshare", *(["--map-root-user"] if os.geteuid() else []), "--mount"]


def can_mount():
    try:
        return subprocess.run([*UNSHARE, "mount", "-t", "tmpfs", "tmpfs", "/dev/shm"],
                              capture_output=True).returncode == 0
    except OSError:
        return False


needs_namespaces = pytest.mark.skipif(not can_mount(), reason="mount namespaces cannot be made here")
needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="it needs root")


def after(script, *more_namespaces):
    """The words to put before a command, so that the shell script runs first, in the same process.
    Without root they change the user, and a rank of another user cannot join its launcher."""
    return [*UNSHARE, *more_namespaces, "sh", "-ec", f'{script}\nexec "$@"', "sh"]
