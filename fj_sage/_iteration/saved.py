"""The saved form of a reduction: that of its system, with the key ``reduction``.

====================  ====================================================================
key                   value
====================  ====================================================================
``assuming``          expressions in the parameters and given functions that vanish
``gauge``             the gauge conditions
``keeps_velocities``  whether the velocities are variables although L is quadratic in them
``stages``            the constraints, in a list for each stage; null if inconsistent
``equations``         expressions that vanish on the branch, and so single it out
``inequations``       expressions that do not vanish on it
``branches``          how many branches were found
``complete``          whether the search followed all that the algebra can see
``doubts``            optional: why more may exist even so, by the keys of ``_DOUBTS``
``nonzero``           optional: the functions that were given to choose the branch
====================  ====================================================================

Loading runs the iteration along the saved branch, so the file is checked and not trusted.
"""

from __future__ import annotations

from dataclasses import replace

from .._completeness import COMPLETE, Completeness
from .._mechanics.model import Model
from .._reading.saved.expressions import from_plain, to_plain
from .._reading.saved.shapes import items_of, of_type, well_formed
from .._reading.saved.systems import from_text, to_text
from .branching import branches
from .chain import Chain, Description, resume
from .search import HIDDEN, UNDECIDED, UNSEARCHED

_DOUBTS = {"unsearched": UNSEARCHED, "undecided": UNDECIDED, "hidden": HIDDEN}


def chain_to_text(chain: Chain) -> str:
    model, (stages, equations, inequations) = chain.model, chain.description()
    data = {
        "assuming": [to_plain(relation) for relation in model.relations],
        "gauge": [to_plain(condition) for condition in chain.conditions],
        "keeps_velocities": model.reading.keeps_velocities,
        "stages": [[to_plain(constraint) for constraint in stage] for stage in stages],
        "equations": [to_plain(equation) for equation in equations],
        "inequations": [to_plain(inequation) for inequation in inequations],
        "branches": chain.branch_count,
        "complete": bool(chain.completeness),
    }
    optional = {
        "doubts": [key for key, reason in _DOUBTS.items() if reason in chain.doubts.reasons],
        "nonzero": [to_plain(function) for function in model.reading.nonzero],
    }
    data.update((key, value) for key, value in optional.items() if value)
    if chain.obstruction is not None:
        data.update(stages=None, equations=[], inequations=[])
    return to_text(model.reading, reduction=data)


def chain_from_text(text: str) -> Chain:
    reading, everything = from_text(text)
    with well_formed():
        data = of_type(everything["reduction"], dict)
        keeps_velocities = of_type(data["keeps_velocities"], bool)
        nonzero = tuple(from_plain(item) for item in of_type(data.get("nonzero", []), list))
        reading = replace(reading, keeps_velocities=keeps_velocities, nonzero=nonzero)
        doubts = Completeness(tuple(_DOUBTS[key] for key in items_of(data.get("doubts", []), str)))
        relations, conditions, equations, inequations = (
            [from_plain(item) for item in of_type(data[key], list)]
            for key in ("assuming", "gauge", "equations", "inequations")
        )
        rows = [] if data["stages"] is None else items_of(data["stages"], list)
        stages = [[from_plain(item) for item in stage] for stage in rows]
        count, is_complete = of_type(data["branches"], int), of_type(data["complete"], bool)
        if count < 0 or not all(stages):
            raise ValueError("a stage is empty, or the count of branches is negative")
    model = Model(reading, relations)
    if data["stages"] is None:
        return branches(model)[0]
    chain = resume(model, Description(stages, equations, inequations), conditions)
    chain.branch_count, chain.completeness = count, COMPLETE.unless(not is_complete, UNSEARCHED)
    chain.doubts = doubts
    return chain
