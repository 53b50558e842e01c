"""The ids of a graph in memory, on their way to bsprun."""
import itertools
from typing import Any, Callable, Collection, Optional, Sequence, cast

import numpy as np
import pandas as pd

from .columns import factorize, integer_column, names_column, taken, taken_texts
from .errors import InputError
from .labels import Labels, is_integer_id, is_name
from .parquet import Column, Texts


def _each(convert: Callable[[pd.Series], Optional[Column]], given: Sequence[pd.Series]) -> Optional[list[Column]]:
    """None as soon as one of them does not suit."""
    columns = list(itertools.takewhile(bool, map(convert, given)))
    return cast("list[Column]", columns) if len(columns) == len(given) else None


class Ids:
    """They travel as integers if all are. Otherwise texts are their own names, and the rest get labels.

    Ids that Python holds equal, as 1 and 1.0, are one vertex.
    """

    def __init__(self, labels: Labels) -> None:
        self._labels = labels
        self.labelled: dict[Any, str] = {}
        self.are_names = False
        self.type: Optional[Any] = None  # of all their columns, if it does not travel: reals, times and so on

    def convert(self, given: Sequence[pd.Series], missing: Collection[str]) -> list[Column]:
        """All the columns that hold ids. `missing` has the texts that the job takes for no vertex."""
        types = [series.dtype for series in given if len(series)]
        self.type = types[0] if len(set(types)) == 1 and types[0].kind in "bfmMu" else None
        columns = _each(integer_column, given) or _each(names_column, given) or self._of_objects(given, missing)
        self.are_names = any(isinstance(column, Texts) for column in columns)
        return columns

    def _of_objects(self, given: Sequence[pd.Series], missing: Collection[str]) -> list[Column]:
        try:
            places, distinct = factorize(given)
        except TypeError as error:
            raise InputError(f"expected ids that can be a dictionary's keys, but: {error}") from None
        if all(map(is_integer_id, distinct)):
            integers = np.array(distinct, np.int64)
            return [taken(integers, codes) for codes in places]
        self.labelled = self._labels.add(
            value for value in distinct if not is_name(value) and not (missing and str(value) in missing))
        texts = [self.labelled.get(value) or str(value) for value in distinct]
        return [taken_texts(texts, codes) for codes in places]

    def for_job(self, value: Any) -> Optional[object]:
        """How a parameter names that vertex, or None if it can be none of these."""
        try:
            if value in self.labelled:
                return self.labelled[value]
        except TypeError:
            return None
        if isinstance(value, (float, np.floating)) and float(value).is_integer():
            value = int(value)
        return int(value) if is_integer_id(value) else value if is_name(value) else None
