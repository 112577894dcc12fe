r"""
Faddeev-Jackiw reduction of singular Lagrangians.
"""

from . import _bootstrap  # noqa: F401

# isort: split
from .errors import DegenerateError, FJError, InputError, LimitError, UnsupportedError

__all__ = ["DegenerateError", "FJError", "InputError", "LimitError", "UnsupportedError"]
