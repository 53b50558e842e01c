"""A program and a dataset on the command line, without a job file."""
import pytest

from harness import BUILD, assert_refused, call, read_table


@pytest.fixture
def bsprun(tmp_path):
    (tmp_path / "g.csv").write_text("from,to,length\nA,B,2\nB,C,1\nA,C,5\nD,C,1\n")
    return lambda *words, **options: call(BUILD / "bsprun", *words, cwd=tmp_path, **options)


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_top_rows_go_to_standard_output(bsprun, ranks):
    output, errors = bsprun("pagerank", "g.csv", "--top", 2, ranks=ranks)
    assert [line.split("\t")[0] for line in output.splitlines()] == ["id", "C", "B"] and "4 vertices" in errors


def test_words_set_parameters_and_keys(tmp_path, bsprun):
    (tmp_path / "day=2").mkdir()
    (tmp_path / "day=2/part").write_text("from,to,length\nC,E,4\n")
    bsprun("sssp", "g.csv", "source=A", "day=2", "dataset.directed=false", "-o", "d.tsv", "--set", "threads=1")
    assert read_table(tmp_path / "d.tsv")[1:] == [["A", "0"], ["B", "2"], ["C", "3"], ["D", "4"], ["E", "7"]]


def test_a_plugin_reads_standard_input(bsprun, plugin):
    piped = ("sh", "-c", 'cat g.csv | "$@"', "sh")
    assert bsprun(plugin("coarsen"), "-", "levels=1", "-o", "-", outside=piped)[0].splitlines()[-1] == "D\tC\t1"


def test_a_job_file_may_have_a_programs_name(tmp_path, bsprun):
    (tmp_path / "wcc").write_text('{"program": "kcore", "dataset": "g.csv"}')
    assert "max_core = 2" in bsprun("wcc")[0]


@pytest.mark.parametrize("words, says", [("pagerank", "a dataset after the program"),
                                         ("pagernk g.csv", 'did you mean "pagerank"'),
                                         ("pagerank g.csv dampin=1", 'did you mean "damping"'),
                                         ("pagerank g.csv --top 0", "--top: expected"), ("pagerank h.csv", "h.csv"),
                                         ("pagerank g.csv -o g.csv", "g.csv"), ("job.json --top 3", "output.limit")])
def test_wrong_words_get_one_error(bsprun, words, says):
    assert_refused(bsprun(*words.split(), status=2)[1], says)
