"""A report as plain blocks of text, before any format's markup."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TypeAlias


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Bullets:
    items: list[str]


@dataclass(frozen=True)
class Grid:
    name: str
    header: list[str]
    rows: list[list[str]]
    stub: int = 1
    """How many leading columns label the rows. The others hold figures, aligned right."""
    breaks: frozenset[int] = field(default_factory=frozenset)
    """The rows that begin a new block."""

    def widths(self) -> list[int]:
        return [max(map(len, column)) for column in zip(self.header, *self.rows, strict=True)]

    def split(self, width: int, gap: int = 2) -> Iterator["Grid"]:
        """Parts that each fit `width` characters if they can, with the stub repeated."""
        widths = [size + gap for size in self.widths()]
        room = width + gap - sum(widths[: self.stub])
        parts: list[list[int]] = [[]]
        for column in range(self.stub, len(widths)):
            if parts[-1] and sum(widths[i] for i in parts[-1]) + widths[column] > room:
                parts.append([])
            parts[-1].append(column)
        for part in parts:
            kept = [*range(self.stub), *part]
            rows = [[row[i] for i in kept] for row in self.rows]
            yield replace(self, header=[self.header[i] for i in kept], rows=rows)


Block: TypeAlias = Heading | Paragraph | Bullets | Grid

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\ud800-\udfff]+")


def plain(text: str) -> str:
    """One line, without the control characters that could drive a terminal."""
    return _CONTROL.sub(" ", text).strip()


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def count_text(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")


def seconds_text(value: float) -> str:
    return f"{value:.3g}" if 0.1 <= value < 1000 else f"{value:.{4 if value < 1 else 0}f}"
