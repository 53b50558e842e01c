"""Whether a frame of vertices has its ids where bsprun's survey found them. bsprun cannot see an index, or a type."""
from typing import Optional

import pandas as pd

from .errors import warn
from .graphs import Table
from .staged import LONG_SAMPLE_ROWS, SAMPLE_ROWS, Staged

ID_NAMES = ("id", "node", "vertex")


def take_index_for_ids(vertices: Optional[Staged], edges: Optional[Staged]) -> bool:
    """An index of integers without a name holds the ids if it has all of the ends, and the column does not."""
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


def warn_of_ids_spelled_alike(vertices: Optional[Staged], edges: Optional[Staged]) -> None:
    """The readers of GraphML and its like give the id 1 as "1"."""
    if not (edges and edges.ids and vertices and vertices.ids):
        return
    ends = edges.table.columns[edges.ids[0]].iloc[:SAMPLE_ROWS].dropna()
    ids = vertices.table.columns[vertices.ids[0]].dropna()
    if not set(ids).intersection(ends) and not set(map(str, ids)).isdisjoint(map(str, ends)):
        warn(f"vertices: its ids, such as {ids.iloc[:1].tolist()[0]!r:.100}, are of another type than the edges', "
             f"such as {ends.iloc[:1].tolist()[0]!r:.100}, so they are other vertices; convert one with astype")
