"""Blocks for a terminal, 100 columns wide."""

import textwrap
from collections.abc import Iterable
from dataclasses import replace

from tabulate import tabulate

from pcbench.report.blocks import Block, Bullets, Grid, Heading, plain

WIDTH = 100
_LONGEST_LABEL = 44


def render_text(blocks: Iterable[Block]) -> str:
    return "\n\n".join(map(_block, blocks)) + "\n"


def _block(block: Block) -> str:
    if isinstance(block, Grid):
        return "\n\n".join(map(_grid, _shortened(block).split(WIDTH)))
    if isinstance(block, Bullets):
        return "\n".join(_wrapped(item, "- ", "  ") for item in block.items)
    text = _wrapped(block.text)
    if isinstance(block, Heading) and block.level == 1:
        return f"{text}\n{'=' * min(len(text), WIDTH)}"
    return text


def _wrapped(text: str, first: str = "", rest: str = "") -> str:
    return textwrap.fill(
        plain(text), WIDTH, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False
    )


def _shortened(grid: Grid) -> Grid:
    """Long labels lose their middle here; the stored reports keep them whole."""
    longest = min(_LONGEST_LABEL, (WIDTH - 24) // max(grid.stub, 1))

    def short(cell: str) -> str:
        text = plain(cell)
        half = longest // 2
        return text if len(text) <= longest else f"{text[: half - 1]}…{text[-half:]}"

    rows = [[short(cell) for cell in row] for row in grid.rows]
    return replace(grid, header=[short(cell) for cell in grid.header], rows=rows)


def _grid(grid: Grid) -> str:
    alignment = ["left"] * grid.stub + ["right"] * (len(grid.header) - grid.stub)
    # The header goes in as a row: tabulate would pad every column that has one.
    table = tabulate(
        [grid.header, *grid.rows], tablefmt="plain", colalign=alignment, disable_numparse=True
    )
    header, *rows = table.split("\n")
    lines = [header, "-" * (sum(grid.widths()) + 2 * (len(grid.header) - 1))]
    for i, row in enumerate(rows):
        lines += ["", row] if i in grid.breaks and i else [row]
    return "\n".join(lines)
