"""pcbench's own methods, which go beyond the papers. They never call an outside solver."""

from pcbench.core.registry import hold_to_every_row
from pcbench.solvers.beyond import auto, pc_adaptive

__all__ = ["auto", "pc_adaptive"]

# People take these two at their word, without reading how the residual is scaled.
for _name in ("auto", "pc-adaptive"):
    hold_to_every_row(_name)
