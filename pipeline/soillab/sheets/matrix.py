"""Tables with a figure at the head of each column, such as time by load. They are unfolded into long tables."""

from typing import NamedTuple

from soillab.sheets.blocks import Block, Position, Run, Sheet
from soillab.sheets.grid import Cell
from soillab.sheets.labels import Match
from soillab.sheets.numbers import is_missing, is_value, minutes, typed
from soillab.sheets.pairs import is_aside, quantity, unit_in


class Keyed(NamedTuple):
    """The figure that heads each column, what those figures are, and what the cells beneath them are."""

    keys: dict[int, tuple[Cell, Position]]
    key_label: str
    key_matches: tuple[Match, ...]
    cell_matches: tuple[Match, ...]
    row_matches: tuple[Match, ...]
    row_column: int


def keyed_columns(
    sheet: Sheet, texts: dict[int, list[str]], matches: tuple[Match, ...], top: int, first: int, column: int
) -> Keyed | None:
    """The columns to the right of an axis that are headed by figures of another axis, if there are any."""
    vocabulary, right = sheet.vocabulary, max(texts)
    own = tuple(match for match in matches if vocabulary.fields[match.field].matrix == "axis")
    own = own or _axes(sheet, " ".join(texts[column]))
    candidates = []
    for row in range(first - 1, max(top - 4, -1), -1):
        if row < top and all(cell is None for cell in sheet.grid.rows[row]):
            break  # what stands above an empty row is no part of the header
        cells = {c: cell for c in range(column + 1, right + 1) if (cell := sheet.free(row, c)) is not None}
        named = {c: pair for c, cell in cells.items() if (pair := quantity(cell, vocabulary))}
        keys: dict[int, tuple[Cell, Position]] = {
            c: (named[c][2] if c in named else cell, (row, c))
            for c, cell in cells.items()
            if c in named or _is_key(cell)
        }
        heads = [match.field for c in keys for match in sheet.label(" ".join(texts.get(c, [])))]
        if len(keys) < 2 or any(match.field in heads for match in own):  # the axis again: tables side by side
            continue
        keys = _with_unreadable(sheet, keys, texts, row, first, column)
        start = min(keys)
        beside = [sheet.free(row, c) for c in range(start - 1, max(column - 3, -1), -1)]
        above = [sheet.free(r, c) for r in range(row - 1, max(row - 3, -1), -1) for c in range(start, right + 1)]
        below = [sheet.free(r, c) for r in range(row + 1, first) for c in range(start, right + 1)]
        unit = next(filter(None, map(unit_in, [beside[0], *below[:1]])), None)
        labels = [cell for cell in (*beside, *above, *below) if isinstance(cell, str) and not is_value(cell)]
        words = [pair[0] for pair in named.values()]
        row_matches = own[:1]
        if first_key := quantity(sheet.free(first, column), vocabulary):  # the corner names the columns
            row_matches = first_key[1]
        taken = {match.field for match in row_matches}
        found = [(label, match) for label in labels for match in _axes(sheet, label) if match.field not in taken]
        found = [("", match) for pair in list(named.values())[:1] for match in pair[1]] or found
        if not found and all(
            isinstance(cell, str) and minutes(cell) is not None for cell, _ in list(keys.values())[1:]
        ):
            found = [("", Match("time", 2, None))]
        if found and row_matches:
            label, key = max(found, key=lambda each: each[1].unit is not None)
            fields = vocabulary.fields
            if not key.unit and unit and unit.measures(fields[key.field].dimension):
                key = key._replace(unit=unit)
            keyed = Keyed(
                keys, label, (key,), _cell_field(sheet, [*words, *labels, *texts[column]]), row_matches, column
            )
            candidates.append(keyed)
    # Of a row of hanger loads and a row of stresses, the stresses need no lever ratio.
    return min(candidates, key=lambda keyed: keyed.key_matches[0].field != "stress", default=None)


def _with_unreadable(
    sheet: Sheet, keys: dict[int, tuple[Cell, Position]], texts: dict[int, list[str]], row: int, first: int, column: int
) -> dict[int, tuple[Cell, Position]]:
    """The keys, and those of columns among them that have readings under an empty or mistyped head."""
    spanned = not any(isinstance(sheet.free(row - 1, c), str) for c in keys) and sheet.free(row - 1, min(keys) - 1)
    for c in range(max(min(keys) - bool(spanned), column + 1), max(texts) + 1):
        head = sheet.free(row, c)
        named = sheet.label(head) and not is_missing(head)
        if c not in keys and not named and sum(is_value(sheet.free(first + down, c)) for down in range(4)) > 2:
            keys[c] = (head, (row, c))
    return dict(sorted(keys.items()))


def _is_key(cell: Cell) -> bool:
    return is_value(cell) and not is_aside(cell) and str(cell)[0] not in ":="


def _axes(sheet: Sheet, text: str) -> tuple[Match, ...]:
    """The axes that a header mentions, in its order, as the load in `Dial (mm) for load (kg/cm²)`."""
    vocabulary, found = sheet.vocabulary, dict[str, Match]()
    for part in text.replace("\\", "\n").split("\n"):
        wording = vocabulary.wording(part)
        for word in sorted(wording.words - {"t", "p"} or wording.words):
            for unit in [each for each in wording.units if each.spelling != "t"] + [None]:
                for match in vocabulary.match(word, unit):
                    fitting = match.unit or not any(each.field != match.field and each.unit for each in found.values())
                    if vocabulary.fields[match.field].matrix == "axis" and fitting and "root" not in wording.words:
                        found[match.field] = match if match.unit else found.get(match.field, match)
    own = [match for match in vocabulary.match(text) if vocabulary.fields[match.field].matrix == "axis"]
    return tuple(own or found.values())


def _cell_field(sheet: Sheet, labels: list[str]) -> tuple[Match, ...]:
    """What the body of the matrix holds: the first field that its headers name, else a dial of unknown unit."""
    vocabulary = sheet.vocabulary
    default = next(name for name, field in vocabulary.fields.items() if field.matrix == "cells")
    units = [
        unit for label in labels for unit in vocabulary.wording(label).units if not unit.soft or unit.spelling == "in"
    ]
    units += [unit for label in labels if (unit := unit_in(label)) and not typed(label)]
    units = [unit for unit in units if any(map(unit.measures, ("length", "divisions", "percent")))]
    for label in labels:
        words = vocabulary.wording(label).words - {"load", "stress", "time", "elapsed", "step", "reading", "t"}
        for match in vocabulary.match(" ".join(sorted(words)), units[0] if units else None):
            if (
                vocabulary.numeric((match,))
                and match.field != "root_time"
                and not vocabulary.fields[match.field].matrix
            ):
                return (match,)
    return (Match(default, 2, units[0] if units else None),)


def melt(sheet: Sheet, block: Block, keyed: Keyed, rows: list[int]) -> None:
    """Give a block one row for each cell of its keyed columns, numbering the load steps as its `series`."""
    body = [(index, row, column) for column in keyed.keys for index, row in enumerate(rows)]
    by_row = keyed.key_matches[0].field == "time"
    if by_row:
        body.sort()
    runs = [run for run in block.runs if run.at[1] != keyed.row_column and run.at[1] < min(keyed.keys)]
    own = [run for run in block.runs if run.at[1] == keyed.row_column and run.names(keyed.row_matches[0].field)]
    positions = [(row, keyed.row_column) for row in rows]
    cells = [sheet.grid.at(*position) for position in positions]
    runs += own or [Run("", keyed.row_matches, positions[0], cells, positions)]
    for run in runs:
        run.cells = [run.cells[index] for index, _, _ in body]
        run.positions = [run.positions[index] for index, _, _ in body]
    keys = [keyed.keys[column] for _, _, column in body]
    runs.append(Run(keyed.key_label, keyed.key_matches, keys[0][1], [key[0] for key in keys], [key[1] for key in keys]))
    readings = [(row, column) for _, row, column in body]
    runs.append(Run("readings", keyed.cell_matches, readings[0], [sheet.grid.at(*at) for at in readings], readings))
    block.runs, block.series = runs, [index if by_row else column for index, _, column in body]
    for row in range(keys[0][1][0], rows[0]):
        sheet.take(row, block.left, row, block.right)
