"""Formulas in pictures. Matplotlib can typeset only a part of LaTeX."""

from __future__ import annotations

import math
from typing import Any

from .markup import typeset

# Those of Okabe and Ito, which colour-blind readers tell apart, and a grey.
COLORS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")


def mathtext(value: Any, width: float = math.inf) -> str | None:
    """The formula, if Matplotlib can typeset it within so many times the font's size."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.mathtext import MathTextParser

    code = f"${typeset(value)}$"
    try:
        found = MathTextParser("path").parse(code, dpi=72, prop=FontProperties(size=10))[0]
    except ValueError:
        return None
    return code if found <= 10 * width else None


def label(value: Any) -> str:
    """Typeset if possible, and otherwise plain."""
    return mathtext(value) or str(value)
