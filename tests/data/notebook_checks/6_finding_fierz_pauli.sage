a, b, m, omega, k_x, k_y, k_z = var("a, b, m, omega, k_x, k_y, k_z")

assert generic.degrees_of_freedom() == 6
at_rest = generic.dispersion_relation()(k_x=0, k_y=0, k_z=0)
assert at_rest(omega=sqrt(-a*(a + 4*b)/(2*(a + b)))).simplify_rational() == 0
assert len(cases) == 4 and tuned.equations() == [a + b]
assert len(massive.constraints()) == len(generic.constraints()) + 2
shell = (omega^2 - k_x^2 - k_y^2 - k_z^2 - m^2)^5
assert (massive.dispersion_relation()/shell).simplify_rational() in (1, -1)
assert massive.on_shell("u") == 0
assert (massless.degrees_of_freedom(), len(massless.gauge_transformations())) == (2, 4)
assert (unimodular.degrees_of_freedom(), len(unimodular.gauge_directions())) == (2, 3)
