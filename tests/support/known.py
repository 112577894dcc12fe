"""Lagrangians with known answers, from ``data/known_answers.json``.

Each case credits its ``source``. A branch gives one generic point of its constraint surface, for
the case's parameter ``values``, and the brackets there, so that no answer depends on how a
constraint is written. An inconsistent case has no branch. ``functions`` gives a polynomial to stand
in for each arbitrary function, ``dirac`` the numbers of first- and second-class constraints, and
``noether`` marks a case whose gauge transformations are symmetries of the action.
"""

import json
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Optional

from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

import fj_sage


@dataclass
class Branch:
    status: str
    dof: int
    gauge_directions: int
    point: dict
    constraints: Optional[int] = None
    brackets: dict = field(default_factory=dict)


@dataclass
class Case:
    name: str
    source: str
    lagrangian: str
    coordinates: list
    first_order: bool
    values: dict
    branches: list
    functions: dict = field(default_factory=dict)
    noether: bool = False
    dirac: Optional[list] = None

    def expression(self):
        """The Lagrangian as Sage's own parser reads it."""
        for name in [*self.coordinates, *self.values]:
            SR.var(name)  # or the parser may take the name for one of Sage's globals
        return SR(self.lagrangian)

    def system(self):
        return fj_sage.LagrangianSystem(self.expression(), [SR.var(q) for q in self.coordinates])

    def specialize(self, expression):
        """Put in the stand-in functions and the values of the parameters."""
        expression = SR(expression)
        for name, (arguments, body) in self.functions.items():
            arguments = [SR.var(argument) for argument in arguments.split()]
            expression = expression.substitute_function(
                function(name), SR(body).function(*arguments)
            )
        return expression.subs({SR.var(name): SR(value) for name, value in self.values.items()})

    def evaluate(self, expression, branch):
        """The value of an expression at the point of a branch."""
        point = {SR.var(name): value for name, value in branch.point.items()}
        return complex(self.specialize(expression).subs(point).n())

    def satisfies(self, constraints, branch):
        """Whether all the constraints vanish at the point of a branch."""
        return all(abs(self.evaluate(constraint, branch)) < 1e-8 for constraint in constraints)


CASES = {
    record["name"]: Case(**{**record, "branches": [Branch(**b) for b in record["branches"]]})
    for record in json.loads(
        (Path(__file__).parents[1] / "data/known_answers.json").read_text("utf-8")
    )
}


@cache
def reduction(name):
    """The reduction of a case, shared by all tests."""
    return CASES[name].system().reduce()
