"""Build the README, the pages, the tutorials and a reference into ``build/manual/html``.

The sources are copied with their relative places, so that one link serves the repository and the
manual. Pages are found by their folders, and classes by their examples: no list has to be kept.
"""

from __future__ import annotations

import importlib
import inspect
import pkgutil
import re
import shutil
import sys
from pathlib import Path

import fj_sage

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / "build/manual"
COPIED = ("docs/*.md", "docs/images/*", "doctests/*.rst", "examples/*.ipynb")


def public_classes() -> list[type]:
    """Those with an example in their own docstring, which marks a class that users hold."""
    found = []
    for module in pkgutil.walk_packages(fj_sage.__path__, "fj_sage."):
        if not module.name.endswith("__main__"):
            for name, value in vars(importlib.import_module(module.name)).items():
                is_own = inspect.isclass(value) and value.__module__ == module.name
                if is_own and not name.startswith("_") and "sage: " in (value.__doc__ or ""):
                    found.append(value)
    return sorted(found, key=lambda kind: (kind.__name__ not in fj_sage.__all__, kind.__name__))


def public_methods(kind: type) -> list[str]:
    """Its own and those of its mixins, but not those of Sage's and Python's base classes."""
    own = [base for base in kind.__mro__ if base.__module__.startswith("fj_sage")]
    return sorted({name for base in own for name in vars(base) if not name.startswith("_")})


def _page(title: str, *directives: str) -> str:
    return "\n\n".join([f"{title}\n{'=' * len(title)}", *directives]) + "\n"


def _class_entry(kind: type) -> str:
    name = kind.__name__
    is_exported = getattr(fj_sage, name, None) is kind  # other constructors are private
    lines = [
        f".. autoclass:: {f'fj_sage.{name}' if is_exported else f'{kind.__module__}.{name}()'}"
    ]
    return "\n\n".join(lines + [f"   .. automethod:: {method}" for method in public_methods(kind)])


def reference() -> dict[str, str]:
    """The text of each page, by its name, in the order of the contents."""
    classes = public_classes()
    errors = [kind for kind in classes if issubclass(kind, Exception)]
    exported = {name: getattr(fj_sage, name) for name in fj_sage.__all__}
    functions = [name for name, value in exported.items() if inspect.isfunction(value)]
    pages = {
        "fj_sage": _page(
            "fj_sage",
            ".. automodule:: fj_sage",
            *(f".. autofunction:: fj_sage.{name}" for name in functions),
            *(f".. autoexception:: fj_sage.{kind.__name__}" for kind in errors),
        )
    }
    for name, module in exported.items():
        if inspect.ismodule(module):
            members = inspect.getmembers(module, inspect.isfunction)
            listed = [n for n, f in members if n[0] != "_" and "sage: " in (f.__doc__ or "")]
            entries = [f".. autofunction:: fj_sage.{name}.{member}" for member in listed]
            pages[name] = _page(name, f".. automodule:: fj_sage.{name}", *entries)
    for kind in classes:
        if kind not in errors:
            if kind.__name__ in pages:
                raise ValueError(f"two public classes are named {kind.__name__}")
            pages[kind.__name__] = _page(kind.__name__, _class_entry(kind))
    return pages


def _contents(caption: str, names: list[str]) -> str:
    return "\n".join(["", "```{toctree}", f":caption: {caption}", ":hidden:", *names, "```", ""])


def gather(source: Path) -> None:
    """Write all of Sphinx's sources into an empty folder."""
    for path in (path for pattern in COPIED for path in ROOT.glob(pattern)):
        target = source / path.relative_to(ROOT)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, target)
    pages = reference()
    (source / "reference").mkdir()
    for name, text in pages.items():
        (source / f"reference/{name}.rst").write_text(text, "utf-8")

    readme = (ROOT / "README.md").read_text("utf-8")
    listed = re.findall(r"\]\(([\w/]+\.\w+)\)", readme.partition("\n## Manual\n")[2])

    def in_order(pattern: str) -> list[str]:
        """As the README's tables list them, and then any others."""
        names = sorted(path.relative_to(source).as_posix() for path in source.glob(pattern))
        return list(dict.fromkeys([name for name in listed if name in names] + names))

    readme += _contents("Manual", in_order("docs/*.md"))
    readme += _contents("Tutorials", in_order("doctests/*.rst"))
    readme += _contents("Reference", [f"reference/{name}" for name in pages])
    (source / "index.md").write_text(readme, "utf-8")


def main() -> int:
    from sphinx.cmd.build import build_main

    shutil.rmtree(BUILD, ignore_errors=True)
    source, html = BUILD / "source", BUILD / "html"
    gather(source)
    options = ["-q", "-W", "--keep-going", "-c", str(ROOT / "docs"), "-d", str(BUILD / "doctrees")]
    status = build_main([*options, str(source), str(html)])
    if not status:
        print(f"The manual is in {html / 'index.html'}")
    return status


if __name__ == "__main__":
    sys.exit(main())
