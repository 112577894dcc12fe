assert cusp.contains({a: -3, b: 2, k: 1}) and not cusp.contains({a: -3, b: 1, k: 1})
assert diagram.bifurcation_points() == [(-2, -1), (2, 1)]
assert [rest.is_stable() for rest in rests] == [True, False, True]
assert {case.reduction().status() for case in strata} == {"regular", "gauge", "inconsistent"}

assert J.on_shell(J.bracket(chi, n) - 1/(1 + L*E_J*cos(chi))) == 0
if "condition" in globals():
    assert str(condition) == "E_J^2*L^2 - 1 >= 0"
else:
    import pytest
    with pytest.raises(UnsupportedError, match="QEPCAD"):
        somewhere.real_conditions()
assert birth.contains({L: 2, E_J: 1/2}) and len(birth.components()) == 2
assert (polynomial[0] - E_J/(C*(L*E_J - 1))).simplify_rational() == 0
