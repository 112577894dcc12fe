"""What a derivation says, and that LaTeX can set it."""

import re
import shutil
import subprocess

import pytest
from sage.misc.latex import latex
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from fj_sage import InputError, LagrangianSystem, LimitError, catalog
from fj_sage._command import main
from fj_sage._derivation.breaking import LINE, breakable, lines, width

NAMES = "θ_dot^2/2 + é*ж_dot^2 + 变*(θ - ж) + _a*b_*θ^2 + k1*_f(θ) + ϕ*Ψ(ж)", "θ ж 变"
SUM = "(a + b + c + x + y)^4"
LONG = f"x_dot^2/(1 + {SUM}) + exp({SUM} - x) + sqrt({SUM} + 1) - y*z + z^2", "x y z"
CHAIN = " + ".join(f"q{k}_dot^2 - (q{k} - q{k + 1})^2" for k in range(9))
REDUCTIONS = {
    "names": lambda: LagrangianSystem(*NAMES).reduce(),
    "long": lambda: LagrangianSystem(LONG[0], "x z").reduce(),
    "large": lambda: LagrangianSystem(CHAIN, [f"q{k}" for k in range(10)]).reduce(),
    "field": lambda: catalog.maxwell().reduce().fix_gauge(r"\partial_i A_i"),
}


def document(reduction, folder):
    reduction.derivation().save(folder / "derivation.tex")
    return (folder / "derivation.tex").read_text("ascii")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("name", REDUCTIONS)
def test_pdflatex_sets_it_within_the_margins(name, tmp_path):
    reduction = REDUCTIONS[name]()
    text = document(reduction, tmp_path)
    formula = rf"\newpage\setbox0=\hbox{{${latex(reduction.derivation())}$}}\end{{document}}"
    (tmp_path / "derivation.tex").write_text(text.replace(r"\end{document}", formula))
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "derivation.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert run.returncode == 0 and "Overfull" not in run.stdout, run.stdout[-2000:]


def test_names_are_escaped(tmp_path):
    text = document(REDUCTIONS["names"](), tmp_path)
    assert all(code in text for code in (r"\theta", r"\acute{e}", "zhe", "U+53D8", r"\_a", r"b\_"))


def test_a_large_matrix_is_listed_by_its_entries(tmp_path):
    text = document(REDUCTIONS["large"](), tmp_path)
    assert r"19 \times 19" in text and r"\mathsf{M}[q_{8}, p_{q_{8}}] = -1" in text
    assert len(re.findall(r"\\mathsf\{M\}\[", text)) == 9 + 2


def test_the_brackets_are_short_on_the_surface(tmp_path):
    text = document(catalog.particle_on_sphere().reduce(), tmp_path)
    assert r"\{x, \mathit{py}\} = -\frac{x y}{R^{2}}" in text and r"R \neq 0" in text


@pytest.mark.parametrize(
    ("reduce", "said"),
    [
        (lambda: LagrangianSystem("y_dot^2/2 + y*x*x_dot", "x y").reduce(), "into 2 components"),
        (lambda: LagrangianSystem("x_dot^2 - z*x - w*(x - a)", "x z w").reduce(), "unless the"),
        (lambda: LagrangianSystem("x*x_dot^2 - x^2", "x").reduce(), "leaves out the points"),
        (lambda: catalog.christ_lee().reduce(), r"\delta z = \dot{\epsilon}"),
        (lambda: catalog.christ_lee().reduce().fix_gauge("z"), "No arbitrary function is left"),
        (lambda: catalog.compound_spring().reduce(assuming="k1 = 2*k2"), "under the conditions"),
        (lambda: catalog.maxwell().reduce(), r"\delta A_{\mu} = \partial_{\mu}"),
        (REDUCTIONS["field"], "The gauge is now imposed"),
    ],
)
def test_it_says_what_a_reader_must_know(reduce, said, tmp_path):
    reduction = reduce()
    assert said in document(reduction, tmp_path)
    assert reduction.status() in reduction.derivation()._repr_html_()


def test_breaking_keeps_the_meaning():
    above, below = (SR(text).expand() for text in (SUM, "(a - 2*x + y)^5"))
    for value in (above / below, (above + 1).sqrt(), above.exp(), SR("sin(x)") * above.cos()):
        code = breakable(str(latex(value)))
        assert max(map(width, lines(code))) <= LINE < width(code)
        plain = re.sub(r"\\big[lr]?|\\allowbreak|\{\}", "", code)
        read = LagrangianSystem.from_latex(rf"p \dot q - ({plain})", "q p").potential()
        point = {x: SR(k) / 17 for k, x in enumerate(SR.var("a b c x y"), 1)}
        assert abs((read - value).subs(point).n()) < 1e-9


@pytest.mark.parametrize("path", ["derivation.sobj", None, "no/such/folder.tex"])
def test_a_bad_file_is_refused(path, tmp_path):
    with pytest.raises(InputError, match=r"\.tex"):
        catalog.christ_lee().reduce().derivation().save(path and tmp_path / path)
    assert not list(tmp_path.iterdir())


def test_it_takes_a_timeout():
    with pytest.raises(LimitError):
        catalog.particle_on_sphere().reduce().derivation(timeout=0)


def test_the_command_line(capsys, tmp_path):
    assert main(["--derivation", "(x_dot - z)^2", "x", "z"]) == 0
    text = capsys.readouterr().out
    assert text == document(LagrangianSystem("(x_dot - z)^2", "x z").reduce(), tmp_path)
    path = tmp_path / "field.tex"
    field = [r"(\partial_\mu \phi)^2", "--fields", r"\phi"]
    assert main([*field, "--derivation", str(path)]) == 0
    assert r"\delta^{3}" in path.read_text() and str(path) in capsys.readouterr().out


def test_a_system_over_a_polynomial_ring(tmp_path):
    x, z, x_dot, k = PolynomialRing(QQ, "x, z, x_dot, k").gens()
    reduction = LagrangianSystem(x_dot**2 / 2 - k * (x - z) ** 2 - z**2, [x, z]).reduce()
    (step, _), total = reduction.derivation().steps(), reduction.dirac().total_hamiltonian()
    assert (step.constraints()[0] - SR(str(reduction.constraints()[0]))).expand() == 0
    assert r"\{z, p_{x}\} = \frac{k}{k + 1}" in document(reduction, tmp_path)
    assert str(total.derivative(total.parent()("p_z"))) == "k*p_x/(k + 1)"
    assert str(reduction.simplify("z")) == "x*k/(k + 1)"
