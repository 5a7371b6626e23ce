"""Labels with their values beside them: single figures, and tables whose trials run across the sheet."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from soillab.sheets.blocks import Block, Heading, Position, Run, Sheet
from soillab.sheets.form import IDENTITY
from soillab.sheets.grid import Cell
from soillab.sheets.labels import Match
from soillab.sheets.numbers import is_missing, is_value, sieve_size
from soillab.sheets.pairs import is_aside, pairs, quantity, unit_in
from soillab.sheets.units import parse_unit

REACH = 8  # empty cells between a label and its value


@dataclass
class Line:
    """One label and the values to its right, by column."""

    label: str
    matches: tuple[Match, ...]
    row: int
    column: int
    values: dict[int, Cell]
    numeric: bool
    value_row: int | None = None

    @property
    def identity(self) -> bool:
        return self.matches[0].field in IDENTITY

    @property
    def key(self) -> tuple[object, ...]:
        return tuple((match.field, match.key, match.tags) for match in self.matches)


def across_blocks(sheet: Sheet) -> tuple[list[Block], list[Heading]]:
    """Read what the tables that run down have left."""
    lines: list[Line] = []
    headings: list[Heading] = []
    for row, column, text in sheet.texts():
        found = _lines_at(sheet, row, column, text, headings)
        lines += found
        # A title may stand where the value of `Project:` or `Test:` would.
        titles = [
            (str(value), at)
            for line in found
            if line.matches[0].field in ("project", "test_type") and len(line.values) == 1
            for at, value in line.values.items()
        ]
        for title, left in titles if found else [(text, column)]:
            if not is_value(title) and (tags := sheet.vocabulary.tags(title)):
                right = max(
                    (c for c in range(left, left + 40) if sheet.grid.merged.get((row, c)) == (row, left)), default=left
                )
                headings.append(Heading(tags, row, left, right))
    by_column: dict[int, list[Line]] = defaultdict(list)
    for line in lines:
        by_column[line.column].append(line)
    groups = [group for column in by_column.values() for group in _groups(sheet, column, headings)]
    return [block for group in groups for block in _blocks(sheet, group, headings)], headings


def _lines_at(sheet: Sheet, row: int, column: int, text: str, headings: list[Heading]) -> list[Line]:
    vocabulary = sheet.vocabulary
    inline = pairs(text, vocabulary)
    matches = () if inline else sheet.label(text)
    if not inline and sieve_size(text) and headings and "passing" in headings[-1].tags:
        matches = vocabulary.match(f"passing {sieve_size(text)} mm")
    elif is_value(text):
        matches = ()
    line = Line(text, matches, row, column, {}, vocabulary.numeric(matches))
    end = (_read_figures if line.numeric else _read_names)(sheet, line) if matches else column
    if not line.values and not inline and (pair := quantity(text, vocabulary)):
        inline = [pair] if not is_value(text) or not is_value(sheet.grid.at(row, column - 1)) else []
    if inline:
        sheet.take(row, column, row, column)
        return [
            Line(label, found, row, column, {column: value}, vocabulary.numeric(found))
            for label, found, value in inline
        ]
    if line.values or (matches and line.identity and text.endswith(":")):
        sheet.take(row, column, row, end)
        return [line]
    return []


def _read_figures(sheet: Sheet, line: Line) -> int:
    """Gather the figures right of a label, and the unit before or after them. Gives the last column used."""
    unit, end, width = None, line.column, len(sheet.grid.rows[line.row])
    for column in range(line.column + 1, width):
        cell = sheet.free(line.row, column)
        if column - end > REACH or (cell is None and sheet.grid.at(line.row, column) is not None):
            break
        if cell is None:
            continue
        text = str(cell).lstrip(":= ")
        same = any(match.field == line.matches[0].field for match in sheet.label(cell)) and not line.values
        if line.values and sheet.label(cell) and not is_missing(cell) and not parse_unit(str(cell)):
            break
        if unit_in(cell) and is_aside(cell):
            unit = unit_in(cell) if not unit or unit.soft else unit
        elif is_value(cell) or (_is_slip(text) and not sheet.label(cell) and not pairs(text, sheet.vocabulary)):
            line.values[column] = cell
        elif is_missing(cell) or (not line.values and (same or is_aside(cell)) and not str(cell).endswith(":")):
            pass
        else:
            break
        end = column
    if unit and line.values:
        line.matches = sheet.vocabulary.match(line.label, unit) or (line.matches if line.matches[0].unit else ())
        if not line.matches or not sheet.vocabulary.numeric(line.matches):
            line.values.clear()
    # A heading and a label can be the same words. The serial number of a table beside it is not its value.
    if line.values and min(line.values) > line.column + 1 and sheet.label(sheet.free(line.row, max(line.values) + 1)):
        last = max(line.values)
        if is_value(sheet.grid.at(line.row, last + 2)) and str(line.values[last]).rstrip(".0") in ("1", ""):
            del line.values[last]
    return end


def _is_slip(text: str) -> bool:
    """Whether a text looks like a figure with something wrong in it."""
    return len(text) < 16 and text[:1] in "0123456789<>-.," and any(char.isdigit() for char in text)


def _read_names(sheet: Sheet, line: Line) -> int:
    """Gather the names right of a label, or the one beneath it in a strip of labels. Gives the last column used."""
    end, own = line.column, line.matches[0].field
    for column in range(line.column + 1, len(sheet.grid.rows[line.row])):
        cell, after = sheet.free(line.row, column), sheet.free(line.row, column + 1)
        if cell is None or cell in (":", "="):
            continue
        if column - end > (REACH if not line.values else 4):
            break
        if isinstance(cell, str) and cell[0] not in ":=":
            matches = sheet.label(cell)
            kind = own in ("test_type", "trial") and (sheet.vocabulary.tags(cell) or len(cell) < 4)
            word = bool(matches) and not kind and (len(cell) > 2 or bool(line.values) or cell.lower() == "bh")
            word = word and (
                after is not None or bool(line.values) or matches[0].field in (*IDENTITY, "date", "remark")
            )
            if cell.endswith(":") or word or (pairs(cell, sheet.vocabulary) and (":" in cell or line.values)):
                break
            if line.values and isinstance(after, str) and after[0] in ":=":
                break
        line.values[column], end = cell, column
    names = [str(value) for value in line.values.values()]
    alike = own == "test_type" or all(len(name) < 4 or any(map(str.isdigit, name)) for name in names)
    if not alike and not (own == "treatment" and is_value(sheet.grid.at(line.row + 1, end))):
        line.values, end = dict(list(line.values.items())[:1]), min(line.values)  # the rest is some other label
    below = sheet.free(line.row + 1, line.column)
    strip = sheet.label(sheet.free(line.row, line.column + 1)) or sheet.label(sheet.grid.at(line.row, line.column - 1))
    if (
        line.identity
        and not line.values
        and strip
        and not line.label.endswith(":")
        and below
        and not sheet.label(below)
    ):
        line.values, line.value_row = {line.column: below}, line.row + 1
        sheet.take(line.row + 1, line.column, line.row + 1, line.column)
    return end


def _groups(sheet: Sheet, lines: list[Line], headings: list[Heading]) -> Iterator[list[Line]]:
    """Split the lines of one column at headings, at a label that comes again, and at gaps between unlike lines."""
    group: list[Line] = []
    rows = [each.top for each in headings]
    for line in lines:
        if group:
            last = group[-1]
            right = max([line.column, *line.values])
            between = headings[bisect_right(rows, last.row) : bisect_right(rows, line.row)]
            headed = any(each.left <= right for each in between)
            gap = any(sheet.grid.at(row, line.column) is None for row in range(last.row + 1, line.row))
            wide = [each for each in group if len(each.values) > 1]
            alike = bool(wide) and len(line.values) > 1 and min(line.values) == min(wide[-1].values)
            again = (line.numeric or line.identity) and any(each.key == line.key for each in group)
            if headed or again or (gap and not alike) or line.row - last.row > 6:
                # A table that starts again takes along the trial numbers and names just above it.
                start = len(group)
                while (
                    again
                    and not headed
                    and not gap
                    and start
                    and group[start - 1].key != line.key
                    and (not group[start - 1].numeric or _leads(group, start - 1, line))
                ):
                    start -= 1
                yield group[:start] or group
                group = group[start:] if start else []
        group.append(line)
    yield group


def _leads(group: list[Line], index: int, line: Line) -> bool:
    """Whether the last line of a table is rather the first of the next: it has that one's columns, not its own."""
    columns = group[index].values.keys()
    return len(columns) > 1 and columns == line.values.keys() and columns != group[index - 1].values.keys()


def _blocks(sheet: Sheet, group: list[Line], headings: list[Heading]) -> Iterator[Block]:
    wide = [line for line in group if len(line.values) > 1 and line.numeric]
    trials = sorted({column for line in wide for column in line.values})
    first = next((index for index, line in enumerate(group) if len(line.values) > 1), len(group))
    inside = [
        line
        for index, line in enumerate(group)
        if trials and set(line.values) & set(trials) and (len(line.values) > 1 or not line.identity)
        if index >= first or (line.numeric and index == first - 1 and line.matches[0].field in ("blows", "penetration"))
    ]
    singles = [line for line in group if not any(line is each for each in inside)]
    if singles:
        runs = []
        for line in singles:
            column, cell = next(iter(line.values.items()), (line.column, None))
            row = line.value_row or line.row
            runs.append(Run(line.label, line.matches, (line.row, line.column), [cell], [(row, column)]))
        right = max(run.positions[0][1] for run in runs)
        yield Block(runs, singles[0].row, group[0].column, singles[-1].row, right, down=False)
    if inside:
        runs = [_run(sheet, line, trials) for line in inside]
        block = Block(runs, inside[0].row, group[0].column, inside[-1].row, trials[-1], down=False)
        block.row_tags = _trial_tags(sheet, block, trials, headings)
        yield block


def _run(sheet: Sheet, line: Line, trials: list[int]) -> Run:
    positions: list[Position] = [(line.row, column) for column in trials]
    cells: list[Cell] = []
    for row, column in positions:
        cell = line.values.get(column)
        anchor = sheet.grid.merged.get((row, column))
        if cell is None and anchor and anchor[0] == row:
            cell = line.values.get(anchor[1])
        elif cell is None and line.numeric:
            cell = sheet.free(row, column)  # a word among the figures, and the figures beyond it
            cell = None if sheet.label(cell) or (len(line.values) == 1 and not is_value(cell)) else cell
            sheet.take(row, column, row, column)
        cells.append(cell)
    return Run(line.label, line.matches, (line.row, line.column), cells, positions)


def _trial_tags(sheet: Sheet, block: Block, trials: list[int], headings: list[Heading]) -> dict[int, frozenset[str]]:
    """Headings over single columns, such as `Before` and `After`, qualify those trials and nothing else."""
    for row in range(block.top - 1, block.top - 4, -1):
        over = [each for each in headings if each.top == row and trials[0] <= each.left <= trials[-1]]
        if len(over) > 1:
            for each in over:
                headings.remove(each)
            return {
                index: max(left, key=lambda each: each.left).tags
                for index, column in enumerate(trials)
                if (left := [each for each in over if each.left <= column])
            }
    return {}
