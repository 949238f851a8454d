"""Blocks as a LaTeX document with booktabs tables, for pdflatex."""

import unicodedata
from collections.abc import Iterable

from pcbench.report.blocks import Block, Bullets, Grid, Heading, plain

_WIDTH = 125  # characters of a table that fit the page
_LONGEST_TABULAR = 50  # rows; a longer table must be able to break across pages
_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[margin=15mm]{geometry}
\usepackage{booktabs,longtable}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\setlength{\parindent}{0pt}
\setlength{\parskip}{6pt}
\begin{document}"""

_GREEK = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi"
_MATH = {
    **dict(zip("αβγδεζηθικλμνξ", (f"\\{name}" for name in _GREEK.split()), strict=True)),
    **{"π": r"\pi", "ρ": r"\rho", "σ": r"\sigma", "τ": r"\tau", "φ": r"\varphi", "ψ": r"\psi"},
    **{"ω": r"\omega", "Δ": r"\Delta", "Σ": r"\Sigma", "Ω": r"\Omega", "∞": r"\infty"},
    **{"‖": r"\|", "≤": r"\le", "≥": r"\ge", "×": r"\times", "→": r"\to", "·": r"\cdot"},
    **{"−": "-", "±": r"\pm", "²": "^2", "ⁿ": "^n", "ᵀ": "^T", "₀": "_0"},
}
_SPECIAL = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"${{}}{math}$" for character, math in _MATH.items()},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "`": r"\textasciigrave{}"},
    **{"[": "{[}", "]": "{]}", "*": "{*}", "–": "--", "—": "---", "…": r"\dots{}"},
    **{"’": "'", "‘": "`", "“": "``", "”": "''", "§": r"\S{}"},
}


def render_latex(blocks: Iterable[Block]) -> str:
    return "\n\n".join([_PREAMBLE, *map(_block, blocks), r"\end{document}"]) + "\n"


def _escaped(text: str) -> str:
    parts = map(_character, unicodedata.normalize("NFC", plain(text)).replace("--", "-\0-"))
    return "".join(parts).replace("\0", "{}")


def _character(character: str) -> str:
    if character in _SPECIAL:
        return _SPECIAL[character]
    accented = character < "\u0180" and len(unicodedata.normalize("NFD", character)) > 1
    if character.isascii() or accented or character in "ßæÆøØłŁœŒ":
        return character
    return f"(U+{ord(character):04X})"  # pdflatex has no glyph for it, and would stop


def _block(block: Block) -> str:
    if isinstance(block, Grid):
        return "\n\n".join(map(_table, block.split(_WIDTH, gap=3)))
    if isinstance(block, Bullets):
        items = [rf"\item {_escaped(item)}" for item in block.items]
        return "\n".join([r"\begin{itemize}", *items, r"\end{itemize}"]) if items else ""
    if isinstance(block, Heading):
        return rf"\{'section' if block.level == 1 else 'subsection'}*{{{_escaped(block.text)}}}"
    return _escaped(block.text)


def _table(grid: Grid) -> str:
    long = len(grid.rows) > _LONGEST_TABULAR
    kind = "longtable" if long else "tabular"
    columns = "l" * grid.stub + "r" * (len(grid.header) - grid.stub)
    header, *rows = (" & ".join(map(_escaped, row)) + r" \\" for row in [grid.header, *grid.rows])
    lines = [rf"{{\footnotesize\begin{{{kind}}}{{{columns}}}", r"\toprule", header, r"\midrule"]
    if long:
        lines.append(r"\endhead")
    for i, row in enumerate(rows):
        lines += [r"\addlinespace", row] if i in grid.breaks and i else [row]
    return "\n".join([*lines, r"\bottomrule", rf"\end{{{kind}}}}}"])
