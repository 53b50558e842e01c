"""The dataset of a call: its keys, and the files that stand for its tables in memory.

bsprun finds a frame's columns, as it does a file's. It surveys the first rows, and says which columns are the ends and
which others the job would read. Only those are then converted in full.
"""
import itertools
import os
import re
from dataclasses import dataclass, field
from typing import Any, Callable, Iterator, Mapping, Optional

import pandas as pd

from .columns import convert, convert_sample, objects
from .errors import InputError, warn
from .graphs import Graph, Table, is_path, take_graph, take_vertices
from .ids import Ids
from .job import Json, keys_of, plain
from .labels import Labels
from .parquet import Column, Numbers, write_parquet

SAMPLE_ROWS = 512
LONG_SAMPLE_ROWS = 1 << 16  # where rows may fail a condition, or must be compared with another table's

ID_NAMES = ("id", "node", "vertex")
NEEDS_PLAIN = "needs all numbers or all plain texts, but there is {!r:.100}; convert them, as with astype(str)"

# Takes the dataset's keys, and returns bsprun's answer and its warnings.
Survey = Callable[[Json], tuple[Json, list[str]]]


@dataclass
class _Staged:
    title: str  # the call's argument, which stands for the file in messages
    table: Table
    keys: Json  # its own, within the dataset's
    ids: list[int]  # the columns that hold ids, from 0, as surveyed
    used: list[int]
    labelled: dict[str, object] = field(default_factory=dict)  # by name, each column that has labels: one such object

    def write_sample(self) -> None:
        sample = [series.iloc[:LONG_SAMPLE_ROWS if self.keys.get("where") else SAMPLE_ROWS]
                  for series in self.table.columns]
        write_parquet(self.keys["path"], len(sample[0]), self.table.names, [*map(convert_sample, sample)])

    def write(self, ids: Iterator[Column], labels: Labels) -> None:
        """It takes its own from the converted columns of ids."""
        own = dict(zip(self.ids, ids))
        write_parquet(self.keys["path"], len(self.table.columns[0]), self.table.names,
                      [own.get(place) or self._column(place, labels) for place in range(len(self.table.columns))])

    def _column(self, place: int, labels: Labels) -> Column:
        series, name, before = self.table.columns[place], self.table.names[place], len(labels.objects)
        try:
            column = convert(series, labels) if place in self.used else Numbers.empty(len(series))
        except InputError as error:
            raise InputError(f"{self.title}: column \"{name}\": {error}") from None
        if len(labels.objects) > before:
            self.labelled[name] = next(reversed(labels.objects.values()))
        return column

    def refuse_labels(self, has_file: bool) -> None:
        """A label means nothing in a file, and nothing to `where`. bsprun itself refuses a `keep` on one."""
        tested = {_letters(re.split("[=!<>]", str(condition))[0]) for condition in _listed(self.keys.get("where"))}
        for name, example in self.labelled.items():
            if has_file or _letters(name) in tested:
                raise InputError(f"{self.title}: column \"{name}\": {'an output file' if has_file else 'a condition'} "
                                 f"{NEEDS_PLAIN.format(example)}")


def _letters(name: str) -> str:
    """What is left of a column's name once the differences that bsprun overlooks are gone."""
    return re.sub(r"[\W_]", "", re.sub(r"(?<=\w):\w+$", "", name.strip(" '"))).casefold()


def _paths(value: Any) -> Any:
    return [*map(os.path.expanduser, value)] if isinstance(value, (list, tuple)) else os.path.expanduser(value)


def _are_names(texts: Any) -> bool:
    """A list of texts holds ids, unless they are all files."""
    return all(isinstance(text, str) for text in texts) and not all(map(os.path.exists, _paths(texts)))


def _listed(value: Any) -> list[Any]:
    return [] if value is None else list(value) if isinstance(value, (list, tuple)) else [value]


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
        self._edges: Optional[_Staged] = None
        self._vertices: Optional[_Staged] = None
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

    def _stage(self, title: str, table: Table, keys: Json) -> _Staged:
        keys["path"] = os.path.join(self._folder, f"{title}.parquet")
        return _Staged(title, table, keys, [], [])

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

    def _staged(self) -> list[_Staged]:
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

    def _take_index_for_ids(self) -> bool:
        """An index of integers without a name holds the ids if it has all of the ends, and the column does not."""
        vertices, edges = self._vertices, self._edges
        if not vertices or not vertices.ids or vertices.keys.get("id") or (index := vertices.table.index) is None:
            return False
        table, place = vertices.table, vertices.ids[0]
        if edges and edges.ids:
            ends = pd.concat([edges.table.columns[end].iloc[:LONG_SAMPLE_ROWS] for end in edges.ids]).dropna()
            in_index, in_column = (ends.isin(ids).sum() for ids in (index, table.columns[place].dropna()))
            if in_column < in_index == len(ends):
                vertices.table, vertices.keys["id"] = Table(["id", *table.names], [index, *table.columns]), 1
                return True
            in_doubt = in_column < in_index or (
                in_column == in_index > 0 and table.names[place].casefold() not in ID_NAMES
                and index.tolist() != table.columns[place].tolist())
        else:
            in_doubt = table.columns[place].duplicated().any() or not index.equals(pd.Series(range(len(index))))
        if in_doubt:
            warn(f"vertices: column \"{table.names[place]}\" is read as the id, but so could the frame's index be; "
                 "name the one that is \"id\", as with frame.rename_axis(\"id\")")
        return False

    def _warn_of_ids_spelled_alike(self) -> None:
        """The readers of GraphML and its like give the id 1 as "1"."""
        if not (self._edges and self._edges.ids and self._vertices and self._vertices.ids):
            return
        ends = self._edges.table.columns[self._edges.ids[0]].iloc[:SAMPLE_ROWS].dropna()
        ids = self._vertices.table.columns[self._vertices.ids[0]].dropna()
        if not set(ids).intersection(ends) and not set(map(str, ids)).isdisjoint(map(str, ends)):
            warn(f"vertices: its ids, such as {ids.iloc[:1].tolist()[0]!r:.100}, are of another type than the edges', "
                 f"such as {ends.iloc[:1].tolist()[0]!r:.100}, so they are other vertices; convert one with astype")

    def settle_roles(self, survey: Survey) -> list[str]:
        """Writes the roles that bsprun finds into the keys, and returns its warnings."""
        answer, warnings = self._ask(survey)
        if self._take_index_for_ids():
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
                staged.labelled.update((staged.table.names[place], example) for place in staged.ids)
        for staged in self._staged():
            staged.refuse_labels(has_file)

    def write_tables(self, has_file: bool) -> None:
        """After settle_roles. `has_file` says whether the job writes a table to one."""
        missing = [str(text) for text in _listed(plain(self.keys.get("missing"), "dataset.missing"))]
        given = [staged.table.columns[place] for staged in self._staged() for place in staged.ids]
        ids = iter(self.ids.convert(given, missing))
        for staged in self._staged():
            staged.write(ids, self.labels)
        self._refuse_labels(has_file)
        if self.ids.labelled:
            self._warn_of_ids_spelled_alike()
        # An id in memory is what it is, so "NA" or "a" beside "A" needs no warning.
        if self._edges:
            self.keys["missing"] = missing + [""] * self._has_lone_rows
            self.keys.setdefault("ids", "name" if self.ids.are_names else None)
        elif self._vertices:
            self._vertices.keys.setdefault("missing", missing)
