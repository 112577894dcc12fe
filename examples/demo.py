"""Reduce the four systems of the article and Maxwell's theory, and print what comes out."""

from __future__ import annotations

from fj_sage import catalog


def report(name: str) -> None:
    """Print the reduction of one model of the catalog."""
    reduction = getattr(catalog, name)().reduce()
    title = f"{name}: {catalog.source(name)}"
    print(title, "=" * len(title), reduction, "", sep="\n")
    if reduction.status() == "regular":
        print(f"Inverse extended matrix, in {reduction.extended_variables()}:")
        print(reduction.inverse_extended_matrix())
        print("The Lemma holds:", reduction.check_lemma().holds())
    else:
        print(f"Null modes, in {reduction.extended_variables()}:")
        print(*reduction.null_modes(), sep="\n")
    print()


def maxwell() -> None:
    """Print the constraint, the symmetry and the Coulomb-gauge brackets of Maxwell's theory."""
    theory = catalog.maxwell()
    reduction = theory.reduce()
    coulomb = reduction.fix_gauge(r"\partial_i A_i = 0")
    print("maxwell", "=======", theory, "", sep="\n")
    print(reduction, reduction.gauge_transformations(), reduction.dirac(), "", sep="\n")
    print(coulomb, "", coulomb.bracket_table(), sep="\n")


if __name__ == "__main__":
    for model in ("benchmark_1", "benchmark_2", "benchmark_3", "rods_gauge"):
        report(model)
    maxwell()
