"""Turns the columns of a frame into those that a Parquet file can hold."""
import numbers
from typing import Any, Callable, Iterator, Optional, Sequence

import numpy as np
import pandas as pd

from .errors import InputError
from .labels import Labels, is_name, pack_names
from .parquet import GROUP_ROWS, Array, Column, Numbers, Texts, pack_texts

BATCH = 1024

# For what pandas infers of a column of objects: how to make one of that type.
TYPED: dict[str, Callable[[Any], Any]] = {
    "integer": lambda values: values.astype(np.int64),
    "boolean": lambda values: values.astype(bool),
    "timedelta": pd.to_timedelta,
    **dict.fromkeys(("floating", "mixed-integer-float", "decimal"), lambda values: values.astype(np.float64)),
    **dict.fromkeys(("datetime", "datetime64", "date"), lambda values: pd.to_datetime(values, utc=True))
}


def objects(values: Sequence[Any]) -> pd.Series:
    """pandas would otherwise make reals of 1 and 2.5, and numpy a matrix of tuples."""
    return pd.Series(values, dtype=object)


def _holds_objects(series: pd.Series) -> bool:
    return series.dtype == object or getattr(series.dtype, "storage", None) == "python"


def factorize(columns: Sequence[pd.Series]) -> tuple[list[Array], list[Any]]:
    """The distinct values of all the columns, and for each cell its place among those, or -1 if it is missing."""
    own_codes: list[Optional[Array]] = []
    parts = []
    for series in columns:
        codes, values = (None, series) if _holds_objects(series) else pd.factorize(series)
        own_codes.append(codes)
        parts.append((series if codes is None else values.astype(object)).to_numpy(object))
    # With a None among them, pandas compares texts as objects. It would otherwise stop at a NUL.
    places, distinct = pd.factorize(np.concatenate([*parts, [None]]))
    pieces = np.split(places[:-1], np.cumsum([len(part) for part in parts[:-1]], dtype=int))
    return [piece if codes is None else np.append(piece, -1)[codes]
            for piece, codes in zip(pieces, own_codes)], distinct.tolist()


def taken(values: Array, codes: Array) -> Numbers:
    """The values at those places. A place of -1 is missing."""
    return Numbers(values[codes], codes < 0) if len(values) else Numbers.empty(len(codes))


def _batches(values: Array) -> Iterator[list[Any]]:
    """Each is so short that its objects stay in the cache from one pass over them to the next."""
    return (values[start:start + BATCH].tolist() for start in range(0, len(values) or 1, BATCH))


def taken_texts(texts: Sequence[str], codes: Array) -> Texts:
    """The texts at those places. A place of -1 is missing."""
    known = objects(texts).to_numpy()
    groups = (codes[start:start + GROUP_ROWS] for start in range(0, len(codes), GROUP_ROWS))
    return Texts([np.concatenate([pack_texts(batch)[0] for batch in _batches(known[group[group >= 0]])])
                  for group in groups], codes < 0)


def _page_of_names(values: Array) -> Optional[Array]:
    pieces = []
    for batch in _batches(values):
        if (piece := pack_names(batch)) is None:
            return None
        pieces.append(piece)
    return np.concatenate(pieces)


def names_column(series: pd.Series) -> Optional[Texts]:
    """For a series of texts that bsprun can hold as they are. It finds the distinct ones faster than pandas would."""
    column = Texts([], np.zeros(len(series), bool))
    for start in range(0, len(series), GROUP_ROWS):
        values = series.iloc[start:start + GROUP_ROWS].to_numpy(object)
        if (page := _page_of_names(values)) is None:
            missing = column.missing[start:start + GROUP_ROWS] = pd.isna(values)
            if (page := _page_of_names(values[~missing])) is None:
                return None
        column.pages.append(page)
    return column


def typed_column(series: pd.Series) -> Optional[Numbers]:
    """For a series whose type says that it holds numbers, truth values or times."""
    kind = series.dtype.kind
    if kind == "M":
        times = pd.DatetimeIndex(series)
        return Numbers((times.tz_convert(None) if times.tz else times).to_numpy("datetime64[us]"), times.isna())
    if kind == "m":
        return Numbers(np.asarray(pd.TimedeltaIndex(series) / pd.Timedelta(seconds=1)), series.isna().to_numpy())
    if kind not in "biuf":
        return None
    size = getattr(series.dtype, "itemsize", 8)
    stored: Any = {"b": bool, "f": np.float32 if size <= 4 else np.float64}.get(
        kind, np.uint64 if (kind, size) == ("u", 8) else np.int32 if (kind, size) == ("i", 4) else np.int64)
    if isinstance(series.dtype, np.dtype):
        return Numbers(series.to_numpy(stored))
    missing = series.isna().to_numpy()
    return Numbers(series.fillna(False if kind == "b" else 0).to_numpy(stored), missing)


def integer_column(series: pd.Series) -> Optional[Numbers]:
    """For a series of integers, or of whole reals, which pandas makes of integers that have gaps."""
    column = typed_column(series) if series.dtype.kind in "iuf" else None
    if not column or series.dtype.kind == "i":
        return column
    values, missing = column.values, column.missing
    if series.dtype.kind == "f":
        missing = np.isnan(values) if missing is None else missing | np.isnan(values)
        values = np.where(missing, 0, values) if missing.any() else values
    if values.size and not (-2**63 <= values.min().item() and values.max().item() < 2**63):
        return None
    integers = values.astype(np.int64)
    return Numbers(integers, missing) if series.dtype.kind == "u" or (integers == values).all() else None


def _vectors(series: pd.Series) -> Optional[Numbers]:
    """For a series of lists or arrays. A tuple is one value, since it may be an id."""
    present = series.notna().to_numpy()
    if not isinstance(series.iloc[int(present.argmax())], (list, np.ndarray)):
        return None
    try:
        rows = np.array(series[present].tolist())
    except ValueError:
        rows = np.empty(0)
    if rows.ndim != 2 or not rows.size or rows.dtype.kind not in "biuf":
        raise InputError("expected lists of numbers that all have one length")
    values = np.zeros((len(series), rows.shape[1]), np.float32 if rows.dtype == np.float32 else np.float64)
    values[present] = rows
    return Numbers(values, ~present)


def _inferred(distinct: list[Any], codes: Array) -> Optional[Numbers]:
    try:
        column = typed_column(TYPED[pd.api.types.infer_dtype(objects(distinct))](objects(distinct)))
    except (KeyError, OverflowError, ValueError):
        return None
    return column and taken(column.values, codes)


def _spelled(value: Any) -> Optional[str]:
    """A number among texts is spelled, as in a file."""
    if isinstance(value, (numbers.Number, np.bool_)):
        return str(value)
    return value if is_name(value) or (isinstance(value, str) and not value) else None


def _texts(distinct: list[Any], labels: Optional[Labels]) -> list[str]:
    """Without `labels`, other objects are spelled too."""
    texts = [_spelled(value) for value in distinct]
    others = [value for value, text in zip(distinct, texts) if text is None]
    labelled = labels.add(others) if labels else {value: ascii(value)[:1000] for value in others}
    return [labelled[value] if text is None else text for value, text in zip(distinct, texts)]


def convert(series: pd.Series, labels: Optional[Labels]) -> Column:
    """For a column that holds no ids. Its errors do not name it."""
    if series.dtype == np.float64 and series.hasnans and series.abs().max() < 2**53:
        if integers := integer_column(series):
            return integers
    if column := typed_column(series) or names_column(series) or _vectors(series):
        return Numbers.empty(len(series)) if isinstance(column, Texts) and column.missing.all() else column
    try:
        (codes, ), distinct = factorize([series])
    except TypeError as error:
        raise InputError(f"expected numbers, texts or other values that can be compared, but: {error}") from None
    return _inferred(distinct, codes) or taken_texts(_texts(distinct, labels), codes)


def convert_sample(series: pd.Series) -> Column:
    """For a column whose role is not known yet, so that it may never be used."""
    try:
        return convert(series, None)
    except InputError:
        return convert(series.map(ascii).str[:1000], None)
