"""Time fj_sage beside its peers, and print Markdown tables: ``python run.py [SECTION ...]``.

The sections are ``peers``, ``growth``, ``reading``, ``instant``, ``fields``, ``loci``,
``studies`` and ``cliffs``. The exit status is 1 if a target is missed.
"""

from __future__ import annotations

import signal
import subprocess
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import studies
import systems

import theories

CAP = 12  # seconds after which a run is stopped; its time is then a lower bound
START_UP = 8
REPEATS = 3  # of our own runs, of which the median counts
MEMORY = 1024  # MB

INVERTERS = ("plain_sage", "domain_matrix")
RACES = [  # our task, the system, its size, the peers, and the least lead over the best of them
    ("inverse", "rods", 40, INVERTERS, 10),
    ("inverse", "series", 12, INVERTERS, 20),
    ("inverse", "ring", 60, INVERTERS, 3),
    ("inverse", "proca", 10, INVERTERS, 5),
    ("reduce", "maxwell", 8, ("differential_algebra",), 1),
    ("reduce", "pendulum", 2, ("differential_algebra",), 10),
    ("reduce", "pendulum", 3, ("differential_algebra",), 50),
]
GROWTH = [("proca", 5, 16, 30), ("maxwell", 5, 16, 50), ("pendulum", 3, 12, 100)]
READING = [("calogero", 12, 48), ("planets", 5, 20), ("charges", 12, 100), ("rotors", 150, 600)]
SLOWDOWN = 3  # of reading, for each character, from the small size to the large one
INSTANT = [
    *(
        (task, name)
        for name in ("benchmark_1", "benchmark_2", "benchmark_3", "rods_gauge")
        for task in ("reduce", "table", "lemma", "locus")
        if (task, name) != ("table", "rods_gauge")
    ),
    ("bracket", "pendulum", 5),
    ("locus", "series", 12),
    ("summary", "pendulum", 12),
    ("summary", "maxwell", 16),
]
FIELD_RACES = [("fierz_pauli_massive", 1), ("yang_mills", 10), ("sigma_model", 10)]
LOCI = [  # a model, its locus, the value of proof, and whether Singular alone can be asked
    ("truss", "bifurcation", True, True),
    *((name, "bifurcation", p, True) for name in ("whirling", "column") for p in (True, False)),
    ("duffing", "bifurcation", False, True),
    ("zeeman", "bifurcation", False, True),
    *(
        ("double_pendulum", kind, True, True)
        for kind in ("somewhere", "equilibria", "bifurcation", "degeneracy")
    ),
    ("magnets", "bifurcation", True, True),
    *((name, "degeneracy", True, False) for name in ("unequal_pendulum", "slider_crank")),
    *((name, "everywhere", True, False) for name in ("cp1", "slider_crank", "four_bar")),
]
LOCUS_SECONDS = 10  # of CPU
PATIENCE = 10  # times the cap, that a run which is measured in CPU time may wait for a core
CLIFFS = [  # a task and a system, at a size that is quick and at one that may not be
    ("inverse", "pendulum", 5, 12),
    ("momenta", "pendulum", 30, 120),
    ("inverse", "series", 40, 100),
    ("lemma", "series", 100, 120),
    ("branches", "pendulum", 4, 5),
    ("reduce", "curvature", 3, 4),
    ("branches", "curvature", 3, 4),
    ("classes", "curvature", 3, 4),
    ("classes", "galileon", 1, 3),
    ("strata", "quaternion", 2, 3),
    ("strata", "driven", 2, 3),
    ("strata", "pendulum", 1, 2),
    ("strata", "rods", 4, 6),
    ("locus", "pendulum", 8, 24),
    ("somewhere", "pendulum", 8, 24),
]

Row = tuple[list[str], bool]


class Timing(NamedTuple):
    seconds: float
    megabytes: float
    stopped: bool = False

    def __str__(self) -> str:
        return f"over {CAP} s" if self.stopped else f"{self.seconds:.3f} s"

    def is_within_limits(self) -> bool:
        return not self.stopped and self.megabytes < MEMORY


def once(*job: object, wait: float = CAP + START_UP) -> Timing:
    command = [sys.executable, str(Path(__file__).with_name("jobs.py")), *map(str, job)]
    try:
        output = subprocess.check_output(command, text=True, timeout=wait)
    except subprocess.TimeoutExpired:
        return Timing(CAP, 0, stopped=True)
    return Timing(*map(float, output.split()[-2:]))


@cache
def in_cpu_time(*job: object) -> Timing:
    """A run that ends itself at the cap, however busy the machine is."""
    try:
        return once(*job, wait=PATIENCE * CAP)
    except subprocess.CalledProcessError as error:
        if error.returncode != -signal.SIGPROF:
            raise
        return Timing(CAP, 0, stopped=True)


def median(*job: object) -> Timing:
    return sorted(once(*job) for _ in range(REPEATS))[REPEATS // 2]


def races() -> Iterator[Row]:
    for task, name, size, peers, least in RACES:
        ours = median(task, name, size)
        best, peer = min((once(peer, name, size), peer) for peer in peers)
        lead = best.seconds / ours.seconds
        cells = [f"{task} `{name}({size})`", str(ours), f"{ours.megabytes:.0f} MB"]
        cells += [f"{best} ({peer})", f"{'over ' * best.stopped}{lead:.0f}×", f"{least}×"]
        yield cells, lead >= least and ours.is_within_limits()


def growth() -> Iterator[Row]:
    for name, small, large, most in GROWTH:
        before, after = median("reduce", name, small), median("reduce", name, large)
        ratio = after.seconds / before.seconds
        cells = [f"`{name}`, {small} to {large}", str(before), str(after)]
        cells += [f"{after.megabytes:.0f} MB", f"{ratio:.0f}×", f"{most}×"]
        yield cells, ratio <= most and after.is_within_limits()


def reading() -> Iterator[Row]:
    for name, *sizes in READING:
        rates = []
        for size in sizes:
            length = len(getattr(systems, name)(size)[0])
            read, motion = median("read", name, size), median("motion", name, size)
            rates.append(read.seconds / length)
            cells = [f"`{name}({size})`", f"{length:,}", str(read), str(motion)]
            yield cells, rates[-1] <= SLOWDOWN * rates[0] and read.is_within_limits()


def instant() -> Iterator[Row]:
    limit = median("import")
    yield ["importing Sage", str(limit)], True
    for task, name, *size in INSTANT:
        timing = median(task, name, *size)
        holds = timing.seconds < limit.seconds and timing.is_within_limits()
        yield [f"{task} `{name}({''.join(map(str, size))})`", str(timing)], holds


def fields() -> Iterator[Row]:
    for name, least in FIELD_RACES:
        ours, peer = in_cpu_time("field", name), in_cpu_time("field_equations", name)
        lead = peer.seconds / ours.seconds
        target = (
            f"DifferentialAlgebra: {peer}, {'over ' * peer.stopped}{lead:.0f}× (at least {least}×)"
        )
        yield [f"`{name}`", str(ours), f"{ours.megabytes:.0f} MB", target], lead >= least
    limit, linear = (
        median("import"),
        [n for n, c in theories.known().items() if c["kind"] == "linear"],
    )
    slowest, name = max((in_cpu_time("field", name), name) for name in linear)
    cells = [f"the slowest of {len(linear)} linear theories, `{name}`", str(slowest)]
    yield [*cells, f"{slowest.megabytes:.0f} MB", f"importing Sage: {limit}"], slowest < limit
    for name in (*theories.LARGE, *theories.GRAVITY):
        timing = in_cpu_time("field", name)
        cells = [f"`{name}`", str(timing), f"{timing.megabytes:.0f} MB", "a minute and 1 GB"]
        yield cells, timing.is_within_limits()


def loci() -> Iterator[Row]:
    for name, kind, proof, has_peer in LOCI:
        ours = in_cpu_time("by_fj_sage", name, f"{kind}:{proof}")
        peer = str(in_cpu_time("by_singular", name, kind)) if has_peer else ""
        cells = [f"{kind}, `{name}`", str(proof), str(ours), f"{ours.megabytes:.0f} MB", peer]
        yield cells, ours.seconds < LOCUS_SECONDS and ours.is_within_limits()


def studies_of_motion() -> Iterator[Row]:
    for task, names in (("chart", studies.CHARTS), ("diagram", studies.DIAGRAMS)):
        for name in names:
            ours, peer = in_cpu_time(task, name), ""
            if task == "chart" and name != "squid":  # whose equations are not algebraic
                peer = f"plain Singular: {in_cpu_time('by_singular', name, 'bifurcation')}"
            cells = [f"{task}, `{name}`", str(ours), f"{ours.megabytes:.0f} MB", peer]
            yield cells, ours.is_within_limits()
    for links in (2, 10):
        ours, peer = (median(task, links) for task in ("swing", "scripted_swing"))
        cells = [f"a swing of `pendulum({links})`", str(ours), f"{ours.megabytes:.0f} MB"]
        yield [*cells, f"SymPy and SciPy: {peer}"], ours.seconds <= peer.seconds


def cliffs() -> Iterator[Row]:
    for task, name, *sizes in CLIFFS:
        yield [f"{task} `{name}`", *(f"n = {n}: {once(task, name, n)}" for n in sizes)], True


SECTIONS = {
    "peers": (races, ["work", "fj_sage", "memory", "best peer", "lead", "target"]),
    "growth": (growth, ["reduce", "small", "large", "memory", "ratio", "at most"]),
    "reading": (reading, ["system", "characters", "reading", "potential, reduction and motion"]),
    "instant": (instant, ["work", "time"]),
    "fields": (fields, ["reduce", "time", "memory", "against"]),
    "loci": (loci, ["locus", "proof", "fj_sage", "memory", "plain Singular"]),
    "studies": (studies_of_motion, ["work", "fj_sage", "memory", "peer"]),
    "cliffs": (cliffs, ["work", "small", "large"]),
}


def main(wanted: list[str]) -> int:
    if not set(wanted) <= SECTIONS.keys():
        sys.exit(f"the sections are: {', '.join(SECTIONS)}")
    missed = 0
    for rows, header in (SECTIONS[name] for name in wanted or SECTIONS):
        print(f"\n| {' | '.join(header)} |\n|{' --- |' * len(header)}")
        for cells, holds in rows():
            print(f"| {' | '.join(cells)} |{'' if holds else ' MISSED'}", flush=True)
            missed += not holds
    print(f"\ntargets missed: {missed}")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
