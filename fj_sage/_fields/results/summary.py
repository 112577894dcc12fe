"""The summary of a field theory's reduction, in words. Nothing here starts a computation."""

from __future__ import annotations

from ..._display.words import counted
from ..chain import FieldChain
from .notation import Typesetter


def headline(chain: FieldChain) -> str:
    constraints = counted(len(chain.constraints), "constraint")
    if chain.stages:
        constraints += f" in {counted(len(chain.stages), 'stage')}"
    if chain.obstruction is not None:
        return f"Faddeev-Jackiw reduction: inconsistent, {constraints}"
    freedom = counted(chain.degrees_of_freedom, "degree of freedom", "degrees of freedom")
    return f"Faddeev-Jackiw reduction: {chain.status}, {freedom} per point, {constraints}"


def summary(chain: FieldChain) -> str:
    show, notes = Typesetter(chain.density), []
    for words, group, tail in (
        ("assuming", chain.density.problem.assumed, "= 0"),
        ("where", chain.nonzero, "!= 0"),
        ("in the gauge", [condition for imposed in chain.gauge for condition in imposed], "= 0"),
    ):
        if group:
            notes.append(
                f"{words} " + ", ".join(f"{line.text} {tail}" for line in show.equations(group))
            )
    if chain.obstruction is not None:
        demand = show.expression(chain.ring.symbolic(chain.obstruction)).text
        notes.append(f"the constraint {demand} = 0 cannot hold")
    if chain.branch_count > 1:
        notes.append(f"one of {chain.branch_count} branches: see branches()")
    if chain.ring.positive or chain.density.space.doubtful_atoms():
        notes.append("signs or independence of functions were assumed: see assumptions()")
    return "\n  ".join([headline(chain), *notes, *chain.completeness.reasons])
