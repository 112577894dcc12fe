"""Work that would exhaust the memory ends in a LimitError, and Sage lives on."""

import mmap
import sys
import time

import pytest

from benchmarks import systems
from fj_sage import LagrangianSystem, LimitError
from fj_sage._runtime import memory
from fj_sage._runtime.budget import budget, checkpoint, reserve
from fj_sage._runtime.children import in_child
from fj_sage._runtime.memory import MEGABYTE
from scripts import run

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the limits are read from /proc")

CAPPED = """
import resource
from benchmarks import systems
from fj_sage._runtime.budget import budget
from fj_sage._runtime.memory import usage

reduction = fj.LagrangianSystem(*systems.pendulum(9)).reduce()
bordering = reduction._chain.bordering  # expanded, as for a polynomial ring
limit = usage().{measure} + (250 << 20)
resource.setrlimit(resource.{kind}, (limit, limit))
for question in (
    reduction.assumptions,
    lambda: bordering.inverse(bordering.size),
    lambda: bordering.inverse_entry(18, 19),
    reduction.assumptions,
):
    try:
        with budget("a question"):
            question()
    except fj.LimitError as error:
        print("memory" in str(error))
print(fj.catalog.particle_on_sphere().reduce().bracket("x", "y"))
"""


@pytest.mark.parametrize("kind, measure", [("RLIMIT_AS", "addresses"), ("RLIMIT_DATA", "data")])
def test_a_limit_on_the_process(kind, measure):
    assert run(CAPPED.format(kind=kind, measure=measure)).split() == ["True"] * 4 + ["0"]


def machine(megabytes):
    return {"proc/meminfo": f"MemFree: 1 kB\nMemAvailable: {megabytes << 10} kB\nSwapFree: 0 kB\n"}


def unified(megabytes):
    """The limit is that of a group above the process's own."""
    return {
        "proc/self/cgroup": "0::/user/notebook\n",
        "sys/fs/cgroup/user/notebook/memory.max": "max\n",
        "sys/fs/cgroup/user/memory.max": f"{1000 * MEGABYTE}\n",
        "sys/fs/cgroup/user/memory.current": f"{(1010 - megabytes) * MEGABYTE}\n",
        "sys/fs/cgroup/user/memory.stat": f"anon 5\ninactive_file {10 * MEGABYTE}\n",
    }


def legacy(megabytes):
    """A container sees its own group at the root."""
    return {
        "proc/self/cgroup": "5:cpu:/other\n4:memory:/docker/abc\n",
        "sys/fs/cgroup/memory/memory.limit_in_bytes": f"{1000 * MEGABYTE}\n",
        "sys/fs/cgroup/memory/memory.usage_in_bytes": f"{(1010 - megabytes) * MEGABYTE}\n",
        "sys/fs/cgroup/memory/memory.stat": f"cache 5\ntotal_inactive_file {10 * MEGABYTE}\n",
    }


@pytest.fixture(params=[machine, unified, legacy])
def leave(request, monkeypatch, tmp_path):
    """Pretend that only so many megabytes are free."""
    monkeypatch.setattr(memory, "_SYSTEM", tmp_path)

    def write(megabytes):
        for name, text in {**machine(50_000), **request.param(megabytes)}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)

    return write


def test_the_tightest_limit_counts(leave):
    leave(300)
    assert memory.free_in_system() == 300 * MEGABYTE
    with budget("a product"):
        reserve(200 * MEGABYTE)
    with pytest.raises(LimitError, match="a product .* 300 MB are left"), budget("a product"):
        reserve(280 * MEGABYTE)


def test_a_reduction_outlives_a_lack_of_memory(leave):
    reduction = LagrangianSystem(*systems.pendulum(9)).reduce()
    leave(70)
    with pytest.raises(LimitError, match="memory"):
        reduction.assumptions(timeout=60)
    assert reduction.bracket("x0", "y0").is_trivial_zero()


def hoard():
    """Fresh pages: the allocator might hand out some that are resident already."""
    held = []
    while True:
        if len(held) < 20:
            held.append(mmap.mmap(-1, 10 * MEGABYTE, mmap.MAP_PRIVATE))
            held[-1][:: mmap.PAGESIZE] = b"x" * (10 * MEGABYTE // mmap.PAGESIZE)
        checkpoint()
        time.sleep(0.01)


@pytest.mark.parametrize("where", [lambda work: work(), in_child], ids=["here", "in a child"])
def test_work_that_grows_is_stopped(leave, where):
    leave(40)
    with pytest.raises(LimitError, match="memory"), budget("hoarding", 30):
        where(hoard)


def test_nothing_is_known_without_the_files(monkeypatch, tmp_path):
    monkeypatch.setattr(memory, "_SYSTEM", tmp_path)
    assert memory.free_in_system() == float("inf")
