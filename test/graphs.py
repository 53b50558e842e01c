"""Seeded random graphs and layouts."""
from dataclasses import dataclass

import networkx as nx


@dataclass
class Sample:
    vertices: list
    edges: list  # (source, target, weight), with loops and repeats
    directed: bool

    def network(self):
        """As bsprun merges it."""
        graph = nx.DiGraph() if self.directed else nx.Graph()
        graph.add_nodes_from(self.vertices)
        graph.add_weighted_edges_from(sorted(self.edges, key=lambda edge: -edge[2]))
        return graph

    def simple(self):
        return Sample(self.vertices, [edge for edge in self.edges if edge[0] != edge[1]], False).network()

    def dataset(self, folder, name="g"):
        (folder / f"{name}.txt").write_text("".join(f"{a} {b} {w}\n" for a, b, w in self.edges))
        (folder / f"{name}.v").write_text("".join(f"{v} {v % 4}\n" for v in self.vertices))
        return {"path": f"{name}.txt", "vertices": f"{name}.v", "directed": self.directed}


def random_graph(rng, directed, size=300, sparse_ids=False):
    """Hubs, a long path, small cycles, lone vertices, loops and repeats."""
    ids = [rng.randrange(-2**62, 2**62) for _ in range(size)] if sparse_ids else rng.sample(range(size), size)
    core, path, rings = ids[:size * 6 // 10], ids[size * 6 // 10:size * 8 // 10], ids[size * 8 // 10:size * 9 // 10]
    pairs = [rng.sample([core[int(len(core) * rng.random()**4)], rng.choice(core)], 2) for _ in range(3 * size)]
    pairs += zip([core[0], *path], path)
    pairs += [(rings[i], rings[i + 1 if i % 3 < 2 else i - 2]) for i in range(len(rings) // 3 * 3)]
    pairs += [(rings[i], rings[i + 3]) for i in range(0, len(rings) // 2, 3)]
    pairs += [(v, v)
              for v in rng.sample(ids, 5)] + rng.sample(pairs, 20) + [pair[::-1] for pair in rng.sample(pairs, 20)]
    return Sample(sorted(ids), [(a, b, rng.randrange(1, 20) / 4) for a, b in pairs], directed)


def random_layout(rng, ranks):
    return {
        "threads": rng.randint(1, 3), "partitions": ranks + rng.randrange(5), "ranks_per_node": rng.randint(1, ranks),
        "partitioner": rng.choice(["auto", "hash", "range", "metis", "regions"]),
        "exchange": rng.choice(["flat", "hierarchical", "hubs"])
    }


def every_program(source):
    """Each shipped program that takes any graph, with its parameters."""
    return {
        "bfs": {"source": source, "parents": True}, "search": {"source": source, "value": 1}, "sssp":
        {"source": source}, "pagerank": {"iterations": 12}, "wcc": {}, "scc": {}, "triangles": {}, "clustering": {},
        "kcore": {}, "labelprop": {}, "betweenness": {"samples": 3}, "coloring": {}, "ldd": {"beta": 0.3}, "msf": {},
        "degree": {}, "leiden": {"iterations": 1}, "closeness": {"samples": 40}, "eigenvector": {"tolerance": 0.05},
        "hits": {"tolerance": 1e-3}, "jaccard": {"top": 2}, "walks": {"length": 4, "walks": 2},
        "propagate": {"features": "id"}, "earliest": {"source": source, "time": "weight"}
    }
