"""The summary of a reduction, in words. Nothing here starts a computation."""

from __future__ import annotations

from typing import Any

from .._algebra.fractions import CONSTANT, VARIABLE, Fraction
from .._display.markup import Math, Phrase, commas, plain_phrase
from .._display.words import counted
from .._functions.atoms import Arbitrary
from .._iteration.chain import Chain

_LONG = 12  # terms past which a summary describes an expression, and does not print it

VAKONOMIC = (
    "a multiplier enforces a non-integrable constraint on the velocities: "
    "the motion is vakonomic, and not that of a rolling or skating body"
)


def brief(chain: Chain, function: Fraction) -> Any:
    """The expression, or words for its size."""
    if function.size() > _LONG * 4:
        return f"(an expression of {function.size()} terms)"
    return chain.ring.symbolic(function, factored=function.size() <= _LONG)


def headline(chain: Any, per: str = "") -> str:
    """Of a chain of mechanics or of fields."""
    constraints = counted(len(chain.constraints), "constraint")
    if chain.stages:
        constraints += f" in {counted(len(chain.stages), 'stage')}"
    if chain.obstruction is not None:
        return f"Faddeev-Jackiw reduction: inconsistent, {constraints}"
    freedom = counted(chain.degrees_of_freedom, "degree of freedom", "degrees of freedom")
    return f"Faddeev-Jackiw reduction: {chain.status}, {freedom}{per}, {constraints}"


def _equation(chain: Chain, function: Fraction) -> Math:
    return Math(brief(chain, function), " = 0")


def _unreal(chain: Chain) -> Phrase:
    if chain.obstruction is not None or chain.unreal_equation is None:
        return []
    equation = _equation(chain, chain.ring(chain.unreal_equation))
    return [
        "the surface has no smooth real point, as ",
        equation,
        " on it: the results are complex",
    ]


def reality_warning(chain: Chain) -> str | None:
    return plain_phrase(_unreal(chain)) or None


def _obstruction(chain: Chain, function: Fraction) -> Phrase:
    factors = [f for f, exponent in function.powers()[1].items() if exponent > 0]
    lower = [f for f in factors if f.level > CONSTANT and not chain.space.unknowns.can_vanish(f)]
    ring = chain.ring
    steady = (f for f in lower if chain.model.time not in ring.symbols_of(ring(f.polynomial)))
    conditions = {f: 1 for f in steady if f not in ring.poles}
    whose = "parameters"
    if not conditions:
        given = {a.index for a in ring.each(Arbitrary) if a.symbols == {chain.model.time}}
        conditions = {f: 1 for f in lower if f.support & given and f not in ring.poles}
        whose = "given functions"
    note: Phrase = ["the constraint ", _equation(chain, function), " cannot hold"]
    if chain.node.incompatible:
        listed = commas([_equation(chain, c) for c in chain.node.incompatible[:_LONG]])
        more = ", ..." * (len(chain.node.incompatible) > _LONG)
        note = ["the constraints ", *listed, f"{more} cannot hold together"]
        conditions = conditions if function.level() < VARIABLE else {}
    if conditions:
        condition = _equation(chain, chain.ring.product(conditions))
        note = [*note, f", unless the {whose} satisfy ", condition]
    return note


def notes(chain: Chain) -> list[Phrase]:
    """What a user must know beside the headline."""
    found: list[Phrase] = []
    if chain.model.relations:
        found.append(["assuming ", *commas([Math(r, " = 0") for r in chain.model.relations])])
    if chain.model.nonzero:
        chosen = commas([Math(function) for function in chain.model.reading.nonzero])
        verb = "do" if len(chain.model.nonzero) > 1 else "does"
        found.append(["among the branches on which ", *chosen, f" {verb} not vanish"])
    if chain.conditions:
        found.append(["in the gauge ", *commas([Math(c, " = 0") for c in chain.conditions])])
    if chain.obstruction is not None:
        found.append(_obstruction(chain, chain.obstruction))
    if chain.branch_count > 1:
        found.append([f"one of {chain.branch_count} branches: see branches()"])
    found += ([reason] for reason in chain.coverage.reasons)
    if chain.ring.positive or chain.space.doubtful_atoms():
        found.append(["signs or independence of functions were assumed: see assumptions()"])
    if chain.is_vakonomic:
        found.append([VAKONOMIC])
    warning = _unreal(chain)
    return [*found, ["warning: ", *warning]] if warning else found


def summary(chain: Chain) -> str:
    return "\n  ".join([headline(chain), *map(plain_phrase, notes(chain))])
