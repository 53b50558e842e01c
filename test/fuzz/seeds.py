"""Writes the fuzzer's first Parquet files and Snappy pages into the folder that is named."""
import json
import random
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
import parquet_files as pq  # noqa: E402

TYPES = [(pq.BOOLEAN, {}), (pq.INT32, {}), (pq.INT32, {6: 6}), (pq.INT32, {6: 5, 7: 2}), (pq.INT64, {6: 14}),
         (pq.INT64, {10: {8: {1: True, 2: {3: {}}}}}), (pq.INT96, {}), (pq.FLOAT, {}), (pq.DOUBLE, {}),
         (pq.BYTES, {6: 0}), (pq.BYTES, {}), (pq.BYTES, {6: 5, 7: 0}), (pq.FIXED, {2: 16, 10: {14: {}}}),
         (pq.FIXED, {2: 2, 10: {15: {}}}), (pq.FIXED, {2: 9, 6: 5, 7: 30})]
ENCODINGS = {pq.BOOLEAN: [pq.RLE], pq.INT32: [pq.DELTA, pq.SPLIT], pq.INT64: [pq.DELTA, pq.SPLIT], pq.INT96: [],
             pq.BYTES: [pq.LENGTHS, pq.PREFIXES], pq.FIXED: [pq.PREFIXES, pq.SPLIT]}


def column_of(rng, name, rows):
    physical, element = rng.choice(TYPES)
    width = 12 if physical == pq.INT96 else element.get(2, 3)

    def value():
        number = rng.randrange(2 if physical == pq.BOOLEAN else 50)
        stored = number if physical in (pq.BOOLEAN, *pq.FORMS) else b"%0*d" % (width, number)
        return None if rng.random() < 0.1 else stored

    more = {"element": element, "encoding": rng.choice([pq.PLAIN, pq.DICTIONARY, *ENCODINGS.get(physical, [pq.SPLIT])])}
    if name == "x":
        return pq.lists(name, [rng.choice([None, [], [value(), value()]]) for _ in range(rows)], physical, **more)
    return pq.Column(name, [value() for _ in range(rows)], physical, **more)


def lie_for(rng, rows):
    """No checksums, and perhaps a data frame's index."""
    levels = ["to", {"kind": "range", "name": "id", "start": 0, "stop": rows, "step": 1}]
    notes = [{1: "pandas", 2: json.dumps({"index_columns": levels})}]
    return pq.changing(header={4: None}, footer={5: notes if rng.random() < 0.2 else None})


if __name__ == "__main__":
    for seed in range(400):
        rng = random.Random(seed)
        names = ["from", "to", *rng.sample(["c", "x", "weight", "Type"], rng.randrange(3))]
        rows = rng.choice([3, 9, 40])
        pq.write(Path(sys.argv[1], "parquet", str(seed)), *(column_of(rng, name, rows) for name in names),
                 codec=rng.choice([*pq.CODECS, *["none"] * 16]), version=1 + seed % 2, group_rows=rng.choice([6, 99]),
                 page_values=rng.choice([7, 99]), lie=lie_for(rng, rows))
        numbers = pq.encode([rng.randrange(2**(1 + seed % 40)) for _ in range(250)], pq.INT64, pq.PLAIN)
        Path(sys.argv[1], "snappy", str(seed)).write_bytes(pq.CODECS["snappy"][1](numbers) if seed % 3 else numbers)
