"""Follows one page of the manual as a reader would: `manual.py PAGE`, from the folder that its examples start in.

docs/development.md says what the words after a block's language mean.
"""
import doctest
import json
import math
import os
import re
import subprocess
import sys
from pathlib import Path

import jsonschema

from harness import OPEN_MPI, SOURCE

BLOCK = re.compile(r"^```(\w*)(.*)\n((?:.*\n)*?)```$", re.M)
VARYING = ("time", "layout")  # lines of a summary that depend on the machine


def same_word(shown, printed):
    if shown == printed or not all(re.fullmatch(r"-?\d+(\.\d+)?(e-?\d+)?", word) for word in (shown, printed)):
        return shown == printed
    return math.isclose(float(shown), float(printed), rel_tol=1e-9)


def same_line(shown, printed):
    shown, printed = (re.findall(r"[^\s,]+|,", line) for line in (shown, printed))
    if shown[:1] == printed[:1] and shown and shown[0] in VARYING:
        return True
    return len(shown) == len(printed) and all(map(same_word, shown, printed))


def matches(shown, printed):
    """A line of three dots stands for any lines."""
    if shown and shown[0].strip() == "...":
        return any(matches(shown[1:], printed[start:]) for start in range(len(printed) + 1))
    if not shown or not printed:
        return shown == printed
    return same_line(shown[0], printed[0]) and matches(shown[1:], printed[1:])


def expect(shown, printed):
    assert matches(shown.splitlines(), printed.splitlines()), f"the page shows\n{shown}but it is\n{printed}"


def shell(script):
    """What it prints. A `cd` lasts, as in a reader's shell."""
    done = subprocess.run(["bash", "-e", "-o", "pipefail", "-c", f'{script}\npwd >"$HOME/.folder"'], text=True,
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    assert done.returncode == 0, f"status {done.returncode}: {done.stdout}"
    os.chdir((Path.home() / ".folder").read_text().strip())
    return done.stdout


def follow_block(language, marks, text, names):
    if marks.get("mpi") == ("mpich" if OPEN_MPI else "openmpi") or "picture" in marks:
        return
    if "file" in marks:
        Path(marks["file"]).write_text(text)
        if language == "json":
            jsonschema.validate(json.loads(text), json.loads((SOURCE / "conf/job.schema.json").read_text()))
    elif "from" in marks:
        assert " ".join(text.split()) in " ".join((SOURCE / marks["from"]).read_text().split())
    elif "by" in marks:
        assert (SOURCE / marks["by"]).exists() or marks["by"] == ".ci/run"  # which is not in a tarball
        subprocess.run(["bash", "-n", "-c", text], check=True)
    elif language == "sh":
        printed = shell(text)
        assert "warning" not in printed, printed
    elif language == "console":
        for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.M):
            expect(shown, shell(command))
    elif language == "python":
        exec(text, names)
    elif language == "pycon":
        example = doctest.DocTestParser().get_doctest(text, names, "the page", None, 0)
        runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
        assert not runner.run(example, out=sys.stderr.write, clear_globs=False).failed
        names.update(example.globs)
    else:
        raise AssertionError("nothing would run or check this block")


def follow(page):
    text, names, unused = page.read_text(), {}, set()
    for block in BLOCK.finditer(text):
        line = text.count("\n", 0, block.start()) + 1
        print(f"{page.name}:{line}", file=sys.stderr)
        marks = dict(word.partition("=")[::2] for word in block[2].split())
        unused = {name for name in unused if name not in block[3]}
        follow_block(block[1], marks, block[3], names)
        if "file" in marks and "implied" not in marks:
            unused.add(marks["file"])
    assert not unused, f"no later block uses {unused}"


if __name__ == "__main__":
    follow(Path(sys.argv[1]))
