"""Writes Parquet files from the format's specification alone: in every encoding and codec, and with any lie."""
import gzip
import itertools
import struct
import zlib
from dataclasses import dataclass, field

import brotli
import lz4.block
import snappy
import zstandard

BOOLEAN, INT32, INT64, INT96, FLOAT, DOUBLE, BYTES, FIXED = range(8)
PLAIN, RLE, DELTA, LENGTHS, PREFIXES, DICTIONARY, SPLIT = 0, 3, 5, 6, 7, 8, 9
FORMS = {INT32: "<i", INT64: "<q", FLOAT: "<f", DOUBLE: "<d"}
TEXT = {6: 0}


def raw_lz4(data):
    return lz4.block.compress(data, store_size=False)


def halves(data):
    return data[:len(data) // 2], data[len(data) // 2:]


def hadoop_lz4(data):
    return b"".join(struct.pack(">II", len(half), len(raw_lz4(half))) + raw_lz4(half) for half in halves(data))


CODECS = {
    "none": (0, bytes), "snappy": (1, snappy.compress), "brotli": (4, brotli.compress), "zstd": (6, zstandard.compress),
    "gzip": (2, lambda data: b"".join(map(gzip.compress, halves(data)))), "lz4": (7, raw_lz4),
    "hadoop lz4": (5, hadoop_lz4), "bare lz4": (5, raw_lz4)
}


def varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)


def zigzag(number):
    return varint(2 * number if number >= 0 else -2 * number - 1)


class Raw(bytes):
    """A struct that is encoded already."""


def thrift(value):
    """Its type and its bytes in the compact protocol. A struct is a dict by the members' ids, without those of None."""
    if isinstance(value, bool):
        return 2 - value, b""
    if isinstance(value, int):
        return 6, zigzag(value)
    if isinstance(value, Raw):
        return 12, value
    if isinstance(value, str):
        return 8, varint(len(value.encode())) + value.encode()
    if isinstance(value, list):
        items = [thrift(item) for item in value]
        head = bytes([0xf0 | (items[0][0] if items else 12)]) + varint(len(items))
        return 9, head + b"".join(data for _, data in items)
    members = [(key, *thrift(member)) for key, member in value.items() if member is not None]
    steps = [key - before for (key, _, _), before in zip(members, [0, *(key for key, _, _ in members)])]
    return 12, b"".join((bytes([step << 4 | kind]) if 0 < step < 16 else bytes([kind]) + zigzag(key)) + data
                        for step, (key, kind, data) in zip(steps, members)) + b"\0"


def packed(numbers, width, multiple):
    count = -(-len(numbers) // multiple) * multiple
    return sum(number << width * place for place, number in enumerate(numbers)).to_bytes(count * width // 8, "little")


def runs(numbers, width):
    """Each eight numbers are a run of one number if they can be, and the whole is if it can be."""
    pieces = [numbers] if len(set(numbers)) == 1 else [numbers[at:at + 8] for at in range(0, len(numbers), 8)]
    return b"".join(
        varint(2 * len(some)) + some[0].to_bytes((width + 7) // 8, "little") if len(set(some)) == 1 else b"\3" +
        packed(some, width, 8) for some in pieces)


def deltas(numbers, bits=64):
    steps = [(b - a + 2**(bits - 1)) % 2**bits - 2**(bits - 1) for a, b in zip(numbers, numbers[1:])]
    data = varint(128) + varint(4) + varint(len(numbers)) + zigzag(numbers[0] if numbers else 0)
    for block in (steps[at:at + 128] for at in range(0, len(steps), 128)):
        minis = [[step - min(block) for step in block[at:at + 32]] for at in range(0, len(block), 32)]
        widths = [max(mini).bit_length() for mini in minis]
        data += zigzag(min(block)) + bytes(widths).ljust(4, b"\xff") + b"".join(map(packed, minis, widths, [32] * 4))
    return data


def sized(data):
    return struct.pack("<I", len(data)) + data


def encode(values, physical, encoding):
    if physical == BOOLEAN:
        return sized(runs(values, 1)) if encoding == RLE else packed(values, 1, 8)
    if encoding == DELTA:
        return deltas(values, 32 if physical == INT32 else 64)
    items = [struct.pack(FORMS[physical], value) if physical in FORMS else value for value in values]
    if encoding == LENGTHS:
        return deltas(list(map(len, items))) + b"".join(items)
    if encoding == PREFIXES:
        shared = [len(list(itertools.takewhile(lambda pair: pair[0] == pair[1], zip(one, other))))
                  for one, other in zip([b"", *items], items)]
        return deltas(shared) + encode([item[at:] for item, at in zip(items, shared)], BYTES, LENGTHS)
    if encoding == SPLIT:
        return bytes(itertools.chain(*zip(*items)))
    return b"".join(map(sized, items) if physical == BYTES else items)


@dataclass
class Column:
    """`values` are as they are stored, with None for null. `groups` are the elements above the leaf: two make it a list
    in today's form, one in an older form, and any other is only fit to be passed over."""
    name: str
    values: list
    physical: int = INT64
    element: dict = field(default_factory=dict)
    encoding: int = PLAIN
    groups: list = field(default_factory=list)

    def elements(self):
        elements = [{4: "list", 5: 1, **group} for group in self.groups]
        elements.append({1: self.physical, 3: 1, 4: "element", **self.element})
        return [{**elements[0], 4: self.name}, *elements[1:]]

    def entries(self, rows):
        """Each is a repetition level, a definition level and a value."""
        kinds = [element[3] for element in self.elements()]
        top = sum(map(bool, kinds))
        for row in rows:
            if 2 not in kinds or not row:
                yield 0, (0 if row is None else top - 1 - (kinds[-1] == 1) if row == [] else top), row
            else:
                yield from ((int(place > 0), top - (item is None), item) for place, item in enumerate(row))


def texts(name, values, **more):
    return Column(name, [value and value.encode() for value in values], BYTES, TEXT, **more)


def lists(name, values, physical=DOUBLE, **more):
    return Column(name, values, physical, groups=[{3: 1, 6: 3}, {3: 2}], **more)


def unchanged(what, value):
    return value


def changing(**changes):
    """A lie that, in each struct of that kind, sets the members at those paths."""

    def lie(what, value):
        change = changes.get(what, {})
        if not isinstance(change, dict):
            return change(value) if callable(change) else change
        for path, member in change.items():
            *outer, last = path if isinstance(path, tuple) else [path]
            inner = value
            for key in outer:
                inner = inner[key] if isinstance(inner, list) else inner.get(key, {})
            inner[last] = member
        return value

    return lie


@dataclass
class Writer:
    """`lie` may change each "body" before it is compressed, "stored" page, page "header", "chunk" and the "footer"."""
    codec: str = "snappy"
    version: int = 1
    group_rows: int = 10**9
    page_values: int = 10**9
    lie: object = unchanged

    def page(self, kind, members, levels, body):
        stored = self.lie("stored", levels + CODECS[self.codec][1](body := self.lie("body", body)))
        checksum = struct.unpack("i", struct.pack("I", zlib.crc32(stored)))[0]
        header = {1: kind, 2: len(levels + body), 3: len(stored), 4: checksum, {0: 5, 2: 7, 3: 8}[kind]: members}
        return thrift(self.lie("header", header))[1] + stored

    def data_page(self, column, entries, known):
        kinds = [element[3] for element in column.elements()]
        top = sum(map(bool, kinds))
        values = [value for _, level, value in entries if level == top]
        levels = [runs([entry[place] for entry in entries], width) if width else b""
                  for place, width in enumerate([int(2 in kinds), top.bit_length()])]
        width = max(len(known) - 1, 0).bit_length()
        body = (bytes([width]) + runs([known[value] for value in values], width) if column.encoding == DICTIONARY else
                encode(values, column.physical, column.encoding))
        if self.version == 1:
            return self.page(0, {1: len(entries), 2: column.encoding, 3: RLE, 4: RLE}, b"",
                             b"".join(map(sized, filter(None, levels))) + body)
        members = {1: len(entries), 2: len(entries) - len(values), 3: sum(not entry[0] for entry in entries),
                   4: column.encoding, 5: len(levels[1]), 6: len(levels[0])}
        return self.page(3, members, b"".join(levels), body)

    def chunk(self, column, rows, start):
        entries, known, first = list(column.entries(rows)), {}, b""
        if column.encoding == DICTIONARY:
            for value in (value for _, _, value in entries if value not in (None, [])):
                known.setdefault(value, len(known))
            first = self.page(2, {1: len(known), 2: PLAIN}, b"", encode(list(known), column.physical, PLAIN))
        data = first + b"".join(self.data_page(column, entries[at:at + self.page_values], known)
                                for at in range(0, len(entries), self.page_values))
        facts = {1: column.physical, 2: [column.encoding], 3: [column.name], 4: CODECS[self.codec][0], 5: len(entries),
                 6: len(data), 7: len(data), 9: start + len(first), 11: start if first else None}
        return self.lie("chunk", {2: 0, 3: facts}), data

    def bytes_of(self, columns):
        data, groups, count = b"PAR1", [], len(columns[0].values)
        for at in range(0, count, self.group_rows):
            groups.append({1: [], 2: 0, 3: min(self.group_rows, count - at)})
            for column in columns:
                chunk, pages = self.chunk(column, column.values[at:at + self.group_rows], len(data))
                groups[-1][1].append(chunk)
                data += pages
        schema = [{4: "schema", 5: len(columns)}, *(element for column in columns for element in column.elements())]
        footer = thrift(self.lie("footer", {1: 2, 2: schema, 3: count, 4: groups}))[1]
        return data + footer + struct.pack("<I", len(footer)) + b"PAR1"


def write(path, *columns, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(Writer(**options).bytes_of(columns))
    return path
