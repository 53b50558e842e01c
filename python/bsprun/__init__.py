"""Runs bsprun's vertex programs on the graphs that Python has, and gives their tables as pandas frames.

    ranks = bsprun.run("pagerank", edges, iterations=10)

The work is done by the installed `bsprun` command, in a child process.
"""
from .catalog import Parameter, Program, programs
from .compiler import compile
from .errors import BsprunWarning, CompileError, InputError, RunError
from .running import run

__version__ = "2.0.0"
__all__ = ["BsprunWarning", "CompileError", "InputError", "Parameter", "Program", "RunError", "compile", "programs",
           "run"]
