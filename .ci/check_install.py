"""Check that the installed fj_sage is the whole of the checkout given as the argument."""

import subprocess
import sys
from importlib import metadata
from pathlib import Path

import fj_sage

checkout, site = Path(sys.argv[1]).resolve(), Path(fj_sage.__file__).resolve().parents[1]
assert site != checkout, "the checkout was imported, and not the installed package"

listing = ["git", "-C", str(checkout), "ls-tree", "-r", "--name-only", "HEAD", "fj_sage"]
files = subprocess.check_output(listing, text=True).split()
missing = [name for name in files if not (site / name).exists()]
assert "fj_sage/py.typed" in files and not missing, f"not installed: {missing}"

assert metadata.version("fj_sage") == fj_sage.__version__
assert "\n# fj_sage\n" in metadata.distribution("fj_sage").read_text("METADATA"), "no README"
print(f"fj_sage {fj_sage.__version__}: all {len(files)} files are installed")
