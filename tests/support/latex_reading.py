"""Read LaTeX, and hold it against plain text."""

from fj_sage._reading.reading import read_lagrangian, read_latex


def read(text, coordinates, time=None, indices=None, functions=(), macros=""):
    return read_latex(text, coordinates, time, indices, functions, macros)


def agree(found, plain):
    expected = read_lagrangian(plain, found.coordinates, found.time, strict=False).lagrangian
    difference = (found.lagrangian - expected).expand()
    return difference.is_trivial_zero() or difference.normalize().is_trivial_zero()
