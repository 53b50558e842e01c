"""Takes each kind of graph apart into a table of edges and one of vertices. No library is imported for that: a
caller who has one of its objects has imported it."""
import os
import sys
from dataclasses import dataclass, field
from typing import Any, Callable, Iterable, Iterator, Mapping, Optional, Sequence

import numpy as np
import pandas as pd

from .columns import objects
from .errors import InputError, warn

KINDS = ("a path, a pandas frame, an m × 2 or m × 3 array, a list of tuples, a scipy sparse matrix, or a networkx or "
         "igraph graph")


@dataclass
class Table:
    names: list[str]
    columns: list[pd.Series]
    index: Optional[pd.Series] = None  # a frame's, where it has no name and holds integers, so that it may mean nothing

    def add(self, name: object, column: pd.Series) -> None:
        self.names.append(str(name))
        self.columns.append(column)

    def place_of(self, name: str, start: int) -> Any:
        """As a job gives a column: its position from 1, or False for none."""
        return self.names.index(name, start) + 1 if name in self.names[start:] else False


@dataclass
class Graph:
    edges: Table
    vertices: Optional[Table] = None  # its first column lists all of them
    keys: dict[str, Any] = field(default_factory=dict)  # those of the dataset that the object settles

    def add_reverse_edges(self) -> None:
        """For an undirected graph that is to be read as a directed one. A loop stays one arc."""
        sources, targets, *others = columns = self.edges.columns
        apart = [one != other for one, other in zip(sources, targets)]
        self.edges.columns = [pd.concat([forward, backward[np.array(apart, bool)]])
                              for forward, backward in zip(columns, (targets, sources, *others))]


def is_path(value: object) -> bool:
    """Or a list of them."""
    if isinstance(value, (list, tuple)) and value:
        return all(isinstance(item, (str, os.PathLike)) for item in value)
    return isinstance(value, (str, os.PathLike))


def _index_column(index: pd.Index) -> pd.Series:
    return objects(list(index)) if isinstance(index, pd.MultiIndex) else pd.Series(index)


def _of_frame(frame: pd.DataFrame) -> Table:
    """A named index stands first, as in the frame's CSV."""
    table = Table([], [])
    for level, name in enumerate(frame.index.names):
        if name is not None:
            table.add(name, _index_column(frame.index.get_level_values(level)))
    for name, column in frame.items():
        table.add(name, column)
    return table


def _is_matrix(frame: pd.DataFrame) -> bool:
    """Its rows and its columns have the same labels. A small list of edges may have them by default."""
    by_default = isinstance(frame.index, pd.RangeIndex) or isinstance(frame.columns, pd.RangeIndex)
    return (len(frame) == frame.shape[1] > (3 if by_default else 1) and set(frame.index) == set(frame.columns)
            and all(kind.kind in "biuf" for kind in frame.dtypes))


def _edges_of_frame(frame: pd.DataFrame) -> Table:
    """Where the columns alone are too few, the ends must be in the index, as after `stack`."""
    if _is_matrix(frame):
        raise InputError("graph: expected an edge in each row, but the frame is a matrix, whose rows and columns have "
                         "the same labels; give its entries as frame[frame != 0].stack().dropna()")
    if frame.shape[1] < 2 and frame.index.nlevels == 2:
        frame = frame.rename_axis([usual if own is None else own
                                   for own, usual in zip(frame.index.names, ("source", "target"))])
    table = _of_frame(frame)
    if len(table.columns) < 2:
        raise InputError(f"graph: expected a column for each end of the edges, but the frame has {table.names}")
    return table


def _edges_of_rows(rows: Any) -> Graph:
    widths = {rows.shape[1:]} if isinstance(rows, np.ndarray) else {
        (len(row), ) if isinstance(row, (tuple, list, np.ndarray)) else () for row in rows} or {(2, )}
    if widths not in ({(2, )}, {(3, )}):
        found = (f"an array of shape {rows.shape}; transpose a 2 × m array, and give a matrix as "
                 "scipy.sparse.csr_matrix(matrix)" if isinstance(rows, np.ndarray) else
                 "rows of different lengths" if len(widths) > 1 else f"{rows[0]!r:.100}")
        raise InputError(f"graph: expected a row of two ids and perhaps a weight for each edge, but found {found}")
    (width, ), = widths
    if isinstance(rows, np.ndarray):
        columns = [pd.Series(np.asarray(rows)[:, place], copy=False, dtype=object if rows.dtype.kind in "OSU" else None)
                   for place in range(width)]
    else:
        columns = [objects([row[place] for row in rows]) for place in range(width)]
    table = Table(["source", "target", "weight"][:width], columns)
    return Graph(table, keys={"columns": {"source": 1, "target": 2}})


def _whole_graph(edges: Table, vertices: Table, directed: bool, has_repeats: bool,
                 lacks: Callable[[pd.Series], Any]) -> Graph:
    """As in those libraries, only the attribute `weight` is the weight, and an edge that `lacks` it weighs 1."""
    weight = edges.place_of("weight", 2)
    if weight:
        column = edges.columns[weight - 1]
        edges.columns[weight - 1] = column.mask(lacks(column), 1) if column.hasnans else column
    return Graph(edges, vertices, {
        "directed": directed, "repeats": "keep" if has_repeats else "min",
        "columns": {"source": 1, "target": 2, "weight": weight}
    })


def _of_matrix(matrix: Any) -> Graph:
    """Entries that stand twice add up, as in any use of the matrix."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"graph: expected a square matrix, but its shape is {matrix.shape}")
    rows = matrix.tocsr()
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    entries = rows.tocoo(copy=False)
    edges = Table(["source", "target"], [pd.Series(entries.row, copy=False), pd.Series(entries.col, copy=False)])
    if entries.dtype != bool:
        edges.add("weight", pd.Series(entries.data, copy=False))
    return Graph(edges, Table(["id"], [pd.Series(np.arange(matrix.shape[0]))]),
                 {"columns": {"source": 1, "target": 2}})


def _add_attributes(table: Table, rows: Sequence[Mapping[Any, Any]]) -> Table:
    for key in dict.fromkeys(key for row in rows for key in row):
        table.add(key, objects([row.get(key) for row in rows]))
    return table


def _of_networkx(graph: Any) -> Graph:
    sources, targets, attributes = [], [], []
    for source, target, own in graph.edges(data=True):
        sources.append(source)
        targets.append(target)
        attributes.append(own)
    edges = _add_attributes(Table(["source", "target"], [objects(sources), objects(targets)]), attributes)
    vertices = _add_attributes(Table(["id"], [objects(list(graph))]), [own for _, own in graph.nodes(data=True)])
    return _whole_graph(edges, vertices, graph.is_directed(), graph.is_multigraph(),
                        lambda weights: [weight is None for weight in weights])


def _ids_of_igraph(graph: Any) -> pd.Series:
    if "name" in graph.vs.attributes():
        names = objects(graph.vs["name"])
        if not names.hasnans and len(set(names)) == len(names):
            return names
        warn("graph: the vertices' names are not all there and distinct, so the ids are their indices")
    return pd.Series(np.arange(graph.vcount()))


def _of_igraph(graph: Any) -> Graph:
    ids = _ids_of_igraph(graph)
    pairs = np.fromiter((end for pair in graph.get_edgelist() for end in pair), np.int64).reshape(-1, 2)
    edges, vertices = Table(["source", "target"], [ids.take(ends) for ends in pairs.T]), Table(["id"], [ids])
    for table, sequence in ((edges, graph.es), (vertices, graph.vs)):
        for key in sequence.attributes():
            table.add(key, objects(sequence[key]))
    return _whole_graph(edges, vertices, graph.is_directed(), graph.has_multiple(), pd.isna)  # its readers give NaN


def _is_from(library: str, value: object) -> bool:
    return isinstance(value, getattr(sys.modules.get(library), "Graph", ()))


def take_graph(graph: object) -> Graph:
    """For anything but a path."""
    if isinstance(graph, (pd.DataFrame, pd.Series)):
        return Graph(_edges_of_frame(pd.DataFrame(graph)))
    if isinstance(graph, (np.ndarray, list, tuple)):
        return _edges_of_rows(graph)
    if isinstance(graph, (Iterator, set, frozenset)):
        return _edges_of_rows(list(graph))
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(graph):
        return _of_matrix(graph)
    if _is_from("networkx", graph):
        return _of_networkx(graph)
    if _is_from("igraph", graph):
        return _of_igraph(graph)
    raise InputError(f"graph: expected {KINDS}, but found {type(graph).__module__}.{type(graph).__name__}")


def take_vertices(vertices: object) -> Table:
    """For anything but a path. An index of texts or tuples is no accident, so it holds the ids even without a name."""
    if isinstance(vertices, Iterable) and not isinstance(vertices, (pd.DataFrame, pd.Series, Mapping, bytes)):
        return Table(["id"], [objects(list(vertices))])
    if not isinstance(vertices, (pd.DataFrame, pd.Series)):
        raise InputError(f"vertices: expected a pandas frame, a list of ids or a path, but found {vertices!r:.100}")
    frame = pd.DataFrame(vertices)
    table = _of_frame(frame)
    if any(name is not None for name in frame.index.names) or "id" in table.names:
        return table
    index = _index_column(frame.index)
    if index.dtype.kind in "iu" and table.columns:
        return Table(table.names, table.columns, index)
    return Table(["id", *table.names], [index, *table.columns])
