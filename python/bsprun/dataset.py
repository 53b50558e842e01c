"""The dataset of a call: its keys, and the files that stand for its tables in memory.

bsprun finds a frame's columns, as it does a file's. It surveys the first rows, and says which columns are the ends and
which others the job would read. Only those are then converted in full.
"""
import itertools
import os
from typing import Any, Callable, Mapping, Optional

import pandas as pd

from .columns import objects
from .errors import InputError
from .graphs import Graph, Table, is_path, take_graph, take_vertices
from .ids import Ids
from .job import Json, keys_of, plain
from .labels import Labels
from .staged import NEEDS_PLAIN, Staged, listed
from .vertex_ids import take_index_for_ids, warn_of_ids_spelled_alike

# Takes the dataset's keys, and returns bsprun's answer and its warnings.
Survey = Callable[[Json], tuple[Json, list[str]]]


def _paths(value: Any) -> Any:
    return [*map(os.path.expanduser, value)] if isinstance(value, (list, tuple)) else os.path.expanduser(value)


def _are_names(texts: Any) -> bool:
    """A list of texts holds ids, unless they are all files."""
    return all(isinstance(text, str) for text in texts) and not all(map(os.path.exists, _paths(texts)))


def _vertex_keys(value: Any) -> Json:
    return {} if value is None else dict(value) if isinstance(value, Mapping) else {"path": value}


def _add_lone_vertices(graph: Graph) -> bool:
    """As rows without a target, for a graph whose own table of vertices gives way to another."""
    assert graph.vertices
    ids, columns = graph.vertices.columns[0], graph.edges.columns
    lone = list(set(ids).difference(columns[0], columns[1]))
    for place, column in enumerate(columns if lone else ()):
        columns[place] = pd.concat([column.astype(object), objects([None] * len(lone) if place else lone)])
    return bool(lone)


class Dataset:

    def __init__(self, graph: object, vertices: object, keys: Optional[Mapping[str, Any]], folder: str) -> None:
        self.keys = keys_of(keys, "dataset")
        self.labels = Labels()
        self.ids = Ids(self.labels)
        self._folder = folder
        self._edges: Optional[Staged] = None
        self._vertices: Optional[Staged] = None
        self._has_lone_rows = False
        vertex_keys = {**_vertex_keys(self.keys.pop("vertices", None)), **_vertex_keys(vertices)}
        if graph is not None and {"path", "generate"} & set(self.keys):
            raise InputError("dataset: expected the graph as an argument or among these keys, but found both")
        if is_path(graph):
            self.keys["path"] = _paths(graph)
        elif graph is not None:
            self._take_graph(take_graph(graph), vertex_keys)
        elif not self.keys:
            raise InputError("graph: expected a graph after the program, as in bsprun.run(\"pagerank\", edges)")
        if vertex_keys:
            self.keys["vertices"] = vertex_keys
            self._take_vertices(vertex_keys, may_be_ids=isinstance(vertices, (list, tuple)))

    def _stage(self, title: str, table: Table, keys: Json) -> Staged:
        keys["path"] = os.path.join(self._folder, f"{title}.parquet")
        return Staged(title, table, keys, [], [])

    def _take_graph(self, graph: Graph, vertex_keys: Json) -> None:
        if self.keys.get("format") not in (None, "edges", "parquet"):
            raise InputError("dataset.format: a graph in memory has no format")
        if graph.keys.get("directed") is False and self.keys.get("directed"):
            graph.add_reverse_edges()
        columns = {**graph.keys.get("columns", {}), **keys_of(self.keys.get("columns"), "dataset.columns")}
        self.keys = {**graph.keys, **self.keys, "columns": columns, "format": "parquet"}
        self._edges = self._stage("graph", graph.edges, self.keys)
        if graph.vertices and "path" in vertex_keys:
            self._has_lone_rows = _add_lone_vertices(graph)
        elif graph.vertices:
            vertex_keys.update({"id": 1, "value": graph.vertices.place_of("value", 1), **vertex_keys})
            self._vertices = self._stage("vertices", graph.vertices, vertex_keys)

    def _take_vertices(self, keys: Json, may_be_ids: bool) -> None:
        source = keys.get("path")
        if self._vertices or source is None:
            return
        if is_path(source) and not (may_be_ids and _are_names(source)):
            keys["path"] = _paths(source)
        else:
            self._vertices = self._stage("vertices", take_vertices(source), keys)

    def _staged(self) -> list[Staged]:
        """The vertices come first, so that of two equal ids theirs is the one that comes back."""
        return [staged for staged in (self._vertices, self._edges) if staged]

    def is_in_memory(self) -> bool:
        return bool(self._staged())

    def reword(self, message: str) -> str:
        """Puts the caller's own words in place of the files and the labels."""
        for staged in self._staged():
            message = message.replace(staged.keys["path"], staged.title)
        return self.labels.reword(message)

    def _ask(self, survey: Survey) -> tuple[Json, list[str]]:
        for staged in self._staged():
            staged.write_sample()
        answer, warnings = survey(self.keys)
        for staged in self._staged():
            own, ends = (answer["edges"], 2) if staged is self._edges else (answer["vertices"], 1)
            staged.ids, staged.used = [place for place in own["roles"][:ends] if place >= 0], own["used"]
        return answer, warnings

    def settle_roles(self, survey: Survey) -> list[str]:
        """Writes the roles that bsprun finds into the keys, and returns its warnings."""
        answer, warnings = self._ask(survey)
        if take_index_for_ids(self._vertices, self._edges):
            answer, warnings = self._ask(survey)
        if self._edges and self._edges.ids:
            source, target, weight = (place + 1 for place in answer["edges"]["roles"])
            self.keys["columns"] = {"source": source, "target": target, "weight": weight or False}
        if self._vertices and self._vertices.ids:
            own, _, value = (place + 1 for place in answer["vertices"]["roles"])
            self._vertices.keys.update(id=own, value=value or False)
        return warnings

    def _refuse_labels(self, has_file: bool) -> None:
        for example in itertools.islice(self.ids.labelled, 1):
            if not self._edges or ("vertices" in self.keys and not self._vertices):
                raise InputError(f"the ids: a table in a file {NEEDS_PLAIN.format(example)}")
            for staged in self._staged():
                names = [*(staged.table.names[place] for place in staged.ids), "id", "source", "target"]
                staged.labelled.update(dict.fromkeys(names, example))
        for staged in self._staged():
            staged.refuse_labels(has_file)

    def write_tables(self, has_file: bool) -> None:
        """After settle_roles. `has_file` says whether the job writes a table to one."""
        missing = [str(text) for text in listed(plain(self.keys.get("missing"), "dataset.missing"))]
        given = [staged.table.columns[place] for staged in self._staged() for place in staged.ids]
        ids = iter(self.ids.convert(given, missing))
        for staged in self._staged():
            staged.write(ids, self.labels)
        self._refuse_labels(has_file)
        if self.ids.labelled:
            warn_of_ids_spelled_alike(self._vertices, self._edges)
        # An id in memory is what it is, so "NA" or "a" beside "A" needs no warning.
        if self._edges:
            self.keys["missing"] = missing + [""] * self._has_lone_rows
            self.keys.setdefault("ids", "name" if self.ids.are_names else None)
        elif self._vertices:
            self._vertices.keys.setdefault("missing", missing)
