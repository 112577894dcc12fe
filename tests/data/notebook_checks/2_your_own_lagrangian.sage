assert (R.status(), R.degrees_of_freedom()) == ("regular", 1)
assert force(x=0, p_x=0) == m*g
assert R.on_shell(R.bracket(x, p_x) - 1/(1 + 4*a^2*x^2)) == 0
assert R.on_shell(R.bracket(y - a*x^2, p_x)) == 0
assert polynomial.list() == [2*a*g, 0, 1]
assert path.drift()["constraints"] < 1e-9 and path.drift()["energy"] < 1e-6
assert again.constraints() == R.constraints()
