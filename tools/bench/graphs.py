"""The benchmark's graphs, and the forms of each that the contenders read. A form is made once and kept."""
import json
import lzma
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

import numpy as np

Array = np.ndarray[Any, Any]

GENERATED = {
    "k18": "kronecker scale=18",
    "k20": "kronecker scale=20",
    "k22": "kronecker scale=22",
    "grid": "grid width=1000 height=1000",
    "mesh": "grid width=1000 height=1000",
    "grid3000": "grid width=3000 height=3000",
}


def write_numbers(path: Path, heading: str, *columns: Array) -> None:
    with open(path, "w") as file:
        file.write(heading)
        for column in columns:
            for start in range(0, len(column), 1 << 20):
                file.write("\n".join(map(str, column[start:start + (1 << 20)].tolist())) + "\n")


def write_rows(path: Path, rows: Array, heading: str = "") -> None:
    line = " ".join(["%d"] * rows.shape[1]) + "\n"
    with open(path, "w") as file:
        file.write(heading)
        for start in range(0, len(rows), 1 << 20):
            some = rows[start:start + (1 << 20)]
            file.write(line * len(some) % tuple(some.ravel().tolist()))


def read_rows(text: bytes) -> Array:
    """Pairs of ids, after any lines of comments or counts."""
    start = 0
    while not text[start:start + 1].isdigit():
        start = text.index(b"\n", start) + 1
    return np.fromstring(text[start:], dtype=np.int64, sep=" ").reshape(-1, 2)


@dataclass
class Graph:
    """Simple, with ids from 0 that have no gaps, in the order of the given ones: some peers take a gap for a vertex.
    Weights are from 1 to 255, by a hash of the pair."""
    name: str
    build: Path
    folder: Path
    download: Path | None = None
    directed: bool = False
    shuffled: bool = False  # its ids say nothing of where a vertex lies

    def form(self, ending: str, make: Callable[[Path], object]) -> Path:
        path = self.folder / (self.name + ending)
        if not path.exists():
            partial = path.with_name("partial-" + path.name)
            make(partial)
            partial.rename(path)
        return path

    def given_text(self) -> Path:
        """Plain pairs, with the ids, loops and repeats that the graph came with."""

        def make(path: Path) -> None:
            if self.download:
                text = self.download.read_bytes()
                write_rows(path, read_rows(lzma.decompress(text) if self.download.suffix == ".xz" else text))
                return
            command = [str(self.build / "bspgraph"), "generate", *GENERATED[self.name].split()]
            text = subprocess.run([*command, "-o", "/dev/stdout"], check=True, stdout=subprocess.PIPE).stdout
            path.write_bytes(memoryview(text)[text.index(b"\n") + 1:])

        return self.form(".given", make)

    def edges(self) -> Array:
        """Rows of source, target and weight."""

        def make(path: Path) -> None:
            pairs = read_rows(self.given_text().read_bytes())
            pairs = pairs[pairs[:, 0] != pairs[:, 1]]
            pairs = (np.cumsum(np.bincount(pairs.ravel()) > 0) - 1)[pairs]
            if self.shuffled:
                pairs = np.random.default_rng(1).permutation(pairs.max() + 1)[pairs]
            if not self.directed:
                pairs = np.stack([pairs.min(axis=1), pairs.max(axis=1)], axis=1)
            keys = np.unique(pairs[:, 0] << 32 | pairs[:, 1])
            weights = (keys.astype(np.uint64) * np.uint64(0x9e3779b97f4a7c15) >> np.uint64(40)) % 255 + 1
            columns = (keys >> 32, keys & 0xffffffff, weights)
            np.save(path, np.stack([column.astype(np.uint32) for column in columns], axis=1))

        edges: Array = np.load(self.form(".npy", make), mmap_mode="r")
        return edges

    def facts(self) -> dict[str, int]:
        """The source has the greatest degree."""

        def make(path: Path) -> None:
            degrees = np.bincount(self.edges()[:, :2].ravel())
            path.write_text(
                json.dumps({"vertices": len(degrees), "edges": len(self.edges()), "source": int(degrees.argmax())}))

        facts: dict[str, int] = json.loads(self.form(".facts", make).read_text())
        return facts

    def text(self) -> Path:
        return self.form(".el", lambda path: write_rows(path, self.edges()[:, :2]))

    def adjacency(self, weighted: bool) -> Path:
        """The Problem Based Benchmark Suite's text: the rows' offsets, then their targets, then their weights."""

        def make(path: Path) -> None:
            arcs = np.array(self.edges())
            if not self.directed:
                arcs = np.concatenate([arcs[:, [1, 0, 2]], arcs])
                arcs = arcs[np.argsort(arcs[:, 0], kind="stable")]
            count = self.facts()["vertices"]
            write_numbers(path, f"{'Weighted' * weighted}AdjacencyGraph\n{count}\n{len(arcs)}\n",
                          np.searchsorted(arcs[:, 0], np.arange(count)), *arcs[:, 1:2 + weighted].T)

        return self.form(f".{weighted:d}.adj", make)

    def weighted_text(self) -> Path:
        return self.form(".wel", lambda path: write_rows(path, self.edges()))

    def vertex_list(self) -> Path:
        return self.form(".v", lambda path: write_numbers(path, "", np.arange(self.facts()["vertices"])))

    def binary(self, weighted: bool, both_ways: bool) -> Path:
        """Two 32-bit ids for each arc, and perhaps a float."""

        def make(path: Path) -> None:
            rows = np.array(self.edges()[:, :2 + weighted])
            if weighted:
                rows[:, 2] = rows[:, 2].astype(np.float32).view(np.uint32)
            with open(path, "wb") as file:
                rows.tofile(file)
                if both_ways:
                    rows[:, [1, 0, 2][:2 + weighted]].tofile(file)

        return self.form(f".{weighted:d}{both_ways:d}.bin", make)

    def dataset(self, weighted: bool = False) -> dict[str, Any]:
        path = self.weighted_text() if weighted else self.text()
        return {"path": str(path), "directed": self.directed}
