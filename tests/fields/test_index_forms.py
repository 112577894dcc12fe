"""What is shown in index notation means what the methods return.

The LaTeX of each formula goes through the reader, which expands indices by its own code.
"""

import random
import re
from dataclasses import replace
from functools import cache
from itertools import product

import pytest
from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from fj_sage import FieldTheory
from fj_sage._display.markup import Math
from fj_sage._fields.brackets import Named
from fj_sage._fields.index_forms import fitting
from fj_sage._fields.index_forms.vocabulary import Vocabulary
from fj_sage._fields.results.summary import reduction_page, vanish
from fj_sage._functions.jets import Jet
from fj_sage._reading.fields import read_field_expressions
from fj_sage._reading.indices.families import Family, Slot, Symmetry
from fj_sage._reading.symbols import symbol
from theories import KNOWN, named

MAXWELL = KNOWN["maxwell"]
FRAME = {"spacetime": "t x y", "fields": [r"e^a_\mu", r"\omega^a_\mu"]}
CASES = {name: KNOWN[name] for name in named("linear", "nonlinear") if name != "born_infeld"} | {
    "mostly_plus": {**KNOWN["proca"], "signature": "-+++"},
    "lorentzian_frame": {
        "lagrangian": r"\epsilon^{\mu\nu\rho} e_{a\mu} (\partial_\nu \omega^a_\rho"
        r" + \frac12 \epsilon^a{}_{bc} \omega^b_\nu \omega^c_\rho)",
        "indices": {"a b c": "+--"},
        **FRAME,
    },
    "spin_connection": {
        "lagrangian": r"\epsilon^{\mu\nu\rho} \epsilon^{abc} e^a_\mu (\partial_\nu \omega^{bc}_\rho"
        r" + \omega^{bd}_\nu \omega^{dc}_\rho)",
        "indices": {"a b c": 3},
        **FRAME,
        "fields": [r"e^a_\mu", r"\omega^{[ab]}_\mu"],
    },
    "axial_gauge": {**MAXWELL, "gauge_conditions": ["A_3 = 0"]},
    "screened": {
        "lagrangian": r"\dot\phi^2 - \partial_i u \partial_i u - m^2 u^2 + u \dot\phi"
        r" + v (\nabla^2 w - M^2 w - \phi)",
        "fields": r"\phi u v w",
    },
    "preferred_direction": {
        **MAXWELL,
        "lagrangian": MAXWELL["lagrangian"] + r" + a F_{03}^2 + b A_1 A_2 + c A_0^2",
    },
}
COSTLY = {"yang_mills_su3", "vector_with_a_ghost", "cubic_galileon", "vector_galileon"}
WORDS = r"\text"


@cache
def theory(name):
    """With letters to spare, since a display may need more than were declared."""
    case = CASES[name]
    options = {key: case[key] for key in ("spacetime", "where", "signature") if key in case}
    spare = {"a b c": " d h q", "A B": " C D E"}
    indices = {key + spare[key]: value for key, value in case.get("indices", {}).items()}
    return FieldTheory(case["lagrangian"], case["fields"], indices=indices, **options)


@cache
def reduction(name):
    return theory(name).reduce()


@pytest.fixture
def introduced(monkeypatch):
    """The declarations of the names that the latest display has introduced."""
    made, start = [], Vocabulary.__init__
    monkeypatch.setattr(Vocabulary, "__init__", lambda *a: (made.append(a[0]), start(*a))[1])

    def families():
        known = made[-1].reading.fields
        own = (t.family for t in made[-1].tensors if not t.is_inverse and t.family not in known)
        return [f for f in own if f.stem.isidentifier() and not re.search("_[0-9]", f.stem)]

    return families


def formulas(phrase):
    return [part.value.latex for part in phrase if isinstance(part, Math)]


def read(name, code, families=()):
    """The components of a formula, where π is the momentum of h with its off-diagonal halved."""
    reading = theory(name)._density.reading
    over = reading.ranges[1]
    halves = Family("Z", (Slot(over, False),) * 2, (Symmetry((0, 1), 1),))
    variables = (*reading.fields, *families, halves)
    reading = replace(reading, notation=replace(reading.notation, variables=variables))
    code = re.sub(r"\\pi_\{h_\{(\w\w)\}\}", r"Z_{\1}", code)

    def momentum(jet):
        share = 1 if jet.base[2] == jet.base[4] else 2
        return symbol(replace(jet, base="p_h" + jet.base[1:]).name) / share

    found = []
    for _, value in read_field_expressions(f"${code}$", reading):
        jets = (Jet.named(repr(v)) for v in value.variables())
        found.append(value.subs({symbol(j.name): momentum(j) for j in jets if j.base[:2] == "Z_"}))
    return found


def at_a_point(expression):
    """A value that depends only on the names of the symbols."""
    values = {v: QQ(random.Random(repr(v)).randint(1, 10**6)) / 997 for v in expression.variables()}
    return complex(expression.subs(values).n(200))


def equal(first, second):
    difference = SR(first - second)
    return difference.expand().is_trivial_zero() or abs(at_a_point(difference)) < 1e-20


def is_multiple(first, second):
    ratio = first / second
    shifted = ratio.subs({v: v * (k + 2) + 1 for k, v in enumerate(ratio.variables())})
    return equal(ratio, shifted)


def substituted(expression, values):
    """With the jets of some names replaced by those of multiples of others."""
    changes = {}
    for jet in (Jet.named(repr(v)) for v in expression.variables()):
        if jet.base in values:
            scale, name = values[jet.base]
            changes[symbol(jet.name)] = scale * symbol(replace(jet, base=name).name)
    return expression.subs(changes)


def labelled(page):
    groups, label = {}, ""
    for row in page.rows:
        label = row.label or label
        groups.setdefault(label, []).append(row.phrase)
    return groups


def check_equations(name, phrases, expected):
    """The same up to numbers, but for as many further ones as the remarks own up to."""
    shown, uncounted = [], 0
    for phrase in phrases:
        (code,) = formulas(phrase)
        assert WORDS not in code
        shown += [e for e in read(name, re.sub(r" (=|\\approx) 0$", "", code)) if not equal(e, 0)]
        counted = re.search(r"counted as (\d+) of (\d+)", str(phrase[-1]))
        uncounted += int(counted[2]) - int(counted[1]) if counted else 0
    kinds = [{*e.variables()} for e in shown]

    def among(one, others):
        return any({*one.variables()} == kind and is_multiple(one, e) for e, kind in others)

    assert all(among(e, zip(shown, kinds)) for e in expected)
    known, extra = [(e, {*e.variables()}) for e in expected], []
    for one, kind in zip(shown, kinds):
        if not among(one, known):
            known.append((one, kind))
            extra.append(one)
    assert len(extra) == uncounted
    assert not extra or vanish(reduction(name)._chain, extra)


@pytest.mark.parametrize("name", CASES)
def test_the_density_reads_back(name):
    model = theory(name)
    wanted, rows = model._density.reading.lagrangian, labelled(model._page)
    for code in (model._latex_(), *formulas(rows["density"][0])):
        assert equal(read(name, code.partition(" = ")[2])[0], wanted)
    for (code,) in map(formulas, rows.get("where", ())):
        left, right = code.split(" = ")
        assert all(equal(e, 0) for e in read(name, f"{left} - ({right})"))


@pytest.mark.parametrize("name", CASES)
def test_constraints_and_hamiltonian_read_back(name):
    chain = reduction(name)._chain
    page = reduction_page(reduction(name)._chain, is_notebook=True)
    rows = labelled(page)
    for number, stage in enumerate(chain.stages, 1):
        check_equations(name, rows[f"stage {number}"], list(map(chain.ring.symbolic, stage)))
    (code,) = formulas(page.folded.get("Hamiltonian density", page.rows[-1:])[0].phrase)
    energy = chain.ring.symbolic(chain.density.potential)
    assert equal(read(name, code.partition(" = ")[2])[0], energy)


@pytest.mark.parametrize("name", CASES)
def test_diracs_constraints_read_back(name):
    analysis = reduction(name).dirac()
    rows = labelled(analysis._page)
    check_equations(name, rows.get("primary", ()), analysis._primary)
    check_equations(name, rows.get("first class", ()), analysis._first)
    check_equations(name, rows.get("second class", ()), analysis._second)


def correspondence(name, notes, families, returned):
    """From notes such as "with ξ_0 = -epsilon_2", what each component's name stands for."""
    values = {}
    for note in (note for note in notes if note[0] == "with "):
        for left, right in zip(note[1::3], note[2::3]):
            scale, target = re.fullmatch(r" = (-?(?:[0-9/]+\*)?)(.*)", right).groups()
            number = QQ({"": "1", "-": "-1"}.get(scale, scale[:-1]))
            values[repr(read(name, left.value.latex, families)[0])] = number, returned(target)
    return values


GAUGE = [name for name, case in CASES.items() if case.get("gauge_functions", "frame" in name)]
GAUGE = [name for name in (*GAUGE, "spin_connection") if name != "yang_mills_su3"]
GAUGE.remove("preferred_direction")


@pytest.mark.parametrize("name", GAUGE)
def test_gauge_transformations_read_back(name, introduced):
    found = reduction(name).gauge_transformations()
    for page, parts in ((found._written(), found), (found[-1]._written(), found[-1:])):
        families = [Family(one._parameter) for one in found]
        if len(parts) > 1:
            found._written()
            families = [*introduced(), *families * (len(found) > 1)]
        values, moved = correspondence(name, page.notes, families, str), {}
        for (code,) in (formulas(row.phrase) for row in page.rows):
            left, right = code.removeprefix(r"\delta ").split(" = ")
            fields = read(name, left)
            changes = read(name, f"{left} - {left} + ({right})", families)
            for field, change in zip(fields, changes):
                if field.is_symbol():
                    moved[repr(field)] = substituted(change, values)
        for component in theory(name)._density.reading.components:
            assert equal(moved.get(component, 0), sum(t._changes[component] for t in parts))


PARTIAL = r"\\partial_\{\w\}(?:\^\{\d\})?|\\nabla\^\{\d\}"
BARE = re.compile(rf"({PARTIAL})(?=(?: (?:{PARTIAL}))*(?:$|[)}}]|\\right| [-+]| \\,))")


def read_bracket(name, code, families=()):
    """Its two sides, and the symbols of its operators, for all values of the indices."""
    reading = theory(name)._density.reading
    axes, point = reading.spacetime[1:], r"\(\\mathbf\{[xy]\}\)"
    left, right, value = re.fullmatch(rf"\\\{{(.*){point}, (.*){point}\\\}} = (.*)", code).groups()
    value = re.sub(r"( \\, )?\\delta(\^\{\d\})?\(\\mathbf.*", lambda m: "" if m[1] else "1", value)

    def commuting(match):
        if "nabla" in match[0]:
            squares = " + ".join(f"Y_{{{k}}}^{{2}}" for k in range(1, len(axes) + 1))
            return f"({squares})^{{{int(match[0][-2]) // 2}}}"
        index = match[0][10]
        return f"Y_{{{axes.index(index) + 1 if index in axes else index}}}{match[0][12:]}"

    families = [*families, Family("Y", (Slot(reading.ranges[1], False),))]
    both = f"({left}) ({right})"
    values = read(name, f"{both} - {both} + ({BARE.sub(commuting, value)})", families)
    names = {symbol(f"Y_{k}"): symbol(f"D_{x}") for k, x in enumerate(axes, 1)}
    sides = product(read(name, left, families), read(name, right, families))
    return [(a, b, value.subs(names)) for (a, b), value in zip(sides, values)]


def multiple_of(expression):
    """The number and the name of a multiple of one symbol; 0 has none."""
    return [(expression / v, repr(v)) for v in expression.variables()]


REGULAR = [n for n in CASES if n not in {*GAUGE, *COSTLY} or "gauge_conditions" in CASES[n]]


@pytest.mark.parametrize("name", REGULAR)
def test_brackets_read_back(name):
    result = reduction(name)
    if result.status() == "gauge":
        result = result.fix_gauge(CASES[name]["gauge_conditions"])
    table, seen = result.bracket_table(), set()
    places = {repr(v): k for k, v in enumerate(table._sides[0])}
    for (code,) in (formulas(row.phrase) for row in table._page.rows):
        is_shown = WORDS not in code
        code = code if is_shown else re.sub(r"= .*( \\, \\delta)", r"= 0\1", code)
        for left, right, value in read_bracket(name, code):
            for (a, first), (b, second) in product(multiple_of(left), multiple_of(right)):
                operator = table._operators[places[first]][places[second]]
                seen.add(frozenset((first, second)))
                difference = value - a * b * (operator.local + operator.rational)
                if is_shown and not equal(difference, 0):
                    waves = {symbol(f"D_{x}"): k for x, k in zip("xyz", (3, 17, 101))}
                    assert name == "sigma_model" and vanish(result._chain, [difference.subs(waves)])
    for first, second in product(places, places):
        is_zero = table._operators[places[first]][places[second]].is_zero()
        assert is_zero or frozenset((first, second)) in seen
    code = table[0, -1]._latex_()
    if WORDS not in code:
        ((_, _, value),), operator = read_bracket(name, code), table._operators[0][-1]
        assert equal(value, operator.local + operator.rational)


ALGEBRAS = "yang_mills chern_simons_su2 bf_su2 einstein_cartan_3d lorentzian_frame spin_connection"


@pytest.mark.parametrize("name", [*ALGEBRAS.split(), "nambu_goto"])
def test_algebras_read_back(name, introduced):
    algebra = reduction(name).dirac().algebra()
    page, names, brackets = algebra._written(), algebra._algebra.names, algebra._algebra.brackets
    families = introduced() or [Family(own) for own in names]
    values = correspondence(name, page.notes, families, lambda text: names[int(text[14:-1])])
    seen = set()
    for (code,) in (formulas(row.phrase) for row in page.rows):
        for *sides, value in read_bracket(name, code, families):
            left, right = (multiple_of(substituted(side, values)) for side in sides)
            for (a, first), (b, second) in product(left, right):
                pair = names.index(first), names.index(second)
                seen |= {pair, pair[::-1]}
                assert equal(substituted(value, values), a * b * brackets.get(pair, 0))
    assert seen >= brackets.keys()
    meanings = dict(zip(map(symbol, names), algebra._first))
    for note in (note for note in page.notes if note[0] in ("where ", "and ")):
        left, right = formulas(note)[0].split(" = ")
        for rest in read(name, f"{left} - ({right})", families):
            assert equal(substituted(rest, values).subs(meanings), 0)


def test_a_named_inverse_and_its_definition_read_back():
    """Nothing varies to the right of the inverse, so here the symbols may be taken to commute."""
    result = reduction("yang_mills").fix_gauge(r"\partial_i A^a_i = 0")
    table = result.bracket("A^a_i", "p_{A^b_j}")
    ((code,),), definition = map(formulas, [table._page.rows[0].phrase]), table._page.notes[0]
    over = theory("yang_mills")._density.reading.ranges[2]
    inverse = Family("W", (Slot(over, True),) * 2)
    operator = formulas(definition)[0].partition(" = ")[2]
    sides = r"\{A^a_0(\mathbf{x}), A^b_0(\mathbf{y})\} = "
    entries = [value for *_, value in read_bracket("yang_mills", sides + operator)]

    def inverted(values):
        return ~matrix(3, 3, list(map(at_a_point, map(SR, values))))

    shown = {
        symbol(f"W_{a + 1}_{b + 1}"): x.real() for (a, b), x in inverted(entries).dict().items()
    }
    code = re.sub(r"(\\partial_\{i\}) \(M\^\{-1\}\)(\S*)", r"W\2 \1", code).replace("(M^{-1})", "W")
    found = read_bracket("yang_mills", code, [inverse])
    for (*_, value), written in zip(found, sum(table._operators, [])):
        own = inverted(sum(written.inverted[0], []))
        total = at_a_point(written.local)
        for word in written.products:
            term = 1
            for x in word:
                term *= own[x.row, x.column] if isinstance(x, Named) else at_a_point(SR(x))
            total += term
        assert abs(at_a_point(value.subs(shown)) - total) < 1e-9
    assert len(found) == 81


def test_when_the_work_is_spent_components_remain(monkeypatch):
    monkeypatch.setattr(fitting, "_WORK", 0)
    chain = reduction("yang_mills")._chain
    phrases = labelled(reduction_page(reduction("yang_mills")._chain))["stage 1"]
    assert len(phrases) == 3
    check_equations("yang_mills", phrases, list(map(chain.ring.symbolic, chain.constraints)))
