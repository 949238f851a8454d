"""pcbench's own methods, which go beyond the papers. They never call an outside solver."""

from pcbench.solvers.beyond import auto, pc_adaptive

__all__ = ["auto", "pc_adaptive"]
