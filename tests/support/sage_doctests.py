"""Run Sage's doctest runner on Python, reST and Markdown files, and report on each file."""

import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROMPT = re.compile(r"^ *sage: +[^#\s].*", re.MULTILINE)
# A tag that names a part of Sage is no excuse: passagemath skips the line even if it has the part.
EXCUSED = re.compile(r"# *(not tested|optional *-+ *(?!sage\.)\w)")
HEADER = re.compile(r"^(?=\S.* --random-seed=0 )", re.MULTILINE)
PASSED = re.compile(r"^ +\[(\d+) tests?, [\d.]+ ?s( wall)?\]$", re.MULTILINE)

# The two Sages have different scripts in front of the same controller.
RUNNER = """
import sys
import sage_namespace
from sage.doctest.control import DocTestController, DocTestDefaults

options = DocTestDefaults(
    environment="sage_namespace", force_lib=True, long=True, nthreads=2,
    random_seed=0, stats_path="timings.json", warn_long=0,
)
sys.exit(DocTestController(options, sys.argv[1:]).run())
"""


def prompts(path):
    """The lines of a file that must run."""
    return [line for line in PROMPT.findall(path.read_text("utf-8")) if not EXCUSED.search(line)]


def markdown_to_rest(text):
    """Keep the ``sage`` fenced blocks, each line at its own line number."""
    lines, inside = [], False
    for line in text.splitlines():
        if line.strip().startswith("```"):
            inside = line.strip() == "```sage"
            lines.append("::" if inside else "")
        else:
            lines.append("    " + line if inside else "")
    return "\n".join([*lines, ""])


def _runnable(path, copy):
    """The file to hand to Sage. The blocks of a page share one session."""
    if path.suffix == ".py":
        return path
    text = path.read_text("utf-8")
    rest = markdown_to_rest(text) if path.suffix == ".md" else text
    title, _, body = rest.partition("\n")
    # The directive takes the title's line, so that failures have the right line numbers.
    copy.write_text(".. linkall\n" + (rest if title.endswith("::") else body), "utf-8")
    return copy


def _complaint(path, report):
    passed = PASSED.search(report)
    if not passed:
        return report
    ran, wanted = int(passed[1]), len(prompts(path))
    if ran < wanted:
        return f"only {ran} of the {wanted} examples in {path} ran\n{report}"
    return None


def complaints(paths, folder):
    """Test all files in one run from ``folder``. Map each to what went wrong, or to None."""
    files = {path: _runnable(path, folder / f"{i}_{path.stem}.rst") for i, path in enumerate(paths)}
    search_path = [str(ROOT), str(ROOT / "dev"), os.environ.get("PYTHONPATH")]
    output = subprocess.run(
        [sys.executable, "-c", RUNNER, *map(str, files.values())],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, search_path))},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    ).stdout
    sections = HEADER.split(output)

    def report(file):
        own = (text for text in sections if text.partition("\n")[0].endswith(f" {file}"))
        return next(own, None)

    return {
        path: _complaint(path, found) if (found := report(file)) else f"not tested:\n{output}"
        for path, file in files.items()
    }
