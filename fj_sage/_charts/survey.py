"""A chart, from its first samples to the check that its curves explain its numbers.

All equilibria are solved for at a few spots, and followed from there along lines, which gives the
curves. They are solved for again in each region. Where the numbers of two regions do not differ by
what the curves between them account for, further lines are sent across, and the survey repeats.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from sage.rings.real_mpfr import RR

from .._bifurcations.signs import require_signs_within
from .._bifurcations.sweep import sweep
from .._completeness import COMPLETE, Completeness
from .._equilibria.solving import MEANS, coverage
from .._iteration.chain import Chain
from .._motion.forms import keeping_velocities
from .._motion.periods import periods
from .._motion.specialized import Equations, SpecializedSystem
from .._motion.values import Values
from .._reading.symbols import symbol
from .._runtime.budget import checkpoint
from .._types import Array, Expression
from ..errors import DegenerateError
from .counts import change_along, solutions, starts_around, tally
from .plane import Arc, distance, shadows
from .regions import PIXELS, Regions
from .sheets import Sheets
from .tracing import Tracing
from .walking import STUCK, is_inside

# A sheet that is no island reaches a side, and often a corner. No spot is on a diagonal or a middle
# line, which are so often special.
_CORNERS = (0.013, 0.021), (0.019, 0.973), (0.977, 0.017), (0.989, 0.983)
_FIRST_SPOTS = (0.283, 0.769), (0.487, 0.257), (0.743, 0.523), *_CORNERS
_SLANT = 0.0113  # of the lines, so that none runs along a curve on which one parameter is constant
_ROUNDS = 4  # of lines, before a disagreement is given up
_WITNESSES = (1 / 2, 1 / 5, 4 / 5)  # where along a border the change is tried: special points lie
_MOST = 2000  # equilibria in one period, beyond which they go on for ever
_PRECISION = 0.1 / PIXELS  # of the rational numbers at which equilibria are solved for


class Region(NamedTuple):
    spot: Array
    stable: int
    total: int


class Chart(NamedTuple):
    """Arcs, special points and regions lie in the unit square, which stands for the ``window``."""

    axes: list[Expression]
    window: Array
    arcs: list[Arc]
    special: list[tuple[str, Array]]
    regions: list[Region]
    labels: Array  # of the pixels: 1 for the first region
    is_periodic: bool
    completeness: Completeness

    def points(self, spots: Array) -> Any:
        """Spots as values of the parameters: a list for one, and a list of lists for several."""
        low, high = self.window.T
        return (low * (1 - spots) + high * spots).tolist()


class _Probe(NamedTuple):
    spot: Array
    places: list[Array]
    is_complete: bool


class _Survey:
    def __init__(
        self, equations: Equations, system: SpecializedSystem, window: Array, workers: Sequence[Any]
    ) -> None:
        self._equations, self._window, self._workers = equations, window, workers
        ends = abs(window).max(axis=1)
        system.calibrate([(system.ring.gen(system.size + k), end) for k, end in enumerate(ends)])
        self.has_family, self._means = False, MEANS
        first = self._samples([*np.array(_FIRST_SPOTS)])
        points = np.reshape([p for _, s in first for p, _ in s["points"]], (-1, system.width))
        if self.has_family and not len(points):
            raise DegenerateError(
                "no equilibrium is isolated, so there is no chart to draw: see equilibria() for "
                "the families, and remove the symmetry that makes them"
            )
        own = periods(system, system.motion_entries, system.surface_equations, system.variables)
        self.sheets = Sheets(system, window, own, points)
        self.tracing, self.probes = Tracing(self.sheets), [self._probe(*pair) for pair in first]

    def _samples(self, spots: Sequence[Array]) -> list[tuple[Array, dict[str, Any]]]:
        low, sides = self._window[:, 0], np.diff(self._window)[:, 0]
        values = [
            [RR(x).nearby_rational(max_error=RR(e)) for x, e in zip(point, sides * _PRECISION)]
            for point in (low + spot * sides for spot in spots)
        ]
        samples = sweep(self._equations, values, self._means, *self._workers)
        self._means = samples[-1]["means"] if samples else self._means
        self.has_family |= any(sample["has_family"] for sample in samples)
        return [((np.array(v, dtype=float) - low) / sides, s) for v, s in zip(values, samples)]

    def _probe(self, spot: Array, sample: dict[str, Any]) -> _Probe:
        """Its equilibria in one period of the chart, which may be several of their own."""
        sheets, places = self.sheets, list[Array]()
        pending = [(np.array(point), rows) for point, rows in sample["points"]]
        for point, rows in pending:
            checkpoint()
            place = sheets.lattice.wrapped(sheets.place(point))
            if not sheets.is_among(place, places):
                places.append(place)
                pending += [(point + row, rows) for row in rows]
            if len(places) > _MOST:
                raise DegenerateError(
                    "the equilibria are infinitely many, and have no period that holds over the "
                    "whole window: rescale the variables, so that no parameter multiplies an angle"
                )
        return _Probe(spot, places, sample["is_complete"])

    def _enrich(self, probe: _Probe) -> None:
        """Add to a list that may be incomplete what the lines and curves nearby lead to."""
        sheets, starts = self.sheets, list(probe.places)
        starts += [line.nearest(probe.spot) for line in self.tracing.lines]
        for curve in self.tracing.curves:
            starts += starts_around(sheets, curve.nearest(probe.spot))
        starts += [place for other in self.probes for place in other.places]
        found = solutions(sheets, starts, probe.spot)
        probe.places.extend(p for p in found if not sheets.is_among(p, probe.places))

    def _probes_in(self, regions: Regions) -> dict[int, list[_Probe]]:
        taken = {regions.at(probe.spot) for probe in self.probes}
        wanted = [spot for number, spot in enumerate(regions.spots, 1) if number not in taken]
        fresh = [self._probe(*pair) for pair in self._samples(wanted)]
        self.probes += fresh
        found: dict[int, list[_Probe]] = {k + 1: [] for k in range(len(regions.spots))}
        for probe in self.probes:
            if not probe.is_complete:
                self._enrich(probe)
            found.get(regions.at(probe.spot), []).append(probe)
        return found

    def _disagreements(
        self, regions: Regions, probes: dict[int, list[_Probe]]
    ) -> Iterator[tuple[list[_Probe], Array]]:
        """Probes whose numbers the curves do not explain, with a spot to send lines to."""
        sheets, curves = self.sheets, self.tracing.curves
        tallies = {k: [tally(sheets, p.places) for p in own] for k, own in probes.items()}
        for number, (probe, *others) in probes.items():
            for other, numbers in zip(others, tallies[number][1:]):
                if (numbers != tallies[number][0]).any():
                    yield [probe], other.spot
                    yield [other], probe.spot
        borders = regions.borders()
        for done, ((first, second), segments) in enumerate(borders.items()):
            checkpoint(f"checking border {done + 1} of {len(borders)}")
            wanted = tallies[second][0] - tallies[first][0]
            tried = [segments[int(part * len(segments))] for part in _WITNESSES]
            if not any((change_along(sheets, curves, s) == wanted).all() for s in tried):
                own, other = probes[first][0], probes[second][0]
                yield [own, other], tried[0].mean(axis=0)
                yield [own], other.spot  # the missing curve can lie anywhere between them
                yield [other], own.spot

    def _loose_ends(self, arcs: Sequence[Arc]) -> Iterator[Array]:
        """Where a curve could be followed no further, unless it ends on another there."""
        for curve in self.tracing.curves:
            for place, cause in zip(curve.places[[0, -1]], curve.ends):
                if cause == STUCK and is_inside(place, -1 / PIXELS):
                    touching = [distance(place[-2:], arc.spots) < 1 / PIXELS for arc in arcs]
                    if sum(touching) < 2:
                        yield place[-2:]

    def _doubt(self, what: str, spots: Sequence[Array]) -> Completeness:
        if not spots:
            return COMPLETE
        point = self._window[:, 0] + spots[0] * np.diff(self._window)[:, 0]
        where = ", ".join(f"{name} = {x:.4g}" for name, x in zip(self._equations.axes, point))
        return Completeness((f"{what} near {where}, so the chart may be incomplete",))

    def chart(self) -> Chart:
        sheets, tracing = self.sheets, self.tracing
        for done, probe in enumerate(self.probes):
            checkpoint(f"following the equilibria from {done + 1} of {len(self.probes)} points")
            tracing.scan(probe.places, np.array([1, _SLANT]))
            tracing.scan(probe.places, np.array([-_SLANT, 1]))
        tracing.hunt([place for probe in self.probes for place in probe.places])
        for left in reversed(range(_ROUNDS)):
            arcs, special = shadows(sheets, tracing.curves)
            regions, known = Regions(arcs), len(tracing.curves)
            probes = self._probes_in(regions)
            unexplained = [*self._disagreements(regions, probes)]
            for probe, target in ((p, t) for own, t in unexplained for p in own if left):
                tracing.scan(probe.places, target - probe.spot)
            if len(tracing.curves) == known:
                break
        places = [place for own in probes.values() for probe in own for place in probe.places]
        far = [s for s in tracing.in_doubt if all(distance(s, a.spots) > 1 / PIXELS for a in arcs)]
        doubts = {
            "the equilibria were found by a numerical search, so the chart may be incomplete": (
                not all(probe.is_complete for probe in self.probes)
            ),
            "families of equilibria exist too, and are not counted": self.has_family,
            "equilibria whose stability is undecided, or at which Pf f = 0, count as unstable": any(
                sheets.is_stable(place) is None for place in places
            ),
        }
        completeness = (
            Completeness(tuple(reason for reason, doubt in doubts.items() if doubt))
            & self._doubt("no curve explains the numbers", [spot for _, spot in unexplained])
            & self._doubt("a curve could not be followed", [*far, *self._loose_ends(arcs)])
        )
        counted = [
            Region(spot, *tally(sheets, own[0].places).tolist())
            for spot, own in zip(regions.spots, probes.values())
        ]
        axes, is_periodic = [*map(symbol, self._equations.axes)], bool(sheets.is_periodic.any())
        return Chart(
            axes, self._window, arcs, special, counted, regions.filled(), is_periodic, completeness
        )


@np.errstate(all="ignore")
def survey(chain: Chain, numbers: Values, ranges: dict[str, Any], *workers: Any) -> Chart:
    """``ranges`` has those of two parameters. ``workers`` are an executor, and its timeout."""
    general, (first, second) = keeping_velocities(chain), ranges
    equations = Equations.of(general, first)._replace(second_axis=second).at(numbers)
    system = SpecializedSystem(equations)
    signs = require_signs_within(chain, system, numbers, ranges)
    chart = _Survey(equations, system, np.array([*ranges.values()]), workers).chart()
    return chart._replace(completeness=chart.completeness & signs & coverage(general))
