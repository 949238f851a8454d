"""Read a problem file of any supported kind."""

from pathlib import Path

from pcbench.core.problem import Problem
from pcbench.formats.problem_yaml import read_yaml_problem


def read_problem(path: Path) -> Problem:
    return read_yaml_problem(path)


def files_behind(path: Path) -> list[Path]:
    """Every file that reading `path` opens, itself first."""
    return [path]
