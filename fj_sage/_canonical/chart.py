"""Darboux coordinates, as the user holds them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from sage.functions.trig import arccos
from sage.symbolic.constants import pi
from sage.symbolic.ring import SR

from .._display import markup
from .._display.markup import Math, Phrase
from .._display.words import counted
from .._reading.reading import Reading
from .._results.base import Derived
from .._results.output import Output
from .._runtime.budget import budget
from .._types import Expression
from ..errors import DegenerateError, UnsupportedError
from .attempts import names_in_use
from .darboux import Darboux, Request
from .domain import Domain
from .exact import Values, abridged, rings_for
from .naming import chart_names, first_order_reading, relations_note
from .signs import function_name

SystemMaker = Callable[[Reading, Sequence[str]], Any]

_UNFOLDED = 6  # formulas in a section that starts open


def _is_trivial(name: Any, value: Any) -> bool:
    return repr(name) == repr(value)


def _with_arccos(value: Any) -> Any:
    """The exact ring writes an arccosine as π/2 − arcsin."""
    for sign in (1, -1) if isinstance(value, Expression) else ():
        if function_name(rest := (pi / 2 - value) * sign) == "arcsin":
            return arccos(rest.operands()[0] * sign)
    return value


class CanonicalChart(Derived):
    r"""
    Positions `Q` and momenta `P` of the physical phase space, in which `L = P \dot Q - H`.

    It comes from :meth:`Reduction.canonical`. Its summary says where it is valid, and which roots
    and which gauge the :meth:`embedding` takes. A momentum ``p_q`` of the chart can differ from the
    system's variable of that name: :meth:`coordinates` gives it in terms of those.

    EXAMPLES::

        sage: from fj_sage import LagrangianSystem
        sage: L = "(x_dot^2 + y_dot^2)/2 - g*y - lam*(y - x^2/2)"
        sage: LagrangianSystem(L, "x y lam").reduce().canonical()
        Canonical chart with position x and momentum p_x
          H = 1/2*g*x^2 + 1/2*p_x^2/(x^2 + 1)
          p_x is the system's p_y*x + p_x
    """

    def __init__(self, request: Request, chart: Darboux, make_system: SystemMaker) -> None:
        chain = self._chain = request.chain
        self._constants, self._make_system = request.constants, make_system
        names = chart_names(request, chart, names_in_use(chain, request.new))
        self._names = [names[z] for z in (*chart.positions, *chart.momenta)]
        self._count, variables = len(chart.positions), list(chart.embedding)
        self._symbols = self._shown(self._names, self._names)
        self._energy = chart.hamiltonian.subs(names)
        (self._hamiltonian,) = self._shown([self._energy], self._names, Output.energy)
        images = self._shown([x.subs(names) for x in chart.embedding.values()], self._names)
        self._embedding = dict(zip(self._shown(variables, variables), images))
        self._coordinates = self._obstacle = None
        if isinstance(chart.coordinates, str):
            self._obstacle = chart.coordinates
        else:
            functions = self._shown(list(chart.coordinates.values()), variables)
            self._coordinates = dict(zip(self._symbols, functions))
        self._domain, self._gauge = chart.domain.renamed(names), chart.gauge
        self._inverse_domain = chart.inverse_domain.renamed(names)
        self._roots: Values = {
            z: _with_arccos(value.subs(names)) for z, value in chart.roots.items()
        }

    def _shown(
        self,
        expressions: Sequence[Expression],
        variables: Sequence[Expression],
        form: Any = Output.neat,
    ) -> list[Any]:
        """Short forms, in a polynomial ring if the system came from one."""
        ring, names = self._chain.model.reading.ring, [repr(z) for z in variables]
        shown = []
        for exact in rings_for(self._constants, expressions, variables):
            exact.ring.symbolic.combines_angles = True
            output = Output(exact.space, ring, names)
            shown += [_with_arccos(form(output, element)) for element in exact.elements]
        return shown

    def _headline(self) -> Phrase:
        positions, momenta = ([*map(Math, part)] for part in (self.positions(), self.momenta()))
        if not 0 < self._count <= _UNFOLDED:
            return [f"Canonical chart with {counted(self._count, 'position')}"]
        words = ("position", "momentum") if self._count == 1 else ("positions", "momenta")
        first, second = f"Canonical chart with {words[0]} ", f" and {words[1]} "
        return [first, *markup.commas(positions), second, *markup.commas(momenta)]

    @staticmethod
    def _conditions(domain: Domain) -> list[tuple[str, str]]:
        """As text and as LaTeX."""
        typeset = markup.typeset
        found = [(f"{abridged(f)} > 0", f"{typeset(f)} > 0") for f in domain.positive]
        found += [(f"{abridged(f)} != 0", rf"{typeset(f)} \neq 0") for f in domain.nonzero]
        for angle, is_upper in domain.angles:
            bounds = (0, angle, pi) if is_upper else (-pi / 2, angle, pi / 2)
            found.append((" < ".join(map(str, bounds)), " < ".join(map(typeset, bounds))))
        return found

    def _remarks(self) -> list[tuple[str, list[tuple[str, str]]]]:
        """Some words, each with its formulas as text and as LaTeX."""

        def equations(values: Values) -> list[tuple[str, str]]:
            typeset = markup.typeset
            return [
                (f"{z} = {abridged(x)}", f"{typeset(z)} = {typeset(x)}") for z, x in values.items()
            ]

        remarks = [
            ("root taken:" if len(self._roots) == 1 else "roots taken:", equations(self._roots)),
            ("embedded in the gauge", equations(self._gauge)),
            ("valid where", self._conditions(self._domain)),
            ("coordinates() inverts it where", self._conditions(self._inverse_domain)),
        ]
        remarks = [remark for remark in remarks if remark[1]]
        if self._obstacle:
            remarks.append((f"coordinates() is not known, as {self._obstacle}", []))
        return remarks

    def _definitions(self) -> list[tuple[Any, Any]]:
        return [pair for pair in (self._coordinates or {}).items() if not _is_trivial(*pair)]

    def _verb(self, name: Any) -> str:
        return " is the system's " if repr(name) in self._chain.model.names else " is "

    def _repr_(self) -> str:
        lines = [markup.plain_phrase(self._headline()), f"H = {abridged(self._hamiltonian)}"]
        definitions = self._definitions()
        for z, function in definitions[:_UNFOLDED]:
            lines.append(f"{z}{self._verb(z)}{abridged(function)}")
        if len(definitions) > _UNFOLDED:
            lines.append(f"and {len(definitions) - _UNFOLDED} more: see coordinates()")
        for words, formulas in self._remarks():
            lines.append(f"{words} {', '.join(text for text, _ in formulas)}".rstrip())
        return "\n  ".join(lines)

    def _latex_(self) -> str:
        typeset, text = markup.typeset, markup.latex_text
        rows = [f"H = {typeset(self._hamiltonian)}"]
        rows += [typeset(z) + text(self._verb(z)) + typeset(f) for z, f in self._definitions()]
        for words, formulas in self._remarks():
            rows.append(text(f"{words} ") + r",\quad ".join(code for _, code in formulas))
        return markup.latex_array([[row] for row in rows], "l")

    def _repr_html_(self) -> str:
        typeset, formula = markup.typeset, markup.html_latex
        arguments = ", ".join(map(typeset, self._symbols)) if self._count <= _UNFOLDED else "Q, P"
        parts = [markup.html_line(formula(f"H({arguments}) = {typeset(self._hamiltonian)}"))]
        for words, formulas in self._remarks():
            shown = ", ".join(formula(code) for _, code in formulas[: markup.MAX_ROWS])
            more = ", …" * (len(formulas) > markup.MAX_ROWS)
            parts.append(markup.html_line(f"{markup.html_text(words)} {shown}{more}"))
        sections = {
            "The chart, in the system's variables": self._definitions(),
            "The system's variables, in the chart": [
                pair for pair in self._embedding.items() if not _is_trivial(*pair)
            ],
        }
        for place, (title, pairs) in enumerate(sections.items()):
            if pairs:
                rows = [
                    [formula(rf"{typeset(z)} \mapsto {typeset(f)}")]
                    for z, f in pairs[: markup.MAX_ROWS]
                ]
                table, is_open = markup.html_table(rows, total=len(pairs)), len(pairs) <= _UNFOLDED
                parts.append(markup.html_section(title, table, is_open=is_open and not place))
        return markup.html_box("Canonical chart", *parts)

    def positions(self) -> list[Any]:
        r"""
        Return the positions, as symbols. One that is not a symbol of the system is called ``Q``.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("(x_dot + y_dot)^2/2 - x^2 - y^2", "x y").reduce()
            sage: R.canonical().positions(), R.canonical(["x + y"]).positions()
            ([x], [Q])
        """
        return self._symbols[: self._count]

    def momenta(self) -> list[Any]:
        r"""
        Return the momenta, as symbols, in the order of the :meth:`positions`.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("(x_dot + y_dot)^2/2 - x^2 - y^2", "x y").reduce()
            sage: R.canonical().momenta(), R.canonical(["x + y"]).momenta()
            ([p_x], [P])
        """
        return self._symbols[self._count :]

    def hamiltonian(self) -> Any:
        r"""
        Return `H`, in the positions and momenta.

        It is the energy, unless the chart moves with time. Then it has the term that this adds.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("-m*sqrt(u_dot^2 - x_dot^2)", "u x").reduce()
            sage: R.fix_gauge("u = t", time="t").canonical().hamiltonian()
            sqrt(m^2 + p_x^2)
        """
        return self._hamiltonian

    def system(self) -> Any:
        r"""
        Return the :class:`LagrangianSystem` `P \dot Q - H`, in the positions and momenta.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("B*x*y_dot - x^2 - y^2", "x y").reduce()
            sage: S = R.canonical().system()
            sage: S.variables(), S.one_form()
            ([y, p_y], (p_y, 0))
        """
        if not self._count:
            raise DegenerateError("a system with no degree of freedom has no variable left")
        one_form = [*self._names[self._count :], *[SR.zero()] * self._count]
        with budget("making the canonical system"):
            reading = first_order_reading(self._chain, self._names, one_form, self._energy)
            return self._make_system(reading, relations_note(self._chain))

    def coordinates(self) -> dict[Any, Any]:
        r"""
        Return a dictionary from each position and momentum to a function of the system's variables.

        The functions are gauge invariant. If a parametrization could not be inverted, this raises
        :class:`UnsupportedError`, and the rest of the chart holds all the same.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: L = "((x_dot + z*y)^2 + (y_dot - z*x)^2)/2"
            sage: C = LagrangianSystem(L, "x y z").reduce().canonical()
            sage: [C.coordinates()[z] for z in C.positions() + C.momenta()]
            [sqrt(x^2 + y^2), (p_x*x + p_y*y)/sqrt(x^2 + y^2)]
        """
        if self._coordinates is None:
            raise UnsupportedError(
                f"the parametrization could not be inverted in closed form: {self._obstacle}"
            )
        return dict(self._coordinates)

    def embedding(self) -> dict[Any, Any]:
        r"""
        Return a dictionary from each variable of the system to a function of the chart.

        For a gauge system it gives one point on each orbit. Substitute all its entries at once,
        since a name such as ``p_x`` can stand on both sides.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("(x_dot + y_dot)^2/2 - x^2 - 2*y^2", "x y").reduce()
            sage: list(R.canonical(["x + y"]).embedding().items())
            [(x, 2/3*Q), (y, 1/3*Q), (p_x, P)]
        """
        return dict(self._embedding)
