"""Problem files in YAML."""

from pathlib import Path

from pcbench.core.errors import InputError, unknown
from pcbench.core.problem import LCP
from pcbench.formats.yaml_document import read_yaml

KEYS = ("M", "q", "lower", "upper", "start", "solution")
DESCRIPTIVE_KEYS = ("description", "properties", "source")


def read_yaml_problem(path: Path) -> LCP:
    document = read_yaml(path)
    for key in document.data:
        if key not in KEYS + DESCRIPTIVE_KEYS:
            raise document.error([key], unknown("key", key, KEYS + DESCRIPTIVE_KEYS))
    for key in ("M", "q"):
        if key not in document.data:
            raise document.error([], f"the key {key!r} is missing")
    try:
        return LCP(**{key: document.data[key] for key in KEYS if key in document.data})
    except InputError as error:
        raise document.error([], str(error)) from None
