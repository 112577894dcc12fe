import pytest

assert (R.status(), R.degrees_of_freedom()) == ("gauge", 1)
assert delta_L.expand() == 0
assert (D.primary(), len(D.first_class()), D.second_class()) == ([p_z], 2, [])
for gauge in (R, axial, diagonal):
    assert gauge.on_shell(gauge.bracket(radius2, dilation) - 2*radius2) == 0
with pytest.raises(DegenerateError):
    R.bracket(x, p_x)

assert (axial.status(), axial.degrees_of_freedom()) == ("regular", 1)
assert brackets == [1, 1/2]
assert R.fix_gauge(z == 0).status() == "gauge"
with pytest.raises(InputError):
    R.fix_gauge([x == 0, y == 0])

for gauge in (axial, shifted):
    horizon = gauge.degeneracy_locus().ideal()
    assert horizon.ring()("x") in horizon
assert (bracket - 1/x).expand() == 0
