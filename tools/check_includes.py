"""Checks that the includes of a source tree point one way.

    python3 tools/check_includes.py runtime

No module may include another in a circle, and no folder another. A module is a header with its source file. A source
file without a header of its own, such as table_sort.c, belongs to the header that its name starts with, if there is
one. A header that says "Private to this folder" may be included from there alone.
"""
import graphlib
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

MOST_SOURCES_IN_A_FOLDER = 16
PRIVATE = re.compile(r"Private[\s*]+to[\s*]+this[\s*]+folder")


def module_of(root: Path, file: Path) -> str:
    words = file.stem.split("_")
    headers = (file.with_name("_".join(words[:count]) + ".h") for count in range(len(words), 0, -1))
    return str(next((header for header in headers if (root / header).exists()), file).with_suffix(""))


def folders_of(one: Path, other: Path) -> tuple[str, str]:
    """Where two files' paths part. The files that lie in a folder beside its subfolders count as one more of those."""
    depth = 0
    while one.parent.parts[depth:depth + 1] == other.parent.parts[depth:depth + 1] != ():
        depth += 1

    def part(file: Path) -> str:
        return "/".join(file.parent.parts[:depth + 1]) + ("/" if len(file.parent.parts) > depth else "/*")

    return part(one), part(other)


def circles(kind: str, links: dict[tuple[str, str], str]) -> Iterator[str]:
    """`links` has, for each pair of an includer and what it includes, one place where it does."""
    includers = defaultdict(set)
    for one, other in links:
        if one != other:
            includers[other].add(one)
    try:
        graphlib.TopologicalSorter(includers).prepare()
    except graphlib.CycleError as error:
        circle = error.args[1]
        yield f"a circle of {kind}: " + "; ".join(links[pair] for pair in zip(circle, circle[1:]))


def faults_of(root: Path) -> Iterator[str]:
    texts = {path.relative_to(root): path.read_text() for path in sorted(root.rglob("*.[ch]"))}
    if not texts:
        yield f"{root} has no source files"
    modules, folders = {}, {}
    for file, text in texts.items():
        for header in map(Path, re.findall(r'^\s*#\s*include\s*"(.*?)"', text, re.M)):
            place = f"{file} includes {header}"
            if header not in texts:
                yield f"{place}, which is no path from {root}"
                continue
            if header.parent != file.parent and PRIVATE.search(texts[header]):
                yield f"{place}, which is private to its folder"
            modules[module_of(root, file), module_of(root, header)] = folders[folders_of(file, header)] = place
    yield from circles("modules", modules)
    yield from circles("folders", folders)
    for folder, count in Counter(file.parent for file in texts if file.suffix == ".c").items():
        if count > MOST_SOURCES_IN_A_FOLDER:
            yield f"{folder} has {count} source files; split a folder of more than {MOST_SOURCES_IN_A_FOLDER}"


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.exit("\n".join(faults_of(Path(sys.argv[1]))) or 0)
