"""Reads the table and the report that bsprun leaves for the package. docs/architecture.md has the file's layout."""
import json
from typing import Any, BinaryIO, Optional

import numpy as np
import pandas as pd

from .labels import Labels
from .parquet import Array

IS_MISSING, IS_INFINITE = 1, 2


def _read_count(file: BinaryIO) -> int:
    return int.from_bytes(file.read(8), "little")


def _texts(data: bytes, missing: Array, labels: Labels) -> pd.Series:
    texts = data.decode().split("\0")[:-1]
    series = pd.Series([labels.objects.get(text, text) for text in texts] if labels.objects else texts, dtype=object)
    series[missing] = None
    return series if labels.objects else series.infer_objects()


def _times(seconds: Array) -> pd.Series:
    times = np.full(len(seconds), np.datetime64("NaT", "us"))
    known = np.isfinite(seconds)
    times[known] = np.round(seconds[known] * 1e6).astype(np.int64)
    try:
        return pd.Series(times)
    except ValueError:  # before pandas 2, its years end at 2262
        return pd.Series(times.astype(object), dtype=object)


def _with_infinities(integers: Array, states: Array) -> pd.Series:
    """Reals, unless those would round a value."""
    exact = (np.abs(integers[states == 0].astype(float)) < 2**53).all()
    values = integers.astype(float if exact else object)
    values[states == IS_INFINITE], values[states == IS_MISSING] = np.inf, np.nan
    return pd.Series(values, dtype=values.dtype)


def _series_of(heading: dict[str, Any], states: Array, data: bytearray, labels: Labels) -> pd.Series:
    missing = states == IS_MISSING
    if heading["type"] == "text":
        return _texts(data, missing, labels)
    values = np.frombuffer(data, np.float64 if heading["type"] == "real" else np.int64)
    if heading["type"] == "real" or heading["time"]:
        reals = np.where(missing, np.nan, values) if missing.any() else values
        return _times(reals) if heading["time"] else pd.Series(reals, copy=False)
    if heading["type"] == "truth":
        return pd.Series(pd.arrays.BooleanArray(values != 0, missing) if missing.any() else values != 0)
    if (states == IS_INFINITE).any():
        return _with_infinities(values, states)
    return pd.Series(pd.arrays.IntegerArray(values, missing) if missing.any() else values, copy=False)


def _as_type(series: pd.Series, id_type: Any) -> pd.Series:
    """A program may show ids that the graph did not have, or leave some out. They stay if the type cannot hold them."""
    try:
        typed = series.astype(id_type)
        return typed if typed.isna().equals(series.isna()) and (typed == series)[series.notna()].all() else series
    except (TypeError, ValueError, OverflowError):
        return series


def read_frame(path: str, labels: Labels, id_type: Optional[Any]) -> tuple[pd.DataFrame, dict[str, Any]]:
    """`id_type` is the one that the caller's ids had, where they travelled as another."""
    with open(path, "rb") as file:
        headings = json.loads(file.readline())
        states, data = ([bytearray() for _ in headings] for _ in range(2))
        while rows := _read_count(file):
            for place in range(len(headings)):
                states[place] += file.read(rows)
                data[place] += file.read(_read_count(file))
        report = json.load(file)
    columns = []
    for heading, own_states, own_data in zip(headings, states, data):
        series = _series_of(heading, np.frombuffer(own_states, np.uint8), own_data, labels)
        columns.append(_as_type(series, id_type) if heading["vertex"] and id_type is not None else series)
    first = int(bool(headings) and headings[0]["id"])
    frame = pd.DataFrame(dict(enumerate(columns[first:])), index=columns[0].index if columns else None, copy=False)
    frame.columns = pd.Index([heading["name"] for heading in headings[first:]])
    if first:
        frame.index = pd.Index(columns[0], dtype=columns[0].dtype, name="id", tupleize_cols=False)
    return frame, report
