"""On another thread every call works or is refused by name. None reaches PARI, which crashes."""

from scripts import run

EVERY_METHOD = """
import inspect, threading
from sage.symbolic.ring import SR

L = "m*(x_dot^2 + y_dot^2)/2 - sqrt(12)*sqrt(2 + x^2) - y/(1 + x) - z*(x^2 + y^2 - sqrt(8))"
system = fj.LagrangianSystem(L, "x y z")
reduction, springs = system.reduce(), fj.catalog.compound_spring()
well = fj.LagrangianSystem("x_dot^2 - a*x^2 - x^4 - x", "x").reduce()
rotor, rests = fj.catalog.christ_lee().reduce(), well.equilibria({"a": 1})
objects = [system, reduction, rotor, rests, rests[0], springs.strata(), springs.strata()[0]]
objects += [springs.reduce().parameter_locus(), springs.reduce().bracket_table(), rotor.dirac()]
objects += [rotor.gauge_transformations()[0], springs.reduce().check_lemma()]
objects += [well.integrate({"x": 1, "p_x": 0}, [0, 1], {"a": 1})]
objects += [fj.BorderedMatrix([[0]], [[SR(12).sqrt()]])]
root = "sqrt(123456789012345678901)"
calls = [
    lambda: fj.LagrangianSystem(f"x_dot^2 - {root}*x", "x"),
    lambda: fj.LagrangianSystem.first_order("p*x_dot", f"{root}*x", "x p"),
    lambda: fj.LagrangianSystem.from_wolfram("p x'", "Sqrt[123456789012345678901] x", "{x, p}"),
    lambda: fj.BorderedMatrix([[0]], [[root]]),
    lambda: fj.dot("x"),
    lambda: system.subs({"m": root}),
    lambda: reduction.bracket(root, "x"),
    lambda: reduction.on_shell(root),
    lambda: reduction["ExtendedMatrix"],
    lambda: rotor.fix_gauge(root),
    lambda: well.equilibria({"a": root}),
    lambda: well.characteristic_polynomial({"x": root}),
    lambda: well.integrate({"x": root, "p_x": 0}, [0, 1], {"a": 1}),
    lambda: well.bifurcation_diagram("x", ("a", 0, root)),
    *(lambda name=name: attempt(getattr(fj.catalog, name)) for name in fj.catalog.__all__),
]
for value in objects:
    kinds = [kind for kind in type(value).__mro__ if kind.__module__.startswith("fj_sage")]
    names = {n for kind in kinds for n in vars(kind) if not n.startswith("_") or n.endswith("_")}
    for name in sorted(n for n in names if not n.startswith("__") or n == "__reduce__"):
        calls.append(lambda value=value, name=name: attempt(getattr(value, name)))


def attempt(method):
    parameters = inspect.signature(method).parameters.values()
    if all(p.default is not p.empty or p.kind is p.VAR_KEYWORD for p in parameters):
        method()


def work():
    for call in calls:
        try:
            call()
            outcomes.append("works")
        except fj.FJError as error:
            outcomes.append("refused" if "main thread" in str(error) else "works")


outcomes = []
thread = threading.Thread(target=work)
thread.start()
thread.join()
assert len(outcomes) == len(calls) and outcomes[0] == "refused"
assert system.reduce().degrees_of_freedom() == 1
print(outcomes.count("refused"))
"""


def test_every_public_method_works_or_is_refused():
    assert int(run(EVERY_METHOD)) > 50


def test_systems_and_reductions_pass_through_a_process_pool():
    script = """
    import multiprocessing, operator
    from concurrent.futures import ProcessPoolExecutor

    sphere = fj.catalog.particle_on_sphere()
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        reduction = pool.submit(operator.methodcaller("reduce"), sphere).result()
        system = pool.submit(fj.catalog.benchmark_1).result()
        print(pool.submit(operator.methodcaller("status"), sphere.reduce()).result())
    assert not hasattr(system, "missing")
    print(reduction.degrees_of_freedom(), system.reduce().status())
    """
    assert run(script).split() == ["regular", "2", "regular"]
