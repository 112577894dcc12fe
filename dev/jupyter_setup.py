"""Open JupyterLab on the examples, with the Sage kernel and the package of this checkout."""

from __future__ import annotations

import os
import sys
from pathlib import Path

DEV = Path(__file__).resolve().parent
ROOT = DEV.parent
STATE_VARIABLES = (
    "DOT_SAGE",
    "IPYTHONDIR",
    "JUPYTER_CONFIG_DIR",
    "JUPYTER_DATA_DIR",
    "JUPYTER_RUNTIME_DIR",
    "MPLCONFIGDIR",
    "XDG_CACHE_HOME",
)


def environment(state: Path) -> dict[str, str]:
    """Return the variables that select our kernel and keep settings and caches under ``state``."""
    state.mkdir(exist_ok=True)
    search_path = [str(ROOT), str(DEV), os.environ.get("PYTHONPATH")]
    return {
        "JUPYTER_PATH": str(DEV / "jupyter"),
        "PYTHONPATH": os.pathsep.join(filter(None, search_path)),
        **{name: str(state / name.lower()) for name in STATE_VARIABLES},
    }


def main() -> None:
    """Replace this process by JupyterLab, which gets the command line's arguments."""
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        f"--ServerApp.root_dir={ROOT / 'examples'}",
        "--MappingKernelManager.default_kernel_name=sagemath",
        *sys.argv[1:],
    ]
    os.execve(sys.executable, command, {**os.environ, **environment(ROOT / ".state")})


if __name__ == "__main__":
    main()
