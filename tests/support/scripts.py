"""Scripts that could kill or corrupt Sage run in a process of their own."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

ROOT = Path(__file__).parents[2]
ENVIRONMENT = {**os.environ, "PYTHONPATH": os.pathsep.join([str(ROOT), *sys.path])}
PATIENCE = 300  # seconds, after which a script is taken to hang


def command(script):
    return [sys.executable, "-c", "import fj_sage as fj\n" + textwrap.dedent(script)]


def run(script):
    """What it prints. It must end with status 0."""
    done = subprocess.run(
        command(script), env=ENVIRONMENT, capture_output=True, text=True, timeout=PATIENCE
    )
    assert done.returncode == 0, done.stdout[-1000:] + done.stderr[-3000:]
    return done.stdout
