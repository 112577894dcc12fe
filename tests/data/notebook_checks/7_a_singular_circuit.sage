C, E_J, L, L_1, L_2, Phi, chi, p_chi = var("C, E_J, L, L_1, L_2, Phi, chi, p_chi")

assert (R.status(), R.degrees_of_freedom(), len(R.constraints())) == ("gauge", 1, 1)
fluxonium = P^2/(2*C) + (Q - Phi)^2/(2*(L_1 + L_2)) - E_J*cos(Q)
assert (chart.hamiltonian() - fluxonium).simplify_rational() == 0
assert R.bracket(chart.coordinates()[Q], chart.coordinates()[P]) == 1

assert numpy.allclose(spectrum, spectrum[::-1], atol=1e-6)
assert spectrum[:, 0].argmin() == 20 and 0.5 < spectrum[20, 0] < 0.7

kinetic = p_chi^2/(2*C*(1 + L*E_J*cos(chi))^2)
energy = kinetic + L*E_J^2*sin(chi)^2/2 - E_J*cos(chi)
assert (series.hamiltonian() - energy).simplify_trig() == 0
