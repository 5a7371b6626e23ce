"""The header of a table that runs down: its extent, and what each column names."""

from dataclasses import dataclass, field

from soillab.sheets.blocks import Position, Sheet
from soillab.sheets.grid import Cell
from soillab.sheets.labels import Match
from soillab.sheets.numbers import is_missing, is_value, sieve_size, typed
from soillab.sheets.pairs import is_aside, pairs, quantity, unit_in


@dataclass
class Header:
    """One column's header: its texts from the top down, and what they name."""

    column: int
    at: Position
    texts: list[str] = field(default_factory=list)
    matches: tuple[Match, ...] = ()


def is_title(sheet: Sheet, cell: Cell) -> bool:
    """Whether a text names a test, and no mere column."""
    if not isinstance(cell, str) or not sheet.vocabulary.tags(cell) & sheet.vocabulary.forms.keys():
        return False
    wording = sheet.vocabulary.wording(cell)
    return not wording.units and ("test" in wording.words or "sieve" not in wording.words)


def is_name_and_value(sheet: Sheet, row: int, column: int) -> bool:
    matches, value = sheet.label(sheet.free(row, column)), sheet.free(row, column + 1)
    labels = sum(sheet.vocabulary.numeric(sheet.label(cell)) for cell in sheet.grid.rows[row]) if matches else 0
    return bool(matches) and not labels and value is not None and not sheet.label(value)


def numbers_columns(sheet: Sheet, row: int) -> bool:
    texts = [
        f"{cell:g}" if isinstance(cell, float) else str(cell).strip("()[]") for cell in sheet.grid.rows[row] if cell
    ]
    return len(texts) > 3 and texts == [str(number + 1) for number in range(len(texts))]


def figure_beside(sheet: Sheet, row: int, column: int) -> bool:
    for right in range(column + 1, column + 5):
        cell = sheet.free(row, right)
        if not is_aside(cell) or (sheet.label(cell) and not unit_in(cell)):
            above = [sheet.label(sheet.free(row - up, right)) for up in (1, 2)]  # a sieve that heads a column is none
            return is_value(cell) and not any(
                match.field == "passing" and not match.key for each in above for match in each
            )
    return False


def is_pair(sheet: Sheet, row: int, column: int) -> bool:
    """Whether a cell is a label that has, or awaits, a value to its right."""
    cell = sheet.free(row, column)
    if not isinstance(cell, str) or is_value(cell) or is_missing(cell):
        return False
    beside = sheet.free(row, column + 1)
    if cell.endswith(":") or pairs(cell, sheet.vocabulary) or (isinstance(beside, str) and beside[0] in ":="):
        return True
    axis = any(sheet.vocabulary.fields[match.field].matrix == "axis" for match in sheet.label(cell))
    lone = not is_value(sheet.free(row, column + 2))
    word = len(cell) > 1 and "root_time" not in {match.field for match in sheet.label(cell)}
    return bool(sheet.label(cell)) and word and (lone or not axis) and figure_beside(sheet, row, column)


def match_stack(sheet: Sheet, stack: list[str], spanning: str | None) -> tuple[Match, ...]:
    """Match a header of several rows: the whole of it first, then with less and less from above."""
    match, wording = sheet.vocabulary.match, sheet.vocabulary.wording
    if spanning and stack and not (is_title(sheet, spanning) and sheet.vocabulary.numeric(match(stack[0]))):
        whole = match(f"{spanning} ; {' ; '.join(stack)}")
        if whole and not whole[0].loose and (whole[0].key or not all(map(is_aside, stack)) or not match(stack[0])):
            return whole
    inherited = next(iter(wording(spanning).units), None) if spanning else None
    for start in range(len(stack)):
        texts = [
            f"({text.strip('()[]')})" if index and unit_in(text) else text for index, text in enumerate(stack[start:])
        ]
        if found := match(" ; ".join(texts)):
            bare = inherited and not found[0].unit
            return (match(" ; ".join(texts), inherited) if bare else ()) or found
    # A row of formulas or symbols under the label may spoil the whole.
    units = [unit for text in stack[1:] if (unit := unit_in(text))]
    return match(stack[0], units[-1] if units else None) if len(stack) > 1 and all(map(is_aside, stack[1:])) else ()


def last_column(sheet: Sheet, row: int, first: int, column: int, step: int) -> int:
    """The table's last column on one side."""
    edge, column = column, column + step
    while column >= 0 and abs(column - edge) <= 3 + 3 * ((row, column - step) in sheet.grid.merged):
        if any(is_pair(sheet, r, column) for r in range(row, first)) and not quantity(
            sheet.free(row, column), sheet.vocabulary
        ):
            break
        cell = sheet.free(first, column)
        header = [sheet.free(r, column) for r in range(row, first)]
        lone = not any(match.field == "test_type" for each in header for match in sheet.label(each))
        if lone and abs(column - edge) > 1 and is_pair(sheet, first, column):
            break
        spanned = is_value(cell) and isinstance(sheet.free(row - 1, column), str | float) and abs(column - edge) == 1
        if any(each is not None for each in header) or spanned:
            edge = column
        column += step
    return edge


def spans_above(sheet: Sheet, row: int, left: int, right: int) -> bool:
    """Whether the row above belongs to the header, as text that spans columns."""
    cells = [(c, cell) for c in range(left, right + 1) if (cell := sheet.free(row - 1, c)) is not None]
    if not cells or any(is_pair(sheet, row - 1, c) or is_value(cell) for c, cell in cells):
        return False
    matches = sheet.label(cells[0][1])
    if is_name_and_value(sheet, row - 1, cells[0][0]):
        return False
    if any(quantity(cell, sheet.vocabulary) for _, cell in cells):
        return False
    return len(cells) > 1 or cells[0][0] > left or any(sheet.vocabulary.fields[m.field].keyed for m in matches)


def read_headers(sheet: Sheet, top: int, first: int, left: int, right: int) -> list[Header]:
    headers, spanning = [], None
    rows = [row for row in range(top, first) if not numbers_columns(sheet, row)]
    for column in range(left, right + 1):
        cells = [(row, cell) for row in rows if (cell := sheet.free(row, column)) is not None]
        texts = [cell for _, cell in cells if isinstance(cell, str) and (is_aside(cell) or not typed(cell))]
        texts = [text for text in texts if not is_missing(text)]
        if cells and cells[0][0] == rows[0]:
            spanning = texts[0] if texts and len(cells) > 1 else None
        inherits = spanning if cells and cells[0][0] > rows[0] else None
        header = Header(column, (cells[-1][0] if cells else top, column), texts, match_stack(sheet, texts, inherits))
        sieve = _sieve_header(sheet, spanning, cells[-1][1]) if cells and spanning else ()
        header.matches = sieve or header.matches
        headers.append(header)
    return headers


def _sieve_header(sheet: Sheet, spanning: str, cell: Cell) -> tuple[Match, ...]:
    """`No. 200`, or a bare 200 or 0.075, under a header that spans several sieves."""
    if not is_value(cell):
        return ()
    bare = f"{cell:g}" if isinstance(cell, float) else str(cell)
    wording = sheet.vocabulary.wording(spanning)
    lengths = [unit.spelling for unit in wording.units if unit.measures("length")]
    name = bare if sieve_size(bare) else f"{bare} {lengths[0]}" if lengths else f"No. {bare}"
    found = sheet.vocabulary.match(f"passing {name}") if "passing" in wording.words else ()
    return found if found and found[0].key else ()


def until_next_table(sheet: Sheet, headers: list[Header], row: int, first: int) -> list[Header]:
    """The columns up to where a second table begins, side by side with the first."""
    seen: list[set[str]] = []
    for index, header in enumerate(headers):
        fields = {match.field for match in header.matches if not match.key and not match.tags}
        if not header.matches:
            continue
        before = headers[index - 1] if index else None
        gap = bool(before and not before.texts and (row, before.column) not in sheet.grid.merged)
        gap = gap and sheet.free(first, header.column - 1) is None
        again = len(seen) > 1 and bool(fields & seen[0]) and not fields & seen[-1]
        later = [each for each in headers[index:] if each.matches]
        repeats = any(match.field in earlier for each in later for match in each.matches for earlier in seen)
        titled = any(sheet.vocabulary.tags(str(sheet.free(row - up, header.column) or "")) for up in (1, 2))
        apart = gap and len(seen) > 1 and len(later) > 1
        if again or (apart and (repeats or titled or _depth(sheet, first, header) != _depth(sheet, first, headers[0]))):
            start = index
            while again and headers[start - 1].texts and not headers[start - 1].matches and not headers[0].matches:
                start -= 1
            return headers[:start]
        seen.append(fields)
    return headers


def _depth(sheet: Sheet, first: int, header: Header) -> int:
    return next(row for row in range(first, len(sheet.grid.rows) + 1) if sheet.free(row, header.column) is None)
