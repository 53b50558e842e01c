"""One call, from the caller's objects to a frame."""
import os
import tempfile
from typing import Any, Mapping, Optional, Sequence, Union

import pandas as pd

from .catalog import ProgramName
from .command import call
from .dataset import Dataset
from .errors import InputError, RunError, warn
from .folders import run_folder
from .frame import read_frame
from .job import Job, Json
from .launchers import Launcher, Mpirun
from .progress import Progress
from .watcher import Watch, watcher

# Keywords of other libraries, which are keys of the dataset here.
MISPLACED = {"directed": '{"directed": False}', "weight": '{"columns": {"weight": NAME}}'}


class Report(dict[str, Any]):
    """pandas copies a frame's `attrs` deeply in most operations, and a report may have 10,000 rows."""

    def __deepcopy__(self, memo: object) -> "Report":
        return self


class _Call:

    def __init__(self, job: Job, dataset: Dataset, folder: str, progress: Progress) -> None:
        self.job, self.dataset, self.folder, self.progress = job, dataset, folder, progress
        self.path = os.path.join(folder, "job")
        self.warned: set[str] = set()

    def reword(self, message: str) -> str:
        message = self.dataset.reword(message).removeprefix("job: ")
        return message + "".join(f". For the graph, give dataset={example}" for key, example in MISPLACED.items()
                                 if message.startswith(f'the key "params.{key}" is unknown'))

    def warn_once(self, text: str) -> None:
        """The survey and the run may find the same thing."""
        if text not in self.warned:
            self.warned.add(text)
            warn(text)

    def survey(self, keys: Json) -> tuple[Json, list[str]]:
        warnings: list[str] = []
        self.job.write(self.path, keys, lambda vertex: 0)  # the survey looks for no vertex
        return call("--check", self.path, reword=self.reword, on_warning=warnings.append,
                    progress=self.progress)[0], warnings

    def write_files(self) -> None:
        dataset = self.dataset
        if dataset.is_in_memory():
            for text in dataset.settle_roles(self.survey):
                self.warn_once(text)
            dataset.write_tables(self.job.writes_a_table())
        self.job.write(self.path, dataset.keys, dataset.ids.for_job if dataset.is_in_memory() else None)

    def launch(self, launcher: Launcher, watch: Watch) -> None:
        with tempfile.TemporaryDirectory(prefix="bsprun-mpi-") as own:
            watch(own)
            try:
                call(self.path, launcher=launcher.words, variables=launcher.variables(own), reword=self.reword,
                     on_warning=self.warn_once, progress=self.progress, watch=watch)
            except InputError as error:
                is_ours = str(error).startswith((self.path, "graph: ", "vertices: "))
                if not (launcher.words and is_ours and "No such file" in str(error)):
                    raise
                raise RunError(f"some rank does not see {self.folder}; set BSPRUN_TMPDIR to a folder that all "
                               "machines share") from None
        if not os.path.exists(f"{self.path}.frame"):
            raise RunError(f"{' '.join(launcher.words) or 'bsprun'} ended without an error, but left no result")

    def result(self) -> pd.DataFrame:
        labels, id_type = self.dataset.labels, None if self.job.has_step("contract") else self.dataset.ids.type
        frame, report = read_frame(f"{self.path}.frame", labels, id_type)
        for key in ("result", "steps") if labels.objects else ():
            report[key] = labels.restore(report[key])
        report["job"] = labels.restore(report["job"], self.dataset.reword)
        frame.attrs["report"] = Report(report)
        return frame


def run(program: Union[ProgramName, Sequence[Mapping[str, Any]]], graph: object = None, *, vertices: object = None,
        dataset: Optional[Mapping[str, Any]] = None, ranks: Optional[int] = None, threads: Optional[int] = None,
        mpirun: Optional[Mpirun] = None, job: Optional[Mapping[str, Any]] = None, **params: Any) -> pd.DataFrame:
    """Runs a program on a graph, and returns its table, indexed by id. The report is in `.attrs["report"]`.

    program   a name from `programs()`, a plugin's path, what `compile` returns, or a list of steps
    graph     a path, a pandas frame of edges, an m × 2 or m × 3 array, a scipy sparse matrix, or a networkx or igraph
              graph. Ids may be of any hashable kind, and come back as they went in
    vertices  a frame or a path with the vertices' columns, or a list of further ids
    dataset   keys of a job's dataset, such as {"directed": False}
    ranks     how many MPI ranks to start. Without it, one process uses all cores, which is fastest on one machine
    threads   how many in each rank
    mpirun    the launcher and its flags, such as "mpirun --hostfile hosts". No shell sees it
    job       further keys of the job, such as {"output": {"sort": "-rank", "limit": 20}}

    Any other keyword is a parameter of the program.

    Raises InputError if the job or the dataset is wrong, and RunError if the run fails.
    """
    progress, launcher, own_job = Progress(), Launcher(ranks, mpirun), Job(program, params, threads, job)
    with watcher() as watch, run_folder(launcher.may_reach_other_machines()) as folder:
        watch(folder)
        this = _Call(own_job, Dataset(graph, vertices, dataset, folder), folder, progress)
        try:
            this.write_files()
            this.launch(launcher, watch)
            return this.result()
        except OSError as error:
            raise RunError(f"{error.filename or folder}: {error.strerror}; BSPRUN_TMPDIR names the folder for a "
                           "run's files") from None
