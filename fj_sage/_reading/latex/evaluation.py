"""The value of a formula: a tensor of syntax trees, in plain symbols and jets."""

from __future__ import annotations

from collections.abc import Sequence
from math import factorial

from ...errors import UnsupportedError
from .. import tree
from ..indices import invariants
from ..indices.tensors import ARROW, Tensor, scalar
from ..limits import MAX_DEPTH, MAX_EXPONENT, check_depth
from . import derivatives, doubts, names, sums
from .context import Context
from .grammar import Factor, Sum, Term, row
from .powers import length, raised
from .reach import function_value
from .refusals import CONJUGATE, CURVED
from .tokens import spelled

_FACTOR_COST = 5  # reading a factor takes as long as so many products of entries


class Evaluator(Context):
    _depth = 0

    def value(self, formula: Sum) -> Tensor:
        for term in formula:
            if term.is_negative and term.factors[0].kind == "group":
                self._check_group(term.factors[0])
            if len(formula) > 1 and len(term.factors) == 1:
                doubts.check_term(self, term.factors[0])
        terms = [self._product(term.factors) for term in formula]
        signed = [t.mapped(tree.negative) if f.is_negative else t for f, t in zip(formula, terms)]
        return self.expander.sum(signed)

    def _product(self, factors: Sequence[Factor]) -> Tensor:
        self.expander.spend(_FACTOR_COST * len(factors))
        if any(factor.joint == "/" for factor in factors):
            factors = derivatives.with_fractions(self, factors)
        found, place = [], 0
        while place < len(factors):
            factor = factors[place]
            tensor, end = self.unit(factors, place)
            if factor.joint == "/" and place:
                if end < len(factors) and not factors[end].joint:
                    raise factors[end].token.error(
                        "it is ambiguous whether this is a part of the denominator: write \\frac"
                    )
                tensor = scalar(tree.inverse(self.node(tensor, "in a denominator")))
            if factor.kind == "group" and len(factors) > 1:
                self._check_group(factor)
            found.append((factor, tensor))
            place = end
        return found[0][1] if len(found) == 1 else self._multiplied(found)

    def _check_group(self, factor: Factor) -> None:
        (formula,) = factor.args
        if len(formula) > 1 or formula[0].is_negative or factor.joint == "/":
            raise factor.token.error("braces are not printed, so this looks different: use ( )")

    def _multiplied(self, found: Sequence[tuple[Factor, Tensor]]) -> Tensor:
        """Cross products first, then dot products; scalars may stand anywhere between."""
        others = [tensor for _, tensor in found if ARROW not in tensor.letters]
        vectors: list[tuple[set[str], Factor, Tensor]] = []  # with the operators before each
        joints: set[str] = set()
        was_crossed = False
        for factor, tensor in found:
            joints |= {factor.joint} & {"cdot", "times"}
            if ARROW not in tensor.letters:
                continue
            if vectors and "times" in joints:
                if was_crossed or len(joints) > 1:
                    raise factor.token.error("the order of these products is unclear: add brackets")
                before, first, left = vectors.pop()
                pair = [left.renamed(ARROW, "<"), tensor.renamed(ARROW, ">")]
                vectors.append((before, first, invariants.cross(self.expander, pair)))
            else:
                vectors.append((joints, factor, tensor))
            was_crossed, joints = len(vectors) > 0 and vectors[-1][1] is not factor, set()
        left_over: list[Tensor] = []
        while vectors:
            _, factor, tensor = vectors.pop(0)
            if vectors and vectors[0][0]:
                others.append(self.expander.product([tensor, vectors.pop(0)[2]]))
                if vectors and vectors[0][0]:
                    raise factor.token.error("the order of these products is unclear: add brackets")
            elif left_over:
                raise factor.token.error("two vectors are multiplied: write \\cdot or \\times")
            else:
                left_over.append(tensor)
        return self.expander.product([*others, *left_over])

    def unit(self, factors: Sequence[Factor], place: int) -> tuple[Tensor, int]:
        self._depth += 1
        check_depth(self._depth - MAX_DEPTH // 4)
        try:
            return self._unit(factors, place)
        finally:
            self._depth -= 1

    def _unit(self, factors: Sequence[Factor], place: int) -> tuple[Tensor, int]:
        factor = factors[place]
        if factor.kind == "name":
            return names.name_value(self, factors, place)
        if factor.kind == "function":
            return function_value(self, factors, place)
        if factor.kind == "operator" and factor.value in ("sum", "prod"):
            return self._summed(factor, factors[place + 1 :]), len(factors)
        if factor.kind == "operator":
            return derivatives.operator(self, factors, place)
        if (
            joined := names.bracketed_compound(self, factor)
        ) and joined.value.base in self.compounds:
            return names.name_value(self, [joined], 0)[0], place + 1
        if factor.kind == "bracket" and self._is_operator(factor, factors[place + 1 : place + 2]):
            end = self.unit(factors, place + 1)[1]
            operand = tuple(factors[place + 1 : end])
            terms = (Term(t.is_negative, _before(t.factors, operand)) for t in factor.args[0])
            return self.value(tuple(terms)).closed(), end
        found = derivatives.leibniz(self, factors, place) if factor.kind == "fraction" else None
        tensor, end = found or (self._nucleus(factor), place + 1)
        is_closed = factor.kind == "bracket" or factor.kind == "bars"
        tensor = raised(self, tensor, factor.scripts)
        return tensor.closed() if is_closed else tensor, end

    def _is_operator(self, bracket: Factor, following: Sequence[Factor]) -> bool:
        r"""Whether it acts on what follows, as in ``(\Box + m^2)\phi``."""
        if len(bracket.args) > 1 or bracket.scripts or not following or following[0].joint:
            return False
        return any(term.factors[-1].kind == "operator" for term in bracket.args[0])

    def _nucleus(self, factor: Factor) -> Tensor:
        kind, token, args = factor.kind, factor.token, factor.args
        if kind == "number":
            return scalar(factor.value)
        if kind == "fraction":
            above, below = self.value(args[0]), self.scalar(args[1], "in a denominator")
            return self.expander.product([above, scalar(tree.inverse(below))])
        if kind == "factorial":
            count = self.integer(args[0], token, "what stands before !")
            if not 0 <= count <= MAX_EXPONENT:
                raise token.error(f"a factorial is taken of 0 to {MAX_EXPONENT} only")
            return scalar(tree.number(factorial(count)))
        if kind == "root":
            self._check_root(factor)
            degree = tree.inverse(self.scalar(args[1], "in a root")) if args[1:] else tree.HALF
            return scalar(tree.power(self.scalar(args[0], "under a root"), degree))
        if len(args) > 1:
            raise token.error("this bracket holds a comma, but follows no function")
        if kind == "group" and factor.scripts:
            raise token.error("braces are not printed, so this looks different: use ( )")
        tensor = self.value(args[0])
        if kind == "dot":
            self.seen.setdefault("dot", token)
            return derivatives.in_time(self, tensor, factor.value, token)
        if kind != "bars":
            return tensor
        if tensor.letters == [ARROW]:
            return scalar(length(self, tensor))
        if factor.scripts and (self.spacetime or tensor.indices):
            raise token.error(f"bars stand around no vector, and {CONJUGATE}", UnsupportedError)
        raise token.error(
            "the function abs is not smooth: bars are read as the length of a vector only, so "
            "write a square with brackets",
            UnsupportedError,
        )

    def _check_root(self, root: Factor) -> None:
        term = root.args[0][0]
        if not self.spacetime or len(root.args[0]) > 1 or len(term.factors) > 1:
            return
        factor = term.factors[0]
        inner = factor.args[0][0].factors[0] if factor.kind == "bars" else factor
        name = spelled([inner.token]) if inner.kind == "name" and not inner.scripts else ""
        if (
            name in ("g", "G", "h", "gamma")
            and (term.is_negative or inner is not factor)
            and not any(not meaning.family.slots for meaning in self.meanings.get(name, ()))
        ):
            raise root.token.error(CURVED, UnsupportedError)

    def _summed(self, sign: Factor, rest: Sequence[Factor]) -> Tensor:
        """A sum reaches to the end of its term, and a product to the next factor."""
        if not rest or rest[0].joint:
            raise sign.token.error(f"{sign.token.text} has nothing to act on")
        if sign.value == "sum":
            return self.expander.sum([self.value(row(*rest)) for _ in sums.bindings(self, sign)])
        nodes = []
        for _ in sums.bindings(self, sign):
            tensor, end = self.unit(rest, 0)
            if end < len(rest):
                raise sign.token.error("it is not clear where this product ends: add brackets")
            nodes.append(self.node(tensor, "in a product"))
        return scalar(tree.multiply(nodes))


def _before(factors: tuple[Factor, ...], operand: tuple[Factor, ...]) -> tuple[Factor, ...]:
    """One term of an operator, with its operand."""
    joint = "" if factors[-1].kind == "operator" else "*"
    return (*factors, operand[0]._replace(joint=joint), *operand[1:])
