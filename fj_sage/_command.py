"""The command line: ``python -m fj_sage "LAGRANGIAN" x y z``, also installed as ``fj-sage``."""

from __future__ import annotations

import argparse
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from ._fields.results.report import field_report
from ._results.report import report
from ._runtime.budget import budget
from .errors import FJError, InputError
from .field_theory import FieldTheory
from .system import LagrangianSystem

_FIELD_LISTS = {  # each may be repeated
    "fields": ("NAMES", r'such as "A_\mu \phi"'),
    "where": ("DEFINITION", "such as that of a field strength"),
    "gauge": ("CONDITION", r'such as "\partial_i A_i = 0"'),
    "assuming": ("EQUATION", "a relation among the parameters or the given functions"),
    "nonzero": ("EXPRESSION", "choose the branch on which it does not vanish"),
}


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
    parser.add_argument("coordinates", nargs="*", help="their names, or those of the fields")
    parser.add_argument("--latex", action="store_true", help="print LaTeX")
    parser.add_argument(
        "--derivation",
        nargs="?",
        metavar="FILE.tex",
        help="write the whole calculation as a LaTeX document, to a file or the standard output",
    )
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
    fields = parser.add_argument_group("field theories", "--fields or --spacetime makes it one")
    fields.add_argument("--spacetime", metavar="NAMES", help='the time first; by default "t x y z"')
    fields.add_argument("--signature", metavar="SIGNS", help="by default +---")
    for flag, (shape, meaning) in _FIELD_LISTS.items():
        fields.add_argument(f"--{flag}", action="append", default=[], metavar=shape, help=meaning)
    # Only the name of a LaTeX file belongs to --derivation: anything else may be the Lagrangian.
    arguments = [
        f"{a}=-" if a == "--derivation" and not later.endswith(".tex") else a
        for a, later in zip(arguments, [*arguments[1:], ""])
    ]
    # A Lagrangian may start with a minus sign; a space before it keeps it from being a flag.
    signed = [a.startswith("-") and not a.startswith("--") and a != "-h" for a in arguments]
    options = parser.parse_intermixed_args([" " * s + a for s, a in zip(signed, arguments)])
    options.lagrangian = options.lagrangian.removeprefix(" ")
    return options


def _indices(options: argparse.Namespace) -> dict[str, str]:
    return dict(text.partition("=")[::2] for text in options.indices)


def _system(options: argparse.Namespace) -> LagrangianSystem:
    for flag in ("signature", *_FIELD_LISTS):
        if getattr(options, flag):
            raise InputError(f"--{flag} is for a field theory: give --fields or --spacetime too")
    if not options.coordinates:
        raise InputError("the coordinates are required, or else --fields (see --help)")
    coordinates = " ".join(options.coordinates)
    if not (options.indices or options.functions or options.macros):
        return LagrangianSystem(options.lagrangian, coordinates, time=options.time)
    return LagrangianSystem.from_latex(
        options.lagrangian,
        coordinates,
        time=options.time,
        indices=_indices(options),
        functions=options.functions,
        macros="\n".join(options.macros),
    )


def _derivation(reduction: Any, path: str) -> str:
    derivation = reduction.derivation()
    if path == "-":
        return str(derivation._document()).rstrip("\n")
    derivation.save(path)
    return f"{derivation}\nWritten to {path}"


def _system_report(options: argparse.Namespace) -> str:
    reduction = _system(options).reduce()
    if options.derivation is not None:
        return _derivation(reduction, options.derivation)
    return report(reduction._chain, as_latex=options.latex)


def _field_report(options: argparse.Namespace) -> str:
    if options.time:
        raise InputError("the time of a field theory is the first name in --spacetime, not --time")
    if options.fields and options.coordinates:
        stray = options.coordinates[0].strip()
        raise InputError(
            f"{stray} stands apart from --fields: put all the fields in one quoted text"
        )
    theory = FieldTheory(
        options.lagrangian,
        options.fields or options.coordinates,
        spacetime=options.spacetime or "t x y z",
        signature=options.signature,
        indices=_indices(options),
        where=options.where,
        functions=options.functions,
        macros="\n".join(options.macros),
    )
    reduction = theory.reduce(assuming=options.assuming, nonzero=options.nonzero)
    reduction = reduction.fix_gauge(options.gauge) if options.gauge else reduction
    if options.derivation is not None:
        return _derivation(reduction, options.derivation)
    return field_report(theory, reduction, as_latex=options.latex)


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
            if options.fields or options.spacetime:
                text = _field_report(options)
            else:
                text = _system_report(options)
    except FJError as error:
        print(f"fj-sage: {str(error).splitlines()[0]}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    print(text)
    return 0
