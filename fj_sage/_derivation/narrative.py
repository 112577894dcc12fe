"""A record in words and formulas.

The method's own letters are set without serifs, since a user's system may have an a, an f or a V.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .._display.markup import latex_array
from .._display.words import counted
from .._functions.jets import jet_name
from .._runtime.budget import checkpoint
from .._types import Expression
from .blocks import Block, Formulas, Heading, sentence, words
from .breaking import WIDE, width
from .record import Record, Sparse, Step

_ROWS = 14  # of a matrix or a vector that is written out with its zeros
_GAP = 2  # characters between two columns
_XI, _F0, _F, _M = r"\boldsymbol{\xi}", r"\mathsf{f}^{0}", r"\mathsf{f}", r"\mathsf{M}"
_A, _V, _FORCE, _OMEGA = r"\mathsf{a}", r"\mathsf{V}", r"\mathsf{F}", r"\mathsf{\Omega}"
_L, _RATE = r"\mathcal{L}", r"\dot{\boldsymbol{\xi}}"
_TIE = r"p_q\,(\mathrm{d}q/\mathrm{d}t - \dot{q})"


def _omega(place: int) -> str:
    return f"{_OMEGA}_{{{place + 1}}}"


def _omegas(places: Sequence[int]) -> str:
    """For a sentence."""
    if len(places) > 3 and list(places) == list(range(places[0], places[-1] + 1)):
        return rf"${_omega(places[0])}, \dots, {_omega(places[-1])}$"
    return ", ".join(f"${_omega(place)}$" for place in places)


class _Narrator:
    def __init__(self, record: Record) -> None:
        self._record, self._notation = record, record.notation
        self._names, self._size = list(map(record.notation.name, record.names)), len(record.names)
        self._vector = "operator" if record.is_field else "vector"
        self._slope = r"\mathsf{D}" if record.is_field else r"\nabla "
        self._defined: set[int] = set()
        self._count = 0  # of the null vectors shown
        self._seen: set[str] = set()
        self._entries: dict[str, str] = {}

    def _entry(self, value: Expression) -> str:
        checkpoint()
        key = repr(value)
        if key not in self._entries:
            self._entries[key] = self._notation.entry(value)
        return self._entries[key]

    def _labels(self, conditions: Sequence[int]) -> list[str]:
        return [*self._names, *map(_omega, conditions)]

    def _array(self, name: str, rows: Sequence[Sparse], columns: int) -> Formulas | None:
        """A matrix with its zeros, if that fits on the page."""
        if max(len(rows), columns) > _ROWS:
            return None
        cells = [[self._entry(r[j]) if j in r else "0" for j in range(columns)] for r in rows]
        if sum(_GAP + max(map(width, column)) for column in zip(*cells)) > WIDE:
            return None
        layout = f"{'c' * self._size}|{'c' * (columns - self._size)}".rstrip("|")
        body = latex_array(cells, layout, rule=self._size * (len(rows) > self._size))
        return Formulas([rf"{name} = \left({body}\right)"])

    def _definitions(self, places: Sequence[int]) -> Formulas:
        self._defined.update(places)
        values = ((k, self._notation.function(self._record.constraints[k])) for k in places)
        return Formulas([f"{_omega(k)} = {value}" for k, value in values], is_list=True)

    def _lowering(self) -> Iterator[Block]:
        record, name, show = self._record, self._notation.name, self._notation.function
        yield Heading("The Lagrangian")
        yield Formulas([f"{_L} = {record.lagrangian}"])
        yield from record.premises
        if record.tied:
            yield words(
                f"Each time derivative below the highest counts as a position. A term ${_TIE}$, "
                "with a new momentum, ties each of these positions to the next derivative:"
            )
            yield Formulas(list(map(name, record.tied)), is_list=True)
        if record.definitions:
            yield words("These independent momenta take the place of velocities:")
            yield Formulas(list(map(self._momentum, record.definitions)), is_list=True)
        if record.divisors:
            yield words("Solving for the velocities leaves out the points where one of these is 0:")
            yield Formulas(list(map(show, record.divisors)), is_list=True)
        if record.kept:
            yield words(
                "The following velocities are not solved for. Each stays as an independent "
                rf"variable $\dot{{q}}$, which a term ${_TIE}$ ties to its position:"
            )
            yield Formulas(list(map(name, record.kept)), is_list=True)
        is_lowered = record.tied or record.definitions or record.kept
        start = "This gives the first-order form" if is_lowered else "It has the first-order form"
        rest = ", up to a divergence," * record.is_field
        yield words(rf"{start} ${_L} = {_A} \cdot {_RATE} - {_V}${rest} in the variables")
        yield Formulas([f"{_XI} = (" + r",\allowbreak\ ".join(self._names) + ")"])
        yield words(f"The nonzero components of ${_A}$, and the potential, are")
        entries = sorted(record.one_form.items())
        yield Formulas([f"{_A}[{self._names[i]}] = {show(a)}" for i, a in entries], is_list=True)
        yield Formulas([f"{_V} = {self._notation.energy(record.potential)}"])

    def _momentum(self, position: str) -> str:
        record, name = self._record, self._notation.name
        d, velocity = r"\partial", name(jet_name(position, 1))
        if record.is_field:
            d, velocity = r"\delta", f"({velocity})"
        value = self._notation.function(record.definitions[position])
        return rf"{name(record.momenta[position])} = \frac{{{d} {_L}}}{{{d} {velocity}}} = {value}"

    def _method(self) -> Iterator[Block]:
        record = self._record
        timed = rf" + \partial_t {_A}" * record.has_time
        if record.is_field:
            form = rf"{_F0} = (\mathsf{{D}}{_A})^{{\dagger}} - \mathsf{{D}}{_A}"
            force = rf"{_FORCE} = \delta {_V}/\delta {_XI}{timed}"
            more = (
                r" Here $\mathsf{D}$ linearizes a function of the fields, which gives a row of "
                "differential operators in space, with their coefficients on the left."
            )
        else:
            form = rf"{_F0}_{{ij}} = \partial_i {_A}_j - \partial_j {_A}_i"
            force, more = rf"{_FORCE} = \nabla {_V}{timed}", ""
        drift = rf"-\partial_t {_OMEGA}" if record.has_time else "0"
        yield Heading("The equations of motion")
        yield words(
            f"They are ${_F0} {_RATE} = {_FORCE}$, with ${form}$ and ${force}$.{more} "
            f"The nonzero components of ${_FORCE}$ are"
        )
        forces = zip(self._names, record.steps[0].right)
        live = [(name, value) for name, value in forces if not value.is_trivial_zero()]
        formulas = [f"{_FORCE}[{name}] = {self._notation.function(value)}" for name, value in live]
        yield Formulas(formulas or [r"\text{none}"], is_list=True)
        yield words(
            f"Constraints ${_OMEGA} = 0$ must last, so the velocities solve "
            rf"${_M} {_RATE} = \mathsf{{r}}$. The matrix ${_M}$ is ${_F0}$ with a row "
            rf"${self._slope}{_OMEGA}$ below it for each constraint, and $\mathsf{{r}}$ is "
            rf"${_FORCE}$ with the entry ${drift}$ in those rows. A solution exists where "
            rf"$\mathsf{{v}} \cdot \mathsf{{r}} = 0$ for every left null {self._vector} "
            rf"$\mathsf{{v}}$ of ${_M}$. The sign $\approx$ means equality on the surface of the "
            "constraints found so far. A new constraint is simplified with those, and may drop "
            f"{'factors and operators' if record.is_field else 'factors'} that do not vanish."
        )

    def _matrix(self, step: Step, earlier: Step | None) -> Iterator[Block]:
        size, known = self._size, set(earlier.conditions if earlier else ())
        if missing := [k for k in step.conditions if k not in self._defined]:
            yield words("The surface also satisfies these conditions, which must last too:")
            yield self._definitions(missing)
        if dropped := sorted(known.union(earlier.adds if earlier else ()) - {*step.conditions}):
            yield words(f"No row is needed for {_omegas(dropped)}, given the other constraints.")
        name = _M if step.conditions else f"{_M} = {_F0}"
        start = f"With {_omegas(step.conditions)}, the" if step.conditions else "The"
        labels, array = self._labels(step.conditions), self._array(name, step.rows, size)
        new = [size + k for k, place in enumerate(step.conditions) if place not in known]
        if array:
            yield from (words(f"{start} matrix is"), array)
        else:
            shape = rf"{start} matrix ${name}$ is ${len(step.rows)} \times {size}$."
            pairs = [(i, j) for i in new for j in step.rows[i]]
            if earlier:
                yield words(shape + " The nonzero entries of its new rows are" * bool(pairs))
            else:
                pairs += [(i, j) for i in range(size) for j in step.rows[i] if i <= j]
                kind = "anti-self-adjoint" if self._record.is_field else "antisymmetric"
                rest = f"It is {kind}, and the nonzero entries of its upper triangle are"
                yield words(f"{shape} {rest if pairs else 'It is zero.'}")
            entries = ((labels[i], labels[j], self._entry(step.rows[i][j])) for i, j in pairs)
            yield Formulas([f"{_M}[{a}, {b}] = {value}" for a, b, value in entries], is_list=True)
        timed = [i for i in new if not step.right[i].is_trivial_zero()]
        if timed:
            yield words("The new entries of the right side are")
            values = ((labels[i], self._notation.function(step.right[i])) for i in timed)
            yield Formulas([rf"\mathsf{{r}}[{a}] = {b}" for a, b in values], is_list=True)

    def _null_vector(self, step: Step, place: int) -> Iterator[Block]:
        self._count += 1
        name, vector = rf"\mathsf{{v}}_{{{self._count}}}", step.null_vectors[place]
        cells = {i: self._entry(entry) for i, entry in vector.items()}
        row = r",\ ".join(cells.get(i, "0") for i in range(min(len(step.rows), _ROWS)))
        formulas = [rf"{name} = \left({row}\right)"]
        if len(step.rows) > _ROWS or width(row) > WIDE:
            labels = self._labels(step.conditions)
            formulas = [f"{name}[{labels[i]}] = {cell}" for i, cell in cells.items()]
        value, left = step.contractions[place], rf"{name} \cdot \mathsf{{r}}"
        is_exact = self._record.is_field or not step.conditions
        if not value.is_trivial_zero():
            sign, end = "=" if is_exact else r"\approx", r" \approx 0" * (not step.is_new[place])
            formulas.append(f"{left} {sign} {self._notation.function(value)}{end}")
        else:
            formulas.append(left + (" = 0" if is_exact else r" \approx 0"))
        yield Formulas(formulas, is_list=True)

    def _null_vectors(self, step: Step, earlier: Step | None) -> Iterator[Block]:
        """Those that an earlier step has shown are only counted."""

        def own(one: Step) -> list[int]:
            return [k for k, v in enumerate(one.null_vectors) if max(v, default=0) < self._size]

        def key(place: int) -> str:
            labels, entries = self._labels(step.conditions), step.null_vectors[place].items()
            return repr([(labels[i], entry) for i, entry in entries])

        count, noun = len(step.null_vectors), f"left null {self._vector}"
        same = set(own(step)) if earlier and len(own(step)) == len(own(earlier)) else set()
        is_old = [
            not new and (k in same or key(k) in self._seen) for k, new in enumerate(step.is_new)
        ]
        shown, old = [k for k in range(count) if not is_old[k]], sum(is_old)
        text = "On the surface it has" if step.conditions else "It has"
        if not self._record.is_field:
            text += f" rank {len(step.rows) - count}, and so"
        text += f" {counted(count, noun) if count else f'no {noun}'}."
        if old:
            which = f"Of these, {old}" if shown else "They" if old > 1 else "It"
            text += f" {which} come{'s' * (old == 1)} from earlier steps, with zeros appended."
        if len(shown) == 1:
            text += f" With its contraction, {'the other' if old else 'it'} is"
        elif shown:
            text += f" With their contractions, {'the others' if old else 'they'} are"
        yield words(text)
        for place in shown:
            self._seen.add(key(place))
            yield from self._null_vector(step, place)

    def _outcome(self, step: Step) -> Iterator[Block]:
        noun = "constraint" if len(step.adds) == 1 else "constraints"
        demand = "The contractions" if sum(step.is_new) > 1 else "The new contraction"
        if not any(step.is_new):
            yield words("No new constraint arises.")
        if step.is_imposed:
            yield words(f"The gauge is now imposed, as the {noun}")
        elif step.others:
            yield words(
                f"{demand} must vanish, which splits the surface into {len(step.others) + 1} "
                f"components. The one followed here has the new {noun}"
            )
        elif step.adds:
            where = " on the branch followed here" * self._record.has_branches
            yield words(f"{demand} must vanish, which{where} gives the new {noun}")
        elif any(step.is_new) and step is not self._record.steps[-1]:
            yield words(f"{demand} must vanish, which gives no independent constraint.")
        yield self._definitions(step.adds)
        if step.others:
            yield words("The other components are not followed. They have, one on each line,")
            for other in step.others:
                formulas = [self._notation.function(value) + " = 0" for value in other]
                yield Formulas([r", \qquad\allowbreak ".join(formulas)])

    def _verdict(self) -> Iterator[Block]:
        record = self._record
        yield Heading("Result")
        if record.rank is None:
            yield words(
                "The last contractions cannot all vanish on the surface, so the equations of "
                "motion have no solution on it."
                + " The components that were left aside end in the same way."
                * any(step.others for step in record.steps)
                + " For generic parameters, the system is inconsistent."
            )
            return
        if missing := [k for k in record.final if k not in self._defined]:
            yield words("The same surface is described with")
            yield self._definitions(missing)
        count, size = len(record.final), len(record.extended)
        if count:
            right = (
                rf"(\mathsf{{D}}{_OMEGA})^{{\dagger}}"
                if record.is_field
                else rf"(\nabla {_OMEGA})^{{T}}"
            )
            blocks = latex_array([[_F0, right], [f"-{self._slope}{_OMEGA}", "0"]], "cc")
            yield words(f"Bordering ${_F0}$ with {_omegas(record.final)} gives the extended matrix")
            name = rf"{_F} = \left({blocks}\right)"
            whole = self._array(_F, record.extended, size)
            yield Formulas([name, *(whole.codes if whole else ())])
        start = "On the surface it" if count else f"With no constraint, ${_F} = {_F0}$. It"
        verdict = "singular, and the system has a gauge symmetry"
        verdict = "invertible, and the system is regular" if record.rank == size else verdict
        where = " at each point of space" * record.is_field
        text = (
            f"{start} has size {size} and rank {record.rank}. So it is {verdict}. With "
            f"{counted(count, 'constraint')}, the number of degrees of freedom{where} is "
            rf"$({record.rank} - 2 \cdot {count})/2 = {record.freedom}$."
        )
        if record.gauge_count:
            text += f" The motion holds {counted(record.gauge_count, 'arbitrary function')}."
        yield words(text)

    def blocks(self) -> list[Block]:
        found, earlier = [*self._lowering()], None
        place = len(found)
        found += self._method()
        for number, step in enumerate(self._record.steps, 1):
            found.append(Heading(f"Step {number}"))
            found += [*self._matrix(step, earlier), *self._null_vectors(step, earlier)]
            found += self._outcome(step)
            earlier = step
        found += [*self._verdict(), *self._record.findings]
        found[place:place] = map(sentence, self._notation.conventions())
        return [block for block in found if not isinstance(block, Formulas) or block.codes]


def narrative(record: Record) -> list[Block]:
    return _Narrator(record).blocks()
