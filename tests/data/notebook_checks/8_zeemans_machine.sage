assert [rest.is_stable() for rest in rests] == [True, False, True, False]
assert chart.is_complete()
assert sorted((stable, total) for _, stable, total in chart.regions()) == [(1, 2), (2, 4)]
cusps = [point for kind, point in chart.special_points() if kind == "cusp"]
assert len(cusps) == 4
assert (cusp - (27 + sqrt(489))/10).expand() == 0 and abs(max(cusps)[0] - cusp.n()) < 1e-4
(left, _), (right, _) = diagram.bifurcation_points()
assert 0 < right < 1 and abs(left + right) < 1e-6
