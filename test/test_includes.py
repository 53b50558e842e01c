"""The check that the runtime's includes point one way."""
import sys

import pytest

from harness import SOURCE, call


def check(root, status):
    return call(sys.executable, SOURCE / "tools/check_includes.py", root, status=status)[1]


def test_the_runtime_passes():
    assert check(SOURCE / "runtime", 0) == ""


@pytest.mark.parametrize("includes, says", [
    ({"a/x.c": "a/y.h", "a/y.c": "a/x.h"}, "a circle of modules"),
    ({"a/x_more.c": "a/y.h", "a/y.h": "a/x.h"}, "a/x_more.c includes a/y.h"),
    ({"a/one.c": "b/y.h", "b/other.c": "c/z.h", "c/third.c": "a/x.h"}, "a circle of folders"),
    ({"a/in/one.c": "b/y.h", "b/other.c": "a/x.h"}, "a circle of folders"),
    ({"a/in/one.c": "a/x.h", "a/other.c": "a/in/y.h"}, "a circle of folders"),
    ({"b/one.c": "a/private.h"}, "private to its folder"),
    ({"a/one.c": "../b/y.h"}, "no path from"),
    ({f"a/{number}.c": "a/x.h" for number in range(17)}, "17 source files"),
])
def test_what_it_refuses(tmp_path, includes, says):
    texts = {header: "" for header in ("a/x.h", "a/y.h", "a/in/y.h", "b/y.h", "c/z.h")}
    texts["a/private.h"] = "/* Private to this\n * folder. */"
    for name, text in {**texts, **{name: f'#include "{header}"\n' for name, header in includes.items()}}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert says in check(tmp_path, 1)
