"""What the installed programs declare."""
import os
from dataclasses import dataclass
from typing import Any, Callable, Optional, Union

from .command import call

ProgramName = Union[str, "os.PathLike[str]"]

READERS: dict[str, Callable[[str], object]] = {
    "integer": int, "vertex": int, "real": float, "true or false": lambda text: text == "true"
}


@dataclass(frozen=True)
class Parameter:
    """`type` is in the words of `bsprun --describe`, such as "real" or "vertex". `default` is None if it has none."""
    name: str
    type: str
    about: str
    required: bool
    default: object


@dataclass(frozen=True, repr=False)
class Program:
    """It prints as `bsprun --describe` shows it. A parameter may add to its `columns` and its `results`."""
    name: str
    about: str
    parameters: dict[str, Parameter]
    columns: list[str]
    results: list[str]
    text: str

    def __repr__(self) -> str:
        return self.text.rstrip()


class Programs(dict[str, Program]):
    """It prints as a list to read."""

    def __repr__(self) -> str:
        return "\n".join(f"{name}({', '.join(one.parameters)})\n    {one.about}" for name, one in self.items())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))


def _default_of(kind: str, text: Optional[str]) -> object:
    return None if text is None else READERS[kind](text) if kind in READERS else text[1:-1]


def _program_of(answer: dict[str, Any]) -> Program:
    parameters = {
        one["name"]: Parameter(one["name"], one["type"], one["about"], one["required"],
                               _default_of(one["type"], one["default"]))
        for one in answer["parameters"]
    }
    return Program(answer["name"], answer["about"], parameters, answer["columns"], answer["results"], answer["text"])


def name_for_command(program: ProgramName) -> str:
    """bsprun knows a path by its slash, which pathlib drops from `./mine.so`."""
    return os.path.abspath(program) if isinstance(program, os.PathLike) else program


def describe(program: ProgramName) -> Program:
    return _program_of(call("--describe", name_for_command(program))[0])


def programs(*plugins: ProgramName) -> dict[str, Program]:
    """The installed programs by name, and those in the folders of BSPRUN_PATH. Given plugins, it describes those."""
    found = map(describe, plugins) if plugins else map(_program_of, call("--list"))
    return Programs((program.name, program) for program in found)
