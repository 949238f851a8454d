"""Rewrite an MPS or QPS file in a form that has only one reading.

HiGHS guesses at names that are numbers, reads a bad number as 0 and skips unknown names. So each
field is checked here and every name is replaced; HiGHS then supplies what the sections mean.
"""

import math
from collections.abc import Callable, Iterator

from pcbench.core.errors import InputError
from pcbench.formats.text import number

_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_HESSIANS = ("QUADOBJ", "QMATRIX", "QSECTION")
_ORDER = ("ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", *_HESSIANS)
_VALUED_BOUNDS, _BARE_BOUNDS = ("LO", "UP", "FX"), ("FR", "MI", "PL")
_SIDES = {"LO": "l", "MI": "l", "UP": "u", "PL": "u", "FX": "lu", "FR": "lu"}
_NOT_CONTINUOUS = "it has integer variables; only continuous LPs and convex QPs can be solved"
# HiGHS drops smaller entries. That is harmless beside entries of ordinary size.
SMALLEST_ENTRY, _ORDINARY = 1e-12, 1e-3


class _LineError(InputError):
    line = 0


def cleaned(text: str) -> tuple[str, bool]:
    """The rewritten file, and whether it maximises. Free format is tried first, then fixed."""
    errors = []
    for fields in (str.split, _fixed_fields):
        try:
            return _Cleaner(fields).clean(text)
        except _LineError as error:
            errors.append(error)
    furthest = max(errors, key=lambda error: error.line)
    raise InputError(f"line {furthest.line}: {furthest}")


def _fixed_fields(line: str) -> list[str]:
    """By columns, where names may hold spaces."""
    fields = [line[start:end].strip() for start, end in _FIXED_FIELDS]
    if "".join("".join(fields).split()) != "".join(line.split()):
        raise _LineError("the fields are not in MPS's fixed columns")
    return [field for field in fields if field]


class _Cleaner:
    def __init__(self, fields: Callable[[str], list[str]]) -> None:
        self._fields = fields
        self._rows: dict[str, str] = {}
        self._columns: dict[str, str] = {}
        self._free_rows: list[str] = []  # the first is the objective, and the rest are dropped
        self._sections: dict[str, list[str]] = {}
        self._set_names: dict[str, str] = {}
        self._given: set[tuple[str, ...]] = set()
        self._sizes: dict[str, tuple[float, float]] = {}
        self._section, self._maximize = "", False

    def clean(self, text: str) -> tuple[str, bool]:
        at = 0
        try:
            for at, line in enumerate(text.split("\n"), 1):  # noqa: B007 - named in the error
                if line.strip() and not line.startswith("*") and self._read(line.rstrip()):
                    break
            else:
                raise _LineError("the file ends without ENDATA, so it may be cut short")
        except _LineError as error:
            error.line = at
            raise
        if not self._columns:
            raise InputError("it has no COLUMNS, so no variables")
        for row, (smallest, largest) in self._sizes.items():
            if smallest <= SMALLEST_ENTRY and largest < _ORDINARY:
                raise InputError(
                    f"{row} has entries of 1e-12 or less, which HiGHS drops; rescale it"
                )
        self._sections["ROWS"] += [" N objective"] * (not self._free_rows) + [" N spare"]
        parts = [[name, *self._sections[name]] for name in _ORDER if self._sections.get(name)]
        return "\n".join(
            ["NAME", *(line for part in parts for line in part), "ENDATA\n"]
        ), self._maximize

    def _read(self, line: str) -> bool:
        """True at the end of the data."""
        words = line.upper().split()
        if self._section == "OBJSENSE" and words[0] in ("MAX", "MAXIMIZE", "MIN", "MINIMIZE"):
            self._maximize = words[0].startswith("MAX")
        elif not line[0].isspace() and (len(words) <= 2 or words[0] == "NAME" or not self._section):
            return self._begin(words)
        elif self._section in _ORDER:
            if "'MARKER'" in words:
                raise InputError(_NOT_CONTINUOUS)
            read = {"ROWS": self._row, "COLUMNS": self._column, "BOUNDS": self._bound}
            read |= {"RHS": self._side, "RANGES": self._side}
            lines = read.get(self._section, self._hessian)(self._fields(line))
            self._sections.setdefault(self._section, []).extend(lines)
        else:
            raise _LineError(f"{line.strip()[:40]!r} is in no section")
        return False

    def _begin(self, words: list[str]) -> bool:
        name = words[0]
        if name not in ("NAME", "OBJSENSE", "ENDATA", *_ORDER):
            raise _LineError(f"the section {name[:40]!r} is not part of an LP or a convex QP")
        if name in _HESSIANS and self._sections.keys() & set(_HESSIANS):
            raise _LineError("a second quadratic section; quadratic constraints are not supported")
        if name == "QSECTION" and words[1:] != [row.upper() for row in self._free_rows[:1]]:
            raise _LineError("quadratic constraints are not supported")
        self._section = "QUADOBJ" if name == "QSECTION" else name
        if name == "OBJSENSE" and len(words) > 1:
            self._read(f" {words[1]}")
        return name == "ENDATA"

    def _row(self, fields: list[str]) -> Iterator[str]:
        if len(fields) != 2 or fields[0].upper() not in ("N", "E", "L", "G"):
            raise _LineError("expected N, E, L or G, and a row's name")
        kind, name = fields[0].upper(), fields[1]
        self._once("the row", name)
        self._rows[name] = f"r{len(self._rows)}"
        self._free_rows += [name] * (kind == "N")
        if name not in self._free_rows[1:]:
            yield f" {kind} {self._rows[name]}"

    def _column(self, fields: list[str]) -> Iterator[str]:
        if len(fields) not in (3, 5):
            raise _LineError("expected a column's name, then one or two rows with their values")
        name = fields[0]
        if name != next(reversed(self._columns), None):
            self._once("the column", name)
            self._columns[name] = f"c{len(self._columns)}"
            yield f" {self._columns[name]} spare 1"  # declares it, even if all its rows are dropped
        for row, value in self._pairs(name, fields[1:]):
            self._coefficient(f"row {row!r}", value, droppable=row not in self._free_rows)
            yield f" {self._columns[name]} {self._rows[row]} {value!r}"

    def _side(self, fields: list[str]) -> Iterator[str]:
        if not 2 <= len(fields) <= 5:
            raise _LineError("expected a set's name, then one or two rows with their values")
        named = len(fields) % 2
        self._one_set(fields[0] if named else "")
        for row, value in self._pairs(self._section, fields[named:]):
            if self._section == "RHS" or row not in self._free_rows:
                yield f" set {self._rows[row]} {value!r}"

    def _bound(self, fields: list[str]) -> Iterator[str]:
        kind = fields[0].upper()
        if kind in ("BV", "LI", "UI", "SC", "SI"):
            raise InputError(_NOT_CONTINUOUS)
        valued = kind in _VALUED_BOUNDS or len(fields) == 4
        names = fields[1 : len(fields) - valued]
        if kind not in _VALUED_BOUNDS + _BARE_BOUNDS or len(names) not in (1, 2):
            raise _LineError(
                "expected LO, UP, FX, FR, MI or PL, a set's name, a column and a value"
            )
        self._one_set(names[0] if len(names) == 2 else "")
        for side in _SIDES[kind]:
            self._once("a bound on", names[-1], side)
        value = repr(_value(fields[-1])) if kind in _VALUED_BOUNDS else ""
        yield f" {kind} set {_known('column', names[-1], self._columns)} {value}"

    def _hessian(self, fields: list[str]) -> Iterator[str]:
        if len(fields) not in (3, 5):
            raise _LineError("expected two columns and a value")
        for other, text in zip(fields[1::2], fields[2::2], strict=True):
            pair = [_known("column", name, self._columns) for name in (fields[0], other)]
            names = sorted([fields[0], other]) if self._section == "QUADOBJ" else [fields[0], other]
            self._once("the Hessian's entry", ", ".join(names))
            value = _value(text)
            self._coefficient("the Hessian", value, droppable=True)
            yield f" {pair[0]} {pair[1]} {value!r}"

    def _pairs(self, owner: str, fields: list[str]) -> Iterator[tuple[str, float]]:
        for row, text in zip(fields[::2], fields[1::2], strict=True):
            _known("row", row, self._rows)
            self._once(f"{self._section} {owner}: row", row)
            value = _value(text)
            if row not in self._free_rows[1:]:
                yield row, value

    def _coefficient(self, owner: str, value: float, droppable: bool) -> None:
        if abs(value) >= 1e20:
            raise _LineError(f"the coefficient {value:g} counts as infinite")
        if value and droppable:
            smallest, largest = self._sizes.get(owner, (math.inf, 0.0))
            self._sizes[owner] = min(smallest, abs(value)), max(largest, abs(value))

    def _one_set(self, name: str) -> None:
        if self._set_names.setdefault(self._section, name) != name:
            raise _LineError(f"a second set of {self._section}; keep the one that is meant")

    def _once(self, what: str, name: str, *more: str) -> None:
        if (what, name, *more) in self._given:
            raise _LineError(f"{what} {name!r} is given twice")
        self._given.add((what, name, *more))


def _known(kind: str, name: str, names: dict[str, str]) -> str:
    if name not in names:
        raise _LineError(f"the {kind} {name[:40]!r} was never declared")
    return names[name]


def _value(text: str) -> float:
    value = number(text)
    if value is None or math.isnan(value):
        raise _LineError(f"{text[:40]!r} is not a number")
    return max(-1e30, min(value, 1e30))
