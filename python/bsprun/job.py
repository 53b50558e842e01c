"""The job of a call, and its form in JSON."""
import datetime
import json
import math
import os
from typing import Any, Callable, Iterable, Mapping, Optional

import numpy as np
import pandas as pd

from .catalog import Program, describe, name_for_command
from .errors import InputError

Json = dict[str, Any]


def keys_of(value: Optional[Mapping[str, Any]], place: str) -> Json:
    """A copy, so that the caller's own stays as it is."""
    if value is not None and not isinstance(value, Mapping):
        raise InputError(f"{place}: expected a dictionary of keys, but found {value!r:.100}")
    return dict(value or {})


def _is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes, Mapping, pd.DataFrame))


def plain(value: Any, place: str) -> Any:
    """What JSON can hold. A time is its seconds since 1970, as in a column."""
    if isinstance(value, (datetime.date, np.datetime64)) and not pd.isna(value):
        return pd.Timestamp(value).timestamp()
    value = value.tolist() if isinstance(value, (np.generic, np.ndarray)) else value
    value = os.fspath(value) if isinstance(value, os.PathLike) else value
    if isinstance(value, Mapping):
        return {plain(str(key), place): plain(item, f"{place}.{key}".lstrip(".")) for key, item in value.items()}
    if _is_collection(value):
        return [plain(item, f"{place}.{number}") for number, item in enumerate(value, 1)]
    if isinstance(value, int):
        return value if -2**63 <= value < 2**63 else str(value)  # to bsprun, such an id is a name
    if value is None or (isinstance(value, float) and math.isfinite(value)):
        return value
    if isinstance(value, str) and "\0" not in value and value.encode(errors="replace").decode() == value:
        return value
    raise InputError(f"{place}: expected a finite number, a text in UTF-8, a list or a dictionary, "
                     f"but found {value!r:.100}")


def _with_home(value: Any) -> Any:
    """A path, or an object that has one, with the home folder in place of `~`."""
    if isinstance(value, Mapping):
        return {key: _with_home(item) if key == "path" else item for key, item in value.items()}
    return os.path.expanduser(value) if isinstance(value, (str, os.PathLike)) else value


def _step_of(step: Any) -> Any:
    if not isinstance(step, Mapping):
        return step
    return {key: name_for_command(value) if key == "program" else value for key, value in step.items()}


class Job:
    """All of a job but its dataset."""

    def __init__(self, program: object, params: Json, threads: Optional[int],
                 further: Optional[Mapping[str, Any]]) -> None:
        self.keys = keys_of(further, "job")
        for key in ("program", "steps", "dataset"):
            if key in self.keys:
                raise InputError(f"job: \"{key}\" is set by the call's own arguments")
        for key in {"output", "edges_output", "report", "checkpoint"}.intersection(self.keys):
            self.keys[key] = _with_home(self.keys[key])
        params = {**keys_of(self.keys.pop("params", None), "job.params"), **params}
        if isinstance(program, (str, os.PathLike)):
            self.keys.update(_step_of({"program": program, "params": params}))
        elif not isinstance(program, (list, tuple)):
            raise InputError(f"program: expected a name, a plugin or a list of steps, but found {program!r:.100}")
        elif params:
            raise InputError(f"{next(iter(params))}: among steps, a parameter goes into its step, as in "
                             "{\"program\": \"pagerank\", \"params\": {\"iterations\": 10}}")
        else:
            self.keys["steps"] = [_step_of(step) for step in program]
        if threads is not None:
            self.keys["threads"] = threads
        self._described: dict[str, Program] = {}

    def has_step(self, kind: str) -> bool:
        return any(isinstance(step, dict) and kind in step for step in self.keys.get("steps", ()))

    def writes_a_table(self) -> bool:
        output = self.keys.get("output")
        return bool(self.keys.get("edges_output") or (output.get("path") if isinstance(output, Mapping) else output))

    def _with_vertices(self, step: Any, place: str, name_of: Callable[[Any], object]) -> Any:
        """Only a program's declaration tells `source=(1, 2)` from a list, and `source=7` from a count."""
        if not (isinstance(step, dict) and isinstance(step.get("program"), str) and step.get("params")
                and isinstance(step["params"], Mapping)):
            return step
        if step["program"] not in self._described:
            self._described[step["program"]] = describe(plain(step["program"], f"{place}program"))
        params = dict(step["params"])
        for key, declared in self._described[step["program"]].parameters.items():
            if params.get(key) is None or declared.type not in ("vertex", "list of vertices"):
                continue
            if declared.type != "vertex" and name_of(params[key]) is None and _is_collection(params[key]):
                params[key] = [_vertex(value, name_of, f"{place}params.{key}") for value in params[key]]
            else:
                params[key] = _vertex(params[key], name_of, f"{place}params.{key}")
        return {**step, "params": params}

    def write(self, path: str, dataset: Json, name_of: Optional[Callable[[Any], object]] = None) -> None:
        """For a graph in memory, `name_of` gives what stands for a vertex, or None for what cannot be one."""
        keys = self._with_vertices(self.keys, "", name_of) if name_of else self.keys
        if name_of and "steps" in keys:
            keys = {**keys, "steps": [self._with_vertices(step, f"steps.{number}.", name_of)
                                      for number, step in enumerate(keys["steps"], 1)]}
        with open(path, "w", encoding="ascii") as file:
            json.dump(plain({**keys, "dataset": dataset}, ""), file)


def _vertex(value: object, name_of: Callable[[Any], object], place: str) -> object:
    name = name_of(value)
    if name is None:
        raise InputError(f"{place}: expected a vertex that the dataset has, but found {value!r:.100}")
    return name
