"""The limits on input. Each is far above real use, and keeps reading quick."""

from __future__ import annotations

from ..errors import LimitError

MAX_LENGTH = 1_000_000  # characters of a text
MAX_NAME = 200  # characters of a name
MAX_NODES = 500_000  # numbers, names and operations in an expression
MAX_DEPTH = 80  # brackets or operations inside one another
MAX_EXPONENT = 1000
MAX_ROOT = 10_000  # the denominator of an exponent
MAX_DIGITS = 1000  # of a number
MAX_SIZE = 10_000  # degree plus bits of the coefficient, of a term with its powers multiplied out
MAX_COORDINATES = 20_000
MAX_ORDER = 16  # of a derivative
MAX_EXPANSION = 200_000  # tokens that LaTeX macros expand to
MAX_ALGEBRA = 300  # the dimension of a Lie algebra
MAX_DIMENSION = 32  # of spacetime
MAX_DIFFERENTIATED = 2000  # nodes of an expression whose derivative is asked for


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise LimitError(f"the expression is nested more than {MAX_DEPTH} levels deep")


def check_nodes(count: int) -> None:
    if count > MAX_NODES:
        raise LimitError(f"the expression has more than {MAX_NODES} numbers, names and operations")


def check_order(order: int) -> None:
    if order > MAX_ORDER:
        raise LimitError(f"the order of a derivative is above the limit of {MAX_ORDER}")


def too_many_digits() -> LimitError:
    return LimitError(f"a number has more than {MAX_DIGITS} digits")


def shorten(text: str, width: int = 40) -> str:
    """The text on one line and at most about ``width`` long, to quote in a message."""
    line = " ".join(text[: 4 * width].split())
    line = "".join(c if c.isprintable() else "?" for c in line)
    return line if len(line) <= width and len(text) <= 4 * width else line[:width] + "..."
