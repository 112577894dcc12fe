"""The summary of a field theory's reduction."""

from __future__ import annotations

from collections.abc import Sequence

from ..._algebra.fractions import CONSTANT, Fraction
from ..._display.markup import Phrase
from ..._iteration.chain import GAUGE
from ..._results import summary
from ..._types import Expression
from ...errors import FJError
from ..chain import FieldChain
from ..index_forms.contractions import EVERYWHERE
from ..index_forms.spelling import Line
from ..index_forms.writing import MAX_SHOWN
from ..linear import LinearChain
from ..phase_space import in_variables
from ..search import Holder
from .definitions import with_squares
from .notation import Typesetter
from .page import Page, Row, rows_of

SHORT = 12  # terms of a constraint that a summary in text prints
_FEW = 12  # lines of constraints that need no click
_SMALL = 400  # terms in all the constraints; BF theory of SU(2) has about 50
_NONZERO = Line(" != 0", r" \neq 0")
_ENERGY = Line("ℋ = ", r"\mathcal{H} = ")


def headline(chain: FieldChain) -> str:
    return summary.headline(chain, " per point")


def vanish(chain: FieldChain, expressions: Sequence[Expression]) -> bool:
    """Whether they are seen to vanish on the surface. Only a small one is consulted."""

    def work(own: FieldChain) -> bool:
        functions = [own.jets.element(in_variables(own.density, e)) for e in expressions]
        every = [*own.constraints, *filter(None, functions)]
        if isinstance(own, LinearChain) and all(
            own.density.is_affine(f) and not own.iteration.affine(f).source for f in every
        ):
            return own.ranks.rank(list(map(own.density.linearization, every))) == len(
                own.constraints
            )
        return all(map(own.vanishes, functions))

    if chain.obstruction is not None or sum(c.size() for c in chain.constraints) > _SMALL:
        return False
    try:
        return Holder(chain).run(work)
    except FJError:
        return False


def _obstruction(show: Typesetter, chain: FieldChain, function: Fraction) -> list[Phrase]:
    """Only a factor without fields can be assumed to vanish, and not a bare coordinate."""
    ring, jets = chain.ring, chain.jets

    def equation(value: Fraction) -> Phrase:
        return show.equations("", [value], modes=EVERYWHERE)[0].phrase

    def is_condition(factor: Fraction) -> bool:
        moving = jets.moving(factor)
        return not jets.field_jets(factor) and (not moving or any(i in jets.jets for i in moving))

    factors = [f for f, exponent in function.powers()[1].items() if exponent > 0]
    free = (f for f in factors if f.level > CONSTANT and f not in ring.poles)
    conditions = {f: 1 for f in free if is_condition(ring(f.polynomial))}
    if not conditions:
        return [["the equations demand ", *equation(function), ", which cannot hold"]]
    condition = ring.product(conditions)
    what = "given functions" if jets.moving(condition) else "parameters"
    return [
        [f"it can be consistent only if the {what} satisfy ", *equation(condition)],
        ["to impose that, use reduce(assuming=...)"],
    ]


def _premises(show: Typesetter, chain: FieldChain) -> list[Row]:
    gauge = [condition for imposed in chain.gauge for condition in imposed]
    return [
        *show.equations("assuming", chain.density.problem.assumed, modes=EVERYWHERE),
        *rows_of("where", [show.line(show.poly(e), EVERYWHERE) + _NONZERO for e in chain.nonzero]),
        *show.equations("in the gauge", gauge),
    ]


def _notes(show: Typesetter, chain: FieldChain) -> list[Phrase]:
    notes = [] if chain.obstruction is None else _obstruction(show, chain, chain.obstruction)
    if chain.status == GAUGE and not chain.gauge_count:
        notes.append(["the motion is determined, but gauge freedom is left in the initial data"])
    if chain.branch_count > 1:
        notes.append([f"one of {chain.branch_count} branches: see branches()"])
    if chain.ring.positive or chain.density.space.doubtful_atoms():
        notes.append(["signs or independence of functions were assumed: see assumptions()"])
    return [*notes, *([reason] for reason in chain.completeness.reasons)]


def reduction_page(chain: FieldChain, *, limit: int = MAX_SHOWN, is_notebook: bool = False) -> Page:
    """Constraints of more than ``limit`` terms are only described."""
    show = Typesetter(chain.density)
    page, rows = Page(headline(chain), _premises(show, chain)), []
    for number, stage in enumerate(chain.stages[: -1 if chain.obstruction else None], 1):
        rows += show.equations(
            f"stage {number}", stage, follows=lambda others: vanish(chain, others), limit=limit
        )
    if len(rows) <= _FEW or limit == MAX_SHOWN and not is_notebook:
        page.rows += rows
    elif is_notebook:
        page.folded["Constraints"] = rows
    else:
        show.writer.shared.clear()
    if is_notebook and chain.obstruction is None:
        poly, earlier = show.poly(chain.density.potential), set(show.writer.shared)
        energy = _ENERGY + show.line(poly and with_squares(show, poly))
        if len(energy.text) <= 25 * SHORT:
            page.rows += rows_of("Hamiltonian", [energy])
        else:
            page.folded["Hamiltonian density"] = rows_of("", [energy, *show.conventions()])
            show.writer.shared = earlier
    page.notes = [*show.conventions(), *_notes(show, chain)]
    return page
