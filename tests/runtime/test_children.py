"""Children get all their input, and leave nothing behind however they are stopped."""

import os
import select
import subprocess
import time

import pytest

from fj_sage import LimitError
from fj_sage._runtime.budget import budget
from fj_sage._runtime.children import in_child, run_program, within_seconds
from scripts import ENVIRONMENT, PATIENCE, command, run


def test_a_long_script_reaches_a_slow_program():
    script = "0123456789\n" * 50_000
    assert run_program(["sh", "-c", "sleep 0.2; cat"], script, os.environ) == script
    assert run_program(["sh", "-c", "echo deaf"], script, os.environ) == "deaf\n"
    assert run_program(["cat"], "", os.environ) == ""


@pytest.fixture
def lifeline(tmp_path):
    """A program whose helper holds a named pipe, and a function that waits for news from it."""
    path = tmp_path / "pipe"
    os.mkfifo(path)
    source = os.open(path, os.O_RDONLY | os.O_NONBLOCK)

    def news():
        assert select.select([source], [], [], PATIENCE)[0]
        return os.read(source, 100)

    yield ["sh", "-c", f"(echo up; exec sleep {2 * PATIENCE}) > '{path}' & wait"], news
    os.close(source)


def test_a_timeout_ends_a_program_and_its_helpers(lifeline):
    program, news = lifeline
    with pytest.raises(LimitError, match="timeout"), budget("a program", 1):
        run_program(program, "", os.environ)
    assert (news(), news()) == (b"up\n", b"")


def test_a_program_does_not_outlive_a_killed_sage(lifeline):
    program, news = lifeline
    script = f"import os; fj._runtime.children.run_program({program}, '', os.environ)"
    with subprocess.Popen(command(script), env=ENVIRONMENT) as sage:
        try:
            assert news() == b"up\n"
        finally:
            sage.kill()
    assert news() == b""


def test_forks_under_interrupts_and_with_many_open_files():
    script = """
    import os, resource, signal, time
    from fj_sage._runtime.children import in_child, run_program

    jobs = [lambda: in_child(lambda: "1"), lambda: run_program(["cat"], "1", os.environ)]
    armed, me = [], os.getpid()

    def interrupt(moment):
        def hook():
            if moment in armed and os.getpid() == me:
                armed.clear()
                os.kill(me, signal.SIGINT)
                time.sleep(0.01)

        return hook

    def is_clean(descriptors):
        try:
            os.waitpid(-1, os.WNOHANG)
        except ChildProcessError:
            return os.listdir("/dev/fd") == descriptors

    os.register_at_fork(before=interrupt("before"), after_in_parent=interrupt("after"))
    for handler in (signal.getsignal(signal.SIGINT), signal.default_int_handler):
        if handler is signal.default_int_handler:
            signal.signal(signal.SIGINT, handler)
        for moment in ("before", "after"):
            for job in jobs:
                descriptors = os.listdir("/dev/fd")
                armed.append(moment)
                try:
                    job()
                except KeyboardInterrupt:
                    print(is_clean(descriptors) and job() == "1")

    resource.setrlimit(resource.RLIMIT_NOFILE, (1200, 1200))
    held = [os.open(os.devnull, os.O_RDONLY) for _ in range(1100)]
    print(all(job() == "1" for job in jobs))
    resource.setrlimit(resource.RLIMIT_NOFILE, (1000, 1000))
    for job in jobs:
        try:
            job()
        except fj.LimitError as error:
            print("open files" in str(error))
    """
    assert run(script).split() == ["True"] * 11


def test_work_is_given_up_after_its_cpu_time():
    def many_calls():
        end = time.process_time() + 0.8
        while time.process_time() < end:
            sum(range(1000))
        return True

    def endless():
        while True:
            pass

    assert within_seconds(endless, 0.05) is None
    assert within_seconds(endless, 0.3, call=0.2) is None
    assert within_seconds(lambda: sum(range(10**12)), 1e6, call=0.2) is None
    assert within_seconds(many_calls, 1e6, call=0.5)
    assert in_child(lambda: (within_seconds(endless, 0.05), within_seconds(int, 5))) == (None, 0)
