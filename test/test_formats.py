"""One graph in every format and dialect; the small cases in cases/; and limits."""
import bz2
import gzip
import io
import json
import lzma
import random
import resource
import subprocess
import zipfile

import pytest

from harness import BUILD, SANITIZED, SOURCE, TINY_PIECES, call, fail, run, run_all


def zipped(*contents):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for place, content in enumerate(contents):
            archive.writestr(f"folder/{place}.txt", content)
    return data.getvalue()


PACKERS = {
    "gz": gzip.compress, "bz2": bz2.compress, "xz": lzma.compress, "zip": zipped, "zst":
    lambda data: subprocess.run(["zstd", "-c"], input=data, capture_output=True, check=True).stdout
}


def spellings(count, edges, name):
    """For each file name, its text, and whether it names the vertices by `name`."""

    def rows(form):
        return "".join(
            form.format(a=a, b=b, w=w, i=i, comma=str(w).replace(".", ","), x=name(a), y=name(b)) + "\n"
            for i, (a, b, w) in enumerate(edges))

    lists = {
        v: [(b, w) for a, b, w in edges if a == v] + [(a, w) for a, b, w in edges if b == v]
        for v in range(1, count + 1)
    }
    return {
        "snap.txt":
        "# Undirected graph\n# a b\n" + rows("{a}\t{b}\t{w}"),
        "out.konect":
        f"% sym posweighted\n% {len(edges)} {count} {count}\n" + rows("{a} {b}  {w} 1262304000"),
        "padded.txt":
        rows("  {a:5} {b:5} {w:.18e} "),
        "plain.csv":
        rows("{a},{b},{w}"),
        "frame.csv":
        ",source,target,weight\n" + rows("{i},{a}.0,{b}.0,{w}"),
        "r.csv":
        '"from" "to" "cost"\n' + rows('"{i}" {a} {b} {w}'),
        "german.csv":
        "Kanten;;\n;;\nvon;nach;Gewicht\n" + rows("{a};{b};{comma}"),
        "shuffled.csv":
        "Note,DISTANCE,To,From\n" + rows('"one, and\n""two""",{w},{b},{a}'),
        "names.csv":
        "source,target,weight\n" + rows('"{x}","{y}","{comma}"'),
        "names.tsv":
        rows('"{x}"\t"{y}"\t{w}'),
        "g.mtx":
        f"%%MatrixMarket matrix coordinate real symmetric\n%\n{count} {count} {len(edges)}\n" + rows("{b} {a} {w}"),
        "g.gr":
        f"c roads\np sp {count} {len(edges)}\n" + rows("a {a} {b} {w}"),
        "g.col":
        f"p edge {count} {len(edges)}\n" + rows("c\ne {a} {b} {w}"),
        "g.graph":
        f"% lists\n{count} {len(edges)} 001\n" + "".join(" ".join(f"{u} {w}" for u, w in lists[v]) + "\n"
                                                         for v in lists),
        "giraph.txt":
        "".join(json.dumps([v, 0, lists[v]]) + "\n" for v in lists),
    }


@pytest.mark.parametrize("seed", range(8))
def test_one_graph_in_every_spelling(tmp_path, plugin, seed):
    rng, count = random.Random(seed), 60
    pairs = {(v, v + 1)
             for v in range(1, count)} | {tuple(sorted(rng.sample(range(1, count + 1), 2)))
                                          for _ in range(150)}
    edges = [(a, b, rng.randrange(1, 99) / 4) for a, b in rng.sample(sorted(pairs), len(pairs))]
    jobs = []
    for name, text in spellings(count, edges, lambda v: f'#Zoë, ""{v:02}"";').items():
        for copy in range(3):
            data = text.replace("\n", rng.choice([
                "\n", "\r\n", "\r"
            ])).encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]) if copy else "utf-8")
            packer = rng.choice(list(PACKERS)) if copy == 2 else ""
            file = f"{copy}{name}.{packer}".rstrip(".")
            (tmp_path / file).write_bytes(PACKERS[packer](data) if packer else data)
            jobs.append({"path": file, "directed": False})
    (tmp_path / "parts").mkdir()
    for part in range(20):
        (tmp_path / "parts" / f"part-{part}").write_text("dst,src,weight\n" +
                                                         "".join(f"{b},{a},{w}\n"
                                                                 for a, b, w in edges[part::19] if part < 19))
    jobs += [{"path": "parts", "directed": False},
             {"path": [f"parts/part-{part}" for part in range(19, -1, -1)], "directed": False}]
    wanted = sorted([(v, v, -0.5) for v in range(1, count + 1)] + edges + [(b, a, w) for a, b, w in edges])
    results = run_all(tmp_path, [{"program": plugin("edges"), "dataset": dataset} for dataset in jobs],
                      ranks=1 + seed % 4, env=TINY_PIECES if seed > 1 else ())
    for dataset, got in zip(jobs, results):
        name = (lambda v: f'#Zoë, "{v:02}";') if "names" in dataset["path"] else str
        assert [(a, b, float(w)) for a, b, w in got.table[1:]] == [(name(a), name(b), w) for a, b, w in wanted], dataset


CASES = [
    json.loads(line) for name in ("inputs", "tables")
    for line in (SOURCE / f"test/cases/{name}.jsonl").read_text(encoding="utf-8").splitlines()
]


@pytest.mark.parametrize("place", range(len(CASES)), ids=[case["name"] for case in CASES])
def test_case(tmp_path, plugin, place):
    """A case has files and a dataset, and either its arcs, as `source>target:weight`, or what its error says.
    It may also have its vertices, and what its one warning says."""
    case = CASES[place]
    for name, text in case["files"].items():
        (tmp_path / name).write_text(text, encoding="utf-8", newline="")
    job = {"program": plugin("edges"), "dataset": {"path": next(iter(case["files"])), **case.get("dataset", {})}}
    for options in ({}, {"ranks": 3, "env": {"BSPRUN_PIECE_BYTES": "8"}})[:1 + (place % 3 == 0)]:
        if "says" in case:
            fail(tmp_path, job, 2, *case["says"], **options)
            continue
        got = run(tmp_path, job, **options)
        assert "|".join(f"{a}>{b}:{w}" for a, b, w in got.table[1:] if w != "-0.5") == case["arcs"]
        assert case.get("vertices") in (None, "|".join(a for a, _, w in got.table[1:] if w == "-0.5"))
        assert case.get("warns", "") in got.errors and len(got.errors.splitlines()) == ("warns" in case)


@pytest.mark.parametrize("ranks", [1, 4])
@pytest.mark.parametrize("ending, packer", [("\n", ""), ("\r\n", ""), ("\r", ""), ("\r\n", "gz")])
def test_the_first_error_has_its_true_line(tmp_path, ranks, ending, packer):
    data = "".join(
        ("1 x" if line in (123456, 170000) else f"{line} {line + 1}") + ending for line in range(1, 200000)).encode()
    (tmp_path / "g").write_bytes(PACKERS[packer](data) if packer else data)
    fail(tmp_path, {"program": "wcc", "dataset": "g"}, 2, "g:123456:", ranks=ranks)


@pytest.mark.parametrize("packer", PACKERS)
def test_damaged_compressed_files(tmp_path, packer):
    rng = random.Random(1)
    data = PACKERS[packer]("".join(f"{rng.randrange(9999)} {rng.randrange(9999)}\n" for _ in range(3000)).encode())
    middle = len(data) // 2
    for damaged in (data[:middle], data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1:]):
        (tmp_path / "g").write_bytes(damaged)
        fail(tmp_path, {"program": "wcc", "dataset": "g"}, 2, "g: ", "damaged")


@pytest.mark.parametrize("packer", ["gz", "bz2", "xz", "zst"])
def test_several_streams(tmp_path, packer):
    first, second, job = PACKERS[packer](b"1 2\n2 "), PACKERS[packer](b"3\n3 4\n"), {"program": "wcc", "dataset": "g"}
    (tmp_path / "g").write_bytes(first + PACKERS[packer](b"") + second + bytes(8))
    assert run(tmp_path, job).result == {"components": 1, "largest": 4}
    for rest in (second[:1], second[:3], second[:9], second[:-1], b"x" + second[1:], second[:1] + b"x" + second[2:]):
        (tmp_path / "g").write_bytes(first + rest)
        fail(tmp_path, job, 2, "g: ", "damaged")


@pytest.mark.parametrize("packers", [["xz", "xz"], ["bz2", "zst"], ["gz", "gz", "xz"]])
def test_a_file_that_was_compressed_again(tmp_path, packers):
    data, job = "".join(f"{v} {v * v % 50021}\n" for v in range(50021)).encode(), {"program": "wcc", "dataset": "g"}
    for packer in packers:
        data, inner = PACKERS[packer](data), data
    (tmp_path / "g").write_bytes(data)
    assert run(tmp_path, job, ranks=2).report["graph"]["edges"] == 50021
    for damaged in (data[:-9], PACKERS[packers[-1]](inner[:-9])):
        (tmp_path / "g").write_bytes(damaged)
        fail(tmp_path, job, 2, "g: ", "damaged")


def test_zstd_with_a_long_window(tmp_path):
    packed = subprocess.run(["zstd", "-c", "--long=28"], input=b"1 2\n", capture_output=True, check=True).stdout
    (tmp_path / "g").write_bytes(packed)
    assert run(tmp_path, {"program": "wcc", "dataset": "g"}).result["largest"] == 2


def test_zips_with_accented_names(tmp_path):
    job = {"program": "wcc", "dataset": "g"}
    with zipfile.ZipFile(tmp_path / "g", "w") as archive:
        archive.writestr("re\u0301seau.csv", "1,2\n")
        archive.writestr("__MACOSX/._re\u0301seau.csv", b"\0\5\x16\7")
    assert run(tmp_path, job).result["largest"] == 2
    with zipfile.ZipFile(tmp_path / "g", "a") as archive:
        archive.writestr("Zoë.txt", "")
    fail(tmp_path, job, 2, "also holds Zoë.txt")


@pytest.mark.parametrize("place, byte, says", [(6, 1, "encrypted"), (8, 9, "cannot read this zip")])
def test_a_zip_that_is_closed_to_us_is_not_damaged(tmp_path, place, byte, says):
    """The bytes are the flag of encryption, and the number of the method Deflate64."""
    data = bytearray(zipped("1 2\n" * 9))
    data[place] = byte
    (tmp_path / "g").write_bytes(data)
    fail(tmp_path, {"program": "wcc", "dataset": "g"}, 2, says)


def cap_resources():
    resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
    if not SANITIZED:
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))


@pytest.mark.parametrize("make, says",
                         [(lambda: gzip.compress(b"1 2\n" * (1 << 22)) * 100, "expands more than 500 times"),
                          (lambda: lzma.compress(b"7" * (1 << 24), preset=0) * 100, "expands more than 500 times"),
                          (lambda: b"7" * (140 << 20), "g:1: the line is longer"),
                          (lambda: b"1 2\n" * 99999 + b"7" * (150 << 20), "g:100000: the line is longer"),
                          (lambda: b"a b\nb " + b"c" * 70000 + b"\n", "g:2: a name is longer"),
                          (lambda: b"p sp 99999999999 0\n", "99999999999 vertices"),
                          (lambda: zipped("1 2\n", "2 3\n"), "a zip of one file"),
                          (lambda: b"PAR1\x15\x00", "Parquet")])
def test_limits(tmp_path, make, says):
    (tmp_path / "g").write_bytes(make())
    fail(tmp_path, {"program": "wcc", "dataset": "g"}, 2, says, preexec_fn=cap_resources)
    (tmp_path / "g").unlink()


@pytest.mark.parametrize("keys, vertices, edges",
                         [({"generate": "kronecker", "scale": 9, "edge_factor": 4}, None, 2048),
                          ({"generate": "powerlaw", "vertices": 9000, "degree": 6}, 9000, 27000),
                          ({"generate": "grid", "width": 7, "height": 5}, 35, 58),
                          ({"generate": "cliques", "count": 4, "size": 5}, 20, 43),
                          ({"generate": "dag", "vertices": 900, "percent": 5}, 900, pytest.approx(20227, rel=0.03)),
                          ({"generate": "dag", "vertices": 5, "percent": 100}, 5, 10)])
def test_a_generator_in_a_job_and_in_a_file(tmp_path, plugin, keys, vertices, edges):
    keys = {**keys, "weights": 5, "seed": 3}
    call(BUILD / "bspgraph", "generate", keys["generate"],
         *(f"{key}={value}" for key, value in keys.items() if key != "generate"), "-o", tmp_path / "g")
    listed = {"vertices": "g.v"} if keys["generate"] in ("dag", "powerlaw") else {}
    written = run(tmp_path, {"program": plugin("edges"), "dataset": {"path": "g", **listed}})
    made = run(tmp_path, {"program": plugin("edges"), "dataset": keys}, ranks=3)
    graph = made.report["graph"]
    assert made.table == written.table and {row[2] for row in made.table[1:]} <= {"-0.5", "1", "2", "3", "4", "5"}
    assert graph["edges"] + graph["repeats"] == edges and vertices in (None, graph["vertices"])
    if keys["generate"] == "dag":
        search = {"program": "search", "params": {"source": 0, "value": 3}}
        assert run(tmp_path,
                   {**search, "dataset": keys}).result == run(tmp_path,
                                                              {**search, "dataset": {"path": "g", **listed}}).result


def test_info_says_how_a_file_was_read(tmp_path):
    (tmp_path / "g.csv").write_text("From;To;Cost\n1;2;0,5\n1;2;4\n2;2;1\n")
    output = call(BUILD / "bspgraph", "info", tmp_path / "g.csv", "directed=false")[0]
    for text in ("2 vertices, 2 edges (1 loop, 1 repeat merged)", "undirected, by the job's", "semicolons; a header",
                 "column 3, Cost", "least 0.5"):
        assert text in output


def test_the_inputs_kept_for_fuzzing():
    kept = sorted((SOURCE / "test/fuzz/inputs").iterdir())
    assert kept
    for path in kept:
        assert call(BUILD / "test/replay", path) == ("", "")
