D_x, D_y, D_z, g, h = var("D_x, D_y, D_z, g, h")
k = vector([D_x, D_y, D_z])

assert (photon.status(), photon.degrees_of_freedom()) == ("gauge", 2)
assert (transverse.symbol() - 1 + k.outer_product(k)/(k*k)).simplify_rational() == 0
assert [case.reduction().degrees_of_freedom() for case in cases] == [9, 6]
assert cases[1].equations() == [g^2 - h]
assert (yang_mills.lagrangian() - trial.subs({h: g^2}).lagrangian()).expand() == 0
assert (gluons.degrees_of_freedom(), len(gluons.gauge_transformations())) == (6, 3)
(M,) = coulomb[0, 0].inverted()
assert (M.subs({g: 0}) - k*k).expand() == 0
