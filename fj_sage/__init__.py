r"""
Faddeev-Jackiw reduction of singular Lagrangians.

A first-order Lagrangian `L = a_i \dot\xi^i - V` has the presymplectic matrix
`f^0_{ij} = \partial_i a_j - \partial_j a_i`. It is bordered with the gradients of the constraints
until they are all found. The brackets are then `\{\xi^i, \xi^j\} = (f^{-1})_{ij}`, so that
`L = p \dot q - H` gives `\{q, p\} = 1`.

The names exported here, and the methods of the objects that they return, are the whole interface.

EXAMPLES:

A mass on two springs in series::

    sage: from fj_sage import LagrangianSystem
    sage: S = LagrangianSystem("m*(x_dot + y_dot)^2/2 - k1*x^2/2 - k2*y^2/2", "x y")
    sage: R = S.reduce()
    sage: R.constraints()
    [k1*x - k2*y]
    sage: R.bracket("x", "p_x")
    k2/(k1 + k2)
"""

from . import _bootstrap  # noqa: F401

# isort: split
from . import catalog
from ._reading.symbols import dot
from .bordered import BorderedMatrix
from .errors import DegenerateError, FJError, InputError, LimitError, UnsupportedError
from .field_theory import FieldTheory
from .system import LagrangianSystem

__version__ = "0.2.0"  # setup.py reads this line

__all__ = [
    "BorderedMatrix",
    "DegenerateError",
    "FJError",
    "FieldTheory",
    "InputError",
    "LagrangianSystem",
    "LimitError",
    "UnsupportedError",
    "catalog",
    "dot",
]
