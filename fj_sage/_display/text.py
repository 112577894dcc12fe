"""Plain text. Nothing here starts a computation."""

from __future__ import annotations

from .._algebra.fractions import CONSTANT, VARIABLE, Fraction
from .._chain.chain import Chain

_LONG = 12  # terms past which a summary describes an expression, and does not print it


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number} {noun if number == 1 else plural or noun + 's'}"


def brief(chain: Chain, function: Fraction) -> str:
    if function.size() > _LONG * 4:
        return f"(an expression of {function.size()} terms)"
    return str(chain.ring.symbolic(function, factored=function.size() <= _LONG))


def headline(chain: Chain) -> str:
    constraints = counted(len(chain.constraints), "constraint")
    if chain.stages:
        constraints += f" in {counted(len(chain.stages), 'stage')}"
    if chain.obstruction is not None:
        return f"Faddeev-Jackiw reduction: inconsistent, {constraints}"
    freedom = counted(chain.degrees_of_freedom, "degree of freedom", "degrees of freedom")
    return f"Faddeev-Jackiw reduction: {chain.status}, {freedom}, {constraints}"


def reality_warning(chain: Chain) -> str | None:
    if chain.obstruction is not None or chain.unreal_equation is None:
        return None
    equation = brief(chain, chain.ring(chain.unreal_equation))
    return f"the surface has no smooth real point, as {equation} = 0 on it: the results are complex"


def _obstruction(chain: Chain, function: Fraction) -> str:
    factors = [f for f, exponent in function.powers()[1].items() if exponent > 0]
    lower = [f for f in factors if f.level > CONSTANT and not chain.space.unknowns.can_vanish(f)]
    conditions = {f: 1 for f in lower if f not in chain.ring.poles}
    note = f"the constraint {brief(chain, function)} = 0 cannot hold"
    if chain.node.clash:
        listed = ", ".join(f"{brief(chain, c)} = 0" for c in chain.node.clash[:_LONG])
        more = ", ..." * (len(chain.node.clash) > _LONG)
        note = f"the constraints {listed}{more} cannot hold together"
        conditions = conditions if function.level() < VARIABLE else {}
    if conditions:
        note += (
            f", unless the parameters satisfy {brief(chain, chain.ring.product(conditions))} = 0"
        )
    return note


def notes(chain: Chain) -> list[str]:
    """What a user must know beside the headline."""
    found = []
    if chain.model.relations:
        found.append("assuming " + ", ".join(f"{r} = 0" for r in chain.model.relations))
    if chain.conditions:
        found.append("in the gauge " + ", ".join(f"{c} = 0" for c in chain.conditions))
    if chain.obstruction is not None:
        found.append(_obstruction(chain, chain.obstruction))
    if chain.branch_count > 1:
        found.append(f"one of {chain.branch_count} branches: see branches()")
    if not chain.is_complete:
        found.append("special cases were not searched for other branches: branches() searches them")
    if chain.ring.positive or chain.space.doubtful_atoms():
        found.append("signs or independence of functions were assumed: see assumptions()")
    warning = reality_warning(chain)
    return found + ([f"warning: {warning}"] if warning else [])


def summary(chain: Chain) -> str:
    return "\n  ".join([headline(chain), *notes(chain)])
