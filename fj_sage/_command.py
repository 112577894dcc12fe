"""The command line: ``python -m fj_sage "LAGRANGIAN" x y z``, also installed as ``fj-sage``."""

from __future__ import annotations

import argparse
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from ._results.report import report
from ._runtime.budget import budget
from .errors import FJError, InputError
from .system import LagrangianSystem


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see --help)")


def _options(arguments: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="fj-sage",
        description="Find the constraints and brackets of a Lagrangian; x_dot is a velocity.",
        allow_abbrev=False,
    )
    parser.add_argument("lagrangian", help='LaTeX, or text such as "m*x_dot^2/2 - k*x^2/2"')
    parser.add_argument("coordinates", nargs="+", help="their names")
    parser.add_argument("--latex", action="store_true", help="print LaTeX")
    parser.add_argument("--time", metavar="T", help="the symbol of time, if the Lagrangian has one")
    parser.add_argument("--timeout", type=float, metavar="SECONDS", help="give up after this long")
    for flag, shape, meaning in (
        ("--indices", "LETTERS=RANGE", 'such as "i j=3" or "a b c=su(2)"; may be repeated'),
        ("--functions", "NAMES", "the arbitrary functions"),
        ("--macros", "TEXT", "the definitions of macros"),
    ):
        parser.add_argument(
            flag, action="append", default=[], metavar=shape, help=f"for LaTeX: {meaning}"
        )
    # A Lagrangian may start with a minus sign; a space before it keeps it from being a flag.
    signed = [a.startswith("-") and not a.startswith("--") and a != "-h" for a in arguments]
    options = parser.parse_intermixed_args([" " * s + a for s, a in zip(signed, arguments)])
    options.lagrangian = options.lagrangian.removeprefix(" ")
    return options


def _system(options: argparse.Namespace) -> LagrangianSystem:
    coordinates = " ".join(options.coordinates)
    if not (options.indices or options.functions or options.macros):
        return LagrangianSystem(options.lagrangian, coordinates, time=options.time)
    return LagrangianSystem.from_latex(
        options.lagrangian,
        coordinates,
        time=options.time,
        indices=dict(text.partition("=")[::2] for text in options.indices),
        functions=options.functions,
        macros="\n".join(options.macros),
    )


def main(arguments: Sequence[str] | None = None) -> int:
    r"""
    Run the command line, and return its exit status.

    EXAMPLES::

        sage: from fj_sage._command import main
        sage: main(["p*(x_dot + y_dot) - (p^2 + a*x^2 + b*y^2)/2", "x", "y", "p"])
        Faddeev-Jackiw reduction: regular, 1 degree of freedom, 1 constraint in 1 stage
        Variables: x, y, p
        Constraints:
          a*x - b*y = 0
        Brackets (the others are 0):
          {x, p} = b/(a + b)
          {y, p} = a/(a + b)
        Taken to be nonzero: a + b
        0
    """
    try:
        options = _options(sys.argv[1:] if arguments is None else arguments)
        with budget("the reduction", options.timeout), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the report repeats the warning
            text = report(_system(options).reduce()._chain, as_latex=options.latex)
    except FJError as error:
        print(f"fj-sage: {str(error).splitlines()[0]}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    print(text)
    return 0
