l, m, g, x, y, theta = var("l, m, g, x, y, theta")

assert inverse == matrix([[0, 0, 1, 0], [0, 0, 0, -1], [-1, 0, 0, 1], [0, 1, -1, 0]])
assert second.inverse_extended_matrix() == published_2
assert third.inverse_extended_matrix() == published_3[order, order]
for benchmark in (first, second, third):
    assert benchmark.check_lemma().holds() and benchmark.check_kernel_hessian().holds()

assert (rods.status(), rods.halt_reason()) == ("gauge", "null constraint")
assert rods.null_modes() == [vector(SR, [1, -1, 1, -1, 0, 0, 0])]

assert candidates == [q1, q2]
assert (reduction.status(), set(reduction.constraints())) == ("regular", set(q))
assert (sphere.status(), sphere.gamma().dimensions()) == ("regular", (1, 3))
assert sphere.check_lemma().holds()
assert not check.holds()
assert (check.lhs()[0, 0] - 2*k*l*(l + x*sin(theta) - y*cos(theta))).expand() == 0
assert (check.rhs()[0, 0] - (2*k*l^2 + m*g*l*cos(theta))).expand() == 0
