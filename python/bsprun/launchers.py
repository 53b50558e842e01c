"""The words and the environment that start bsprun's ranks."""
import numbers
import os
import shlex
import shutil
from typing import Optional, Sequence, Union

from .command import call
from .errors import InputError, RunError

Mpirun = Union[str, "os.PathLike[str]", Sequence[object]]

# Inside a batch system's allocation, mpirun finds other machines by itself.
ALLOCATION_VARIABLES = ("SLURM_JOB_ID", "PBS_NODEFILE", "LSB_JOBID", "PE_HOSTFILE")


def _words_of(mpirun: Mpirun) -> list[str]:
    if isinstance(mpirun, os.PathLike):
        return [os.fspath(mpirun)]
    try:
        words = shlex.split(mpirun) if isinstance(mpirun, str) else [str(word) for word in mpirun]
    except (ValueError, TypeError):
        words = []
    if not words:
        raise InputError(f"mpirun: expected a command such as \"mpirun --hostfile hosts\", but found {mpirun!r}")
    return words


def _own_launcher() -> str:
    """That of the MPI which bsprun was built with."""
    name: str = call("--version")[0]["mpirun"]
    if not shutil.which(name):
        raise RunError(f"several ranks need {name}, which is not on PATH; name the launcher with mpirun=")
    return name


class Launcher:
    """Its `words` go before the command. One rank needs none."""

    def __init__(self, ranks: Optional[int], mpirun: Optional[Mpirun]) -> None:
        if ranks is not None and (isinstance(ranks, bool) or not isinstance(ranks, numbers.Integral) or ranks < 1):
            raise InputError(f"ranks: expected a whole number of 1 or more, but found {ranks!r}")
        self._is_callers = mpirun is not None
        self.words = _words_of(mpirun) if mpirun is not None else [_own_launcher()] if ranks and ranks > 1 else []
        self.words += ["-n", str(ranks)] if self.words and ranks else []

    def may_reach_other_machines(self) -> bool:
        return self._is_callers or bool(self.words) and any(name in os.environ for name in ALLOCATION_VARIABLES)

    def variables(self, own_folder: str) -> dict[str, str]:
        """Defaults for Open MPI, which other launchers ignore."""
        if not self.words:
            return {}
        variables = {
            # An mpirun that ends removes the folder that a user's mpiruns share, even as another starts in it.
            "OMPI_MCA_orte_tmpdir_base": own_folder,
            # After an error it would otherwise wait for seconds, for ranks that have already gone.
            "OMPI_MCA_odls_base_sigkill_timeout": "0",
            # A notebook in a container is mostly root's.
            "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"
        }
        return variables if self._is_callers else {**variables, "OMPI_MCA_rmaps_base_oversubscribe": "1"}
