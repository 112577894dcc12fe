"""What the places of a square matrix's nonzero entries show, whatever their values.

Match each row with a column of its own; if that cannot be done, the matrix is singular. A row
reaches the rows whose columns it holds, and rows that reach each other make a block. In these
blocks the matrix is triangular, and it has no finer such form (Dulmage and Mendelsohn).
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence

Pattern = Mapping[int, Collection[int]]  # for each row, the columns that it holds
Block = tuple[tuple[int, ...], tuple[int, ...]]  # rows and columns, both in increasing order


def matching(rows: Iterable[tuple[int, Collection[int]]]) -> dict[int, int] | None:
    """For some columns the rows that they are given to, one to each row. None if there is none."""
    pattern, owners = dict(rows), dict[int, int]()
    for start in pattern:
        # A path from the start to a free column is kept as (row, column, the path before).
        queue: list[tuple[int, tuple | None]] = [(start, None)]
        seen, found = set[int](), None
        for row, path in queue:
            free = next((j for j in pattern[row] if j not in owners), None)
            if free is not None:
                found = (row, free, path)
                break
            queue += [(owners[j], (row, j, path)) for j in pattern[row] if j not in seen]
            seen.update(pattern[row])
        if found is None:
            return None
        while found:
            row, column, found = found
            owners[column] = row
    return owners


def triangular_blocks(pattern: Pattern) -> list[Block] | None:
    """The blocks, whose rows hold only their own columns and earlier ones. None if singular."""
    owners = matching(pattern.items())
    if owners is None:
        return None
    reach, order, before = {row: 1 << row for row in pattern}, list(pattern), None
    while reach != before:
        before = dict(reach)
        for row in order:
            for column in pattern[row]:
                reach[row] |= reach[owners[column]]
        order.reverse()
    groups: dict[int, list[int]] = {}
    for column in sorted(owners):
        groups.setdefault(reach[owners[column]], []).append(column)
    listed = (groups[reached] for reached in sorted(groups))  # a subset is a smaller number
    return [(tuple(sorted(owners[j] for j in columns)), tuple(columns)) for columns in listed]


def halved(blocks: Sequence[Block]) -> list[Block]:
    """Of an antisymmetric matrix: the blocks that do not come after their own transpose."""
    places = {block: place for place, block in enumerate(blocks)}
    return [block for block in blocks if places[block] <= places[block[::-1]]]


def sign(order: Sequence[int]) -> int:
    """That of the permutation which sorts some different numbers."""
    moves, result = dict(zip(sorted(order), order)), 1
    while moves:
        start, place = moves.popitem()
        while place != start:
            place, result = moves.pop(place), -result
    return result


def middle(pattern: Pattern) -> int:
    """A short row halfway across a connected symmetric pattern: without it, that may fall apart."""

    def levels(start: int) -> list[set[int]]:
        found, seen = [{start}], {start}
        while len(seen) < len(pattern):
            found.append({j for i in found[-1] for j in pattern[i]} - seen)
            seen |= found[-1]
        return found

    across = levels(min(levels(min(pattern))[-1]))
    return min(across[len(across) // 2], key=lambda row: (len(pattern[row]), row))
