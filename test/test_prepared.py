"""Graphs that `bspgraph prepare` has stored, and nodes that each have a copy of a dataset."""
import random

import pytest

from graphs import every_program, random_graph
from harness import (BUILD, SOURCE, Result, assert_refused, assert_same_table, call, fail, finish, run, run_all, start,
                     write_jobs)

RANK = "${OMPI_COMM_WORLD_RANK:-$PMI_RANK}"


def prepare(folder, job, name="g.bspg", **options):
    return call(BUILD / "bspgraph", "prepare", *write_jobs(folder, [{"program": "wcc", **job}]), "-o", folder / name,
                **options)[0]


@pytest.mark.parametrize("directed, shards, stored, ranks, asked", [
    (True, 1, {}, 1, {}),
    (False, 1, {}, 3, {}),
    (True, 1, {}, 2, {}),
    (True, 1, {"partitioner": "metis", "partitions": 5}, 2, {}),
    (False, 1, {"partitioner": "metis", "partitions": 2}, 4, {"partitioner": "hash"}),
    (True, 1, {}, 2, {"partitioner": "metis"}),
    (False, 4, {}, 4, {}),
    (True, 3, {"partitioner": "regions", "partitions": 7}, 3, {}),
    (False, 3, {"partitioner": "range", "partitions": 6}, 2, {}),
    (True, 2, {}, 5, {}),
    (False, 4, {}, 1, {}),
])
def test_a_prepared_graph_gives_the_same_answers(tmp_path, directed, shards, stored, ranks, asked):
    sample = random_graph(random.Random(ranks), directed, sparse_ids=directed)
    dataset = sample.dataset(tmp_path)
    prepare(tmp_path, {"dataset": dataset, **stored}, ranks=shards)
    jobs = [{"program": name, "params": params} for name, params in every_program(sample.edges[0][0]).items()]
    from_text = run_all(tmp_path, [{**job, "dataset": dataset} for job in jobs])
    for wanted, got in zip(from_text,
                           run_all(tmp_path, [{**job, "dataset": "g.bspg", **asked} for job in jobs], ranks=ranks)):
        assert_same_table(wanted.table, got.table)
        assert {**got.report["graph"], "read_as": ""} == {**wanted.report["graph"], "read_as": ""}
        assert (asked or stored).items() <= got.report["run"].items()


def test_a_damaged_or_contradicted_prepared_graph(tmp_path):
    prepare(tmp_path, {"dataset": {"generate": "grid", "width": 9, "height": 9}})
    fail(tmp_path, {"program": "wcc", "dataset": {"path": "g.bspg", "directed": True}}, 2, "dataset.directed")
    data = (tmp_path / "g.bspg").read_bytes()
    for damaged in (data[:-30], data[:1500] + bytes([data[1500] ^ 4]) + data[1501:]):
        (tmp_path / "g.bspg").write_bytes(damaged)
        fail(tmp_path, {"program": "wcc", "dataset": "g.bspg"}, 2, "g.bspg", "damaged", ranks=2)


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_graph_from_release_1(tmp_path, ranks):
    stored = SOURCE / "test/frozen/1"
    jobs = [{"program": name, "params": params} for name, params in every_program("Ada").items()
            if name != "propagate"]  # some vertices have no number to be its feature
    from_text = run_all(
        tmp_path, [{**job, "dataset": {"path": str(stored / "graph.csv"), "vertices": str(stored / "values.csv")}}
                   for job in jobs])
    for wanted, got in zip(
            from_text, run_all(tmp_path, [{**job, "dataset": str(stored / "graph.bspg")} for job in jobs],
                               ranks=ranks)):
        assert_same_table(wanted.table, got.table)


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_a_graph_of_three_shards_from_release_2(tmp_path, ranks):
    stored = SOURCE / "test/frozen/2"
    programs = {**every_program("Oslo"), "propagate": {"features": "runways"},
                "earliest": {"source": "Oslo", "time": "minutes"}}
    jobs = [{"program": name, "params": params} for name, params in programs.items()]
    jobs += [{"steps": [{"contract": "country"}, {"program": "degree", "params": {"weighted": True}}]}]
    text = {"path": str(stored / "flights.csv"), "vertices": {"path": str(stored / "cities.csv"), "value": "runways"}}
    for wanted, got in zip(run_all(tmp_path, [{**job, "dataset": text} for job in jobs]),
                           run_all(tmp_path, [{**job, "dataset": str(stored / "graph.bspg")} for job in jobs],
                                   ranks=ranks)):
        assert_same_table(wanted.table, got.table)


@pytest.mark.parametrize("shards, ranks", [(3, 3), (3, 2), (2, 1), (1, 4), (6, 6)])
def test_names_and_values_survive_any_ranks(tmp_path, shards, ranks):
    stored = SOURCE / "test/frozen/1"
    (tmp_path / "few.csv").write_text("source,target\nAda,Bo\n")
    jobs = [{"program": name, "params": every_program("Ada")[name]} for name in ("bfs", "wcc", "search")]
    with_values = {"path": str(stored / "graph.csv"), "vertices": str(stored / "values.csv")}
    for dataset, some in (with_values, 3), ("few.csv", 2):
        prepare(tmp_path, {"dataset": dataset}, ranks=shards)
        from_text = run_all(tmp_path, [{**job, "dataset": dataset} for job in jobs[:some]])
        results = run_all(tmp_path, [{**job, "dataset": "g.bspg"} for job in jobs[:some]], ranks=ranks)
        assert [(got.table, got.result) for got in results] == [(wanted.table, wanted.result) for wanted in from_text]


def test_several_ranks_describe_a_graph_once(tmp_path):
    printed = prepare(tmp_path, {"dataset": {"generate": "grid", "width": 9, "height": 9}}, ranks=4)
    assert printed.count("least 2, mean 3.56, greatest 4") == 1 and "parts    4 by" in printed


@pytest.mark.parametrize("shards", [1, 2, 4])
def test_a_rank_reads_only_its_share(tmp_path, shards):

    def most_bytes_read(scale):
        prepare(tmp_path, {"dataset": {"generate": "kronecker", "scale": scale, "edge_factor": 64}}, ranks=shards)
        counting = f'"$@" && grep rchar /proc/$$/io > {tmp_path}/read-{RANK}'
        run(tmp_path, {"program": "wcc", "dataset": "g.bspg", "output": None}, ranks=4,
            inside=["sh", "-c", counting, "sh"])
        return max(int((tmp_path / f"read-{rank}").read_text().split()[1]) for rank in range(4))

    anyway, most = most_bytes_read(3), most_bytes_read(17)
    assert 0.15 < (most - anyway) / (tmp_path / "g.bspg").stat().st_size < 0.45


def apart(folder, name, *copies):
    """A job's dataset, and the words for each rank, such that each finds its own copy at that one path."""
    for rank, copy in enumerate(copies):
        (folder / f"node{rank}").mkdir(exist_ok=True)
        (folder / f"node{rank}" / name).write_bytes(copy)
    return f"/proc/self/cwd/{name}", ["sh", "-c", f'cd {folder}/node{RANK} && exec "$@"', "sh"]


def path_graph(gap):
    return "".join(f"{v} {v + 1 + (v == gap)}\n" for v in range(1000, 9000)).encode()


@pytest.mark.parametrize("shards", [1, 2, 3])
def test_copies_of_a_prepared_graph_must_be_the_same(tmp_path, shards):

    def stored(gap):
        (tmp_path / "g.txt").write_bytes(path_graph(gap))
        prepare(tmp_path, {"dataset": "g.txt"}, ranks=shards)
        return (tmp_path / "g.bspg").read_bytes()

    def refused(copies, *says):
        dataset, inside = apart(tmp_path, "g.bspg", *copies)
        fail(tmp_path, {"program": "wcc", "dataset": dataset}, 2, "g.bspg", *says, ranks=2, inside=inside)

    one, other = stored(2000), stored(8000)
    dataset, inside = apart(tmp_path, "g.bspg", one, one)
    assert run(tmp_path, {"program": "wcc", "dataset": dataset}, ranks=2, inside=inside).result["components"] == 1
    refused([one, other], "ranks 0 and 1 find different files")
    refused([one, one[:-8]], "on rank 1", "damaged")
    refused([one, one[:2000] + other[2000:len(one)].ljust(len(one) - 2000)], "on rank 1", "damaged")
    refused([one, path_graph(2000)], "expected a .bspg file")
    refused([path_graph(2000), one], "expected a .bspg file")


@pytest.mark.parametrize("source", ["released", 1, 2])
def test_a_damaged_copy_never_changes_the_table(tmp_path, source):
    stored = SOURCE / "test/frozen/1"
    if source != "released":
        prepare(tmp_path, {"dataset": str(stored / "graph.csv")}, ranks=source)
    whole = (stored / "graph.bspg" if source == "released" else tmp_path / "g.bspg").read_bytes()
    job = {"program": "sssp", "params": {"source": "Ada"}}
    wanted = run(tmp_path, {**job, "dataset": str(stored / "graph.csv")}).table
    statuses = set()
    for place in range(len(whole) // 16, len(whole), len(whole) // 8):
        damaged = whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1:]
        dataset, inside = apart(tmp_path, "g.bspg", whole, damaged)
        file, = write_jobs(tmp_path, [{**job, "dataset": dataset}])
        process = start(BUILD / "bsprun", file, ranks=2, inside=inside)
        errors = finish(process, None)[1]
        statuses.add(process.returncode)
        if process.returncode:
            assert_refused(errors, "g.bspg", "different files" if "different" in errors else "on rank 1 it is cut")
        else:
            assert Result(file).table == wanted
    assert 2 in statuses <= {0, 2}


def test_copies_of_a_text_of_one_size_are_told_apart(tmp_path):
    dataset, inside = apart(tmp_path, "g.txt", path_graph(1001), path_graph(8990))
    fail(tmp_path, {"program": "wcc", "dataset": dataset}, 2, "rank 1 sees other files", ranks=2, inside=inside)
