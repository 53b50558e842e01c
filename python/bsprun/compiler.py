"""Builds plugins from their source, and keeps them."""
import hashlib
import os
import platform
import re
import shlex
import shutil
import tempfile
from pathlib import Path
from typing import Sequence, Union

from .child import run_child
from .command import call
from .errors import CompileError, InputError, RunError, warn
from .folders import cache_folder

USUAL_FLAGS = ("-O2", "-Wall", "-Werror=implicit-function-declaration", "-shared", "-fPIC")


def _find_compiler() -> list[str]:
    name, *flags = shlex.split(os.environ.get("CC", "")) or ["cc"]
    found = shutil.which(name)
    if not found:
        raise RunError(f"a plugin needs a C compiler, and there is no {name}; install gcc, or name one in CC")
    return [found, *flags]


def _compile(words: Sequence[str], folder: Path) -> tuple[str, str]:
    """Its output and its warnings. The messages leave out the folder, which will be gone."""
    lines: dict[bool, list[str]] = {False: [], True: []}
    status = run_child(words, os.environ, lambda line, is_error: lines[is_error].append(line))
    output, said = ("\n".join(lines[is_error]).replace(f"{folder}/", "") for is_error in (False, True))
    if status:
        raise CompileError(f"the plugin does not compile:\n{said}")
    return output, said


def _may_include_others(source: str, flags: Sequence[str]) -> bool:
    """Headers of the caller's own may change while the source stays the same."""
    return bool(re.search(r'#\s*include\s*"(?!bsprun\.h")', source)) or any(
        flag.startswith(("-I", "-i")) for flag in flags)


def compile(source: str, *, name: str = "plugin", flags: Union[str, Sequence[str]] = ()) -> Path:
    """Builds a plugin from C source, and returns its path, which `run` takes as a program.

    `name` is the program's, in messages and reports. `flags` go to the compiler, which is CC or else cc. The same
    source is built only once: the result is kept in ~/.cache/bsprun, which only you can read.

    Raises CompileError with the compiler's errors. Its warnings are Python warnings.
    """
    if not isinstance(source, str) or not re.search(r"\s", source):
        raise InputError(f"source: expected a plugin's C code, such as path.read_text(), but found {source!r:.100}")
    if not re.fullmatch(r"\w[\w-]{0,99}", name, re.ASCII):
        raise InputError(f"name: expected letters, digits, _ and -, but found {name!r:.100}")
    flags = shlex.split(flags) if isinstance(flags, str) else list(flags)
    compiler, headers, cache = _find_compiler(), Path(call("--version")[0]["include"]), cache_folder()
    if not (headers / "bsprun.h").exists():
        raise RunError(f"bsprun's header is not in {headers}; install bsprun again")
    with tempfile.TemporaryDirectory(prefix="building-", dir=cache) as made:
        folder = Path(made)
        (folder / f"{name}.c").write_bytes(source.encode(errors="replace"))
        words = [*compiler, *USUAL_FLAGS, f"-I{headers}", "-iquote", ".", str(folder / f"{name}.c"), *flags]
        included = _compile([*words, "-E"], folder)[0] if _may_include_others(source, flags) else ""
        facts = (source, flags, included, compiler, os.stat(compiler[0]).st_mtime, platform.machine(),
                 (headers / "bsprun.h").read_bytes())
        plugin = cache / hashlib.sha256(ascii(facts).encode()).hexdigest()[:32] / f"{name}.so"
        if not plugin.exists():
            warnings = _compile([*words, "-o", str(folder / plugin.name), "-lm"], folder)[1]
            if warnings:
                warn(warnings)
            (folder / plugin.name).chmod(0o700)
            plugin.parent.mkdir(mode=0o700, exist_ok=True)
            (folder / plugin.name).replace(plugin)
    return plugin
