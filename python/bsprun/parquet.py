"""Writes arrays as a Parquet file without compression, which is the fastest way into bsprun."""
from dataclasses import dataclass
from typing import Any, BinaryIO, Optional, Sequence, Union

import numpy as np

Array = np.ndarray[Any, Any]

MAGIC = b"PAR1"
GROUP_ROWS = 1 << 16  # threads and ranks share a file by its row groups
PAGE_CELLS = 1 << 20

# The format's numbers for types, their annotations, repetitions and encodings.
BOOLEAN, INT32, INT64, FLOAT, DOUBLE, BYTE_ARRAY = 0, 1, 2, 4, 5, 6
UTF8, TIMESTAMP_MICROS, UINT_64 = 0, 10, 14
OPTIONAL, REPEATED = 1, 2
PLAIN, RLE = 0, 3

# For each kind of array that a column may have: its type and its annotation.
TYPES = {"bool": (BOOLEAN, None), "int32": (INT32, None), "int64": (INT64, None), "uint64": (INT64, UINT_64),
         "float32": (FLOAT, None), "float64": (DOUBLE, None), "datetime64[us]": (INT64, TIMESTAMP_MICROS)}


@dataclass
class Numbers:
    """Or truth values, or times. A row of `values` may be a vector."""
    values: Array
    missing: Optional[Array] = None

    @staticmethod
    def empty(rows: int) -> "Numbers":
        """Every cell is missing, and it takes no room."""
        return Numbers(np.broadcast_to(np.int32(0), rows), np.broadcast_to(True, rows))


@dataclass
class Texts:
    pages: list[Array]  # for each row group: what pack_texts makes of the cells that are not missing
    missing: Array


Column = Union[Numbers, Texts]


def pack_texts(texts: Sequence[str]) -> tuple[Array, Array, Array]:
    """Their bytes, each text after its length; and where each starts, and how long it is.

    No line of Python runs for each text. It raises ValueError if one has a NUL, or cannot be UTF-8.
    """
    page = np.frombuffer(bytearray("\0\0\0\0".join(["", *texts]), "utf-8"), np.uint8)
    zeros = np.flatnonzero(page == 0)
    if len(zeros) != 4 * len(texts):
        raise ValueError("a text has a NUL")
    starts = zeros[::4] + 4
    lengths = np.append(zeros[4::4], len(page))[:len(starts)] - starts
    page[zeros] = lengths.astype(np.uint32).view(np.uint8)
    return page, starts, lengths


class _Long(int):
    """An integer that the format declares with 64 bits."""


Struct = dict[int, Any]


def _varint(number: int) -> bytes:
    return bytes([number]) if number < 0x80 else bytes([number & 0x7f | 0x80]) + _varint(number >> 7)


def _thrift(value: Union[int, bytes, list[Any], Struct]) -> tuple[int, bytes]:
    """A value's type and its bytes, in Thrift's compact protocol. No integer here is negative."""
    if isinstance(value, int):
        return 6 if isinstance(value, _Long) else 5, _varint(2 * value)
    if isinstance(value, bytes):
        return 8, _varint(len(value)) + value
    if isinstance(value, list):
        items = [_thrift(item) for item in value]
        kind = items[0][0] if items else 12
        head = bytes([len(items) << 4 | kind]) if len(items) < 15 else bytes([0xf0 | kind]) + _varint(len(items))
        return 9, head + b"".join(body for _, body in items)
    members, last = [], 0
    for number, member in value.items():
        if member is not None:
            kind, body = _thrift(member)
            members.append(bytes([(number - last) << 4 | kind]) + body)
            last = number
    return 12, b"".join(members) + b"\0"


def _levels(bits: Union[bool, Array], count: int) -> bytes:
    """One run: of a level that all have, or of packed bits."""
    run = (_varint(count << 1) + bytes([bits]) if isinstance(bits, bool) else
           _varint((count + 7) // 8 << 1 | 1) + np.packbits(bits, bitorder="little").tobytes())
    return len(run).to_bytes(4, "little") + run


def _presence(missing: Optional[Array], rows: slice) -> Union[bool, Array]:
    """Which of those rows have a value, or whether all have."""
    if missing is None or not missing[rows].any():
        return True
    return False if missing[rows].all() else ~missing[rows]


def _write_page(file: BinaryIO, count: int, levels: bytes, body: Array) -> int:
    size = len(levels) + len(body)
    file.write(_thrift({1: 0, 2: size, 3: size, 5: {1: count, 2: PLAIN, 3: RLE, 4: RLE}})[1] + levels)
    file.write(body.data)
    return count


def _vector_levels(present: Array, width: int) -> tuple[int, bytes]:
    """How many entries the rows take, and their levels. A missing vector is an empty list."""
    lengths = np.where(present, width, 1)
    goes_on = np.ones(lengths.sum(), bool)
    goes_on[np.cumsum(lengths) - lengths] = False
    return len(goes_on), _levels(goes_on, len(goes_on)) + _levels(np.repeat(present, lengths), len(goes_on))


class _ColumnWriter:

    def __init__(self, name: str, column: Column) -> None:
        self.name, self.column = name.replace("\0", " ").encode(errors="replace"), column
        self.width = 0
        self.type: tuple[int, Optional[int]] = BYTE_ARRAY, UTF8
        if isinstance(column, Numbers):
            values = column.values
            narrow = values.dtype == np.int64 and values.size and -2**31 <= values.min() and values.max() < 2**31
            self.stored = np.dtype(np.int32) if narrow else values.dtype
            self.width, self.type = values.shape[1] if values.ndim > 1 else 0, TYPES[self.stored.name]

    def element(self) -> Struct:
        return {1: self.type[0], 3: REPEATED if self.width else OPTIONAL, 4: self.name, 6: self.type[1]}

    def _write_numbers(self, file: BinaryIO, column: Numbers, rows: slice) -> int:
        values, present = column.values[rows], _presence(column.missing, rows)
        count, levels = (_vector_levels(np.broadcast_to(present, len(values)), self.width) if self.width else
                         (len(values), _levels(present, len(values))))
        values = values[:0] if present is False else values if present is True else values[present]
        body = np.ascontiguousarray(values, self.stored).reshape(-1).view(np.uint8)
        return _write_page(file, count, levels, np.packbits(body, bitorder="little") if self.stored == bool else body)

    def write_chunk(self, file: BinaryIO, start: int, end: int) -> Struct:
        first, column = file.tell(), self.column
        if isinstance(column, Texts):
            levels = _levels(_presence(column.missing, slice(start, end)), end - start)
            count = _write_page(file, end - start, levels, column.pages[start // GROUP_ROWS])
        else:
            step = PAGE_CELLS // (self.width + 1) + 1
            count = sum(self._write_numbers(file, column, slice(row, min(row + step, end)))
                        for row in range(start, end, step))
        size = _Long(file.tell() - first)
        return {2: _Long(0), 3: {1: self.type[0], 2: [PLAIN, RLE], 3: [self.name], 4: 0, 5: _Long(count), 6: size,
                                 7: size, 9: _Long(first)}}


def write_parquet(path: str, rows: int, names: Sequence[str], columns: Sequence[Column]) -> None:
    writers = [_ColumnWriter(name, column) for name, column in zip(names, columns)]
    groups = []
    with open(path, "wb") as file:
        file.write(MAGIC)
        for start in range(0, rows, GROUP_ROWS):
            first, end = file.tell(), min(start + GROUP_ROWS, rows)
            chunks = [writer.write_chunk(file, start, end) for writer in writers]
            groups.append({1: chunks, 2: _Long(file.tell() - first), 3: _Long(end - start)})
        schema = [{4: b"schema", 5: len(writers)}, *(writer.element() for writer in writers)]
        footer = _thrift({1: 1, 2: schema, 3: _Long(rows), 4: groups})[1]
        file.write(footer + len(footer).to_bytes(4, "little") + MAGIC)
