"""Blocks as Markdown."""

import re
from collections.abc import Iterable

from pcbench.report.blocks import Block, Bullets, Grid, Heading, plain

_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
_MARKUP = re.compile(r"[\\`*_|\[\]~$#]")
_LIST_MARKER = re.compile(r"^(\d*)([-+=.)])(?=[\s=-]|$)")


def render_markdown(blocks: Iterable[Block]) -> str:
    return "\n\n".join(map(_block, blocks)) + "\n"


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", plain(text)).translate(_ENTITIES)


def _line(text: str) -> str:
    return _LIST_MARKER.sub(r"\1\\\2", _escaped(text))


def _block(block: Block) -> str:
    if isinstance(block, Grid):
        rule = ["---"] * block.stub + ["--:"] * (len(block.header) - block.stub)
        header, *rows = ([_escaped(cell) for cell in row] for row in [block.header, *block.rows])
        return "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *rows])
    if isinstance(block, Bullets):
        return "\n".join(f"- {_line(item)}" for item in block.items)
    if isinstance(block, Heading):
        return f"{'#' * block.level} {_escaped(block.text)}"
    return _line(block.text)
