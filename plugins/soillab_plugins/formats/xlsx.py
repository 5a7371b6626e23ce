"""Excel workbooks, streamed so that a logger's record or a stray far cell costs little memory. Macros are not run."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import IO, Any

import openpyxl
from openpyxl.utils import range_boundaries

from soillab.plugin import Cell, Grid, Limits, Unreadable, check_cells, file_format
from soillab_plugins.formats._workbooks import as_cell, open_zip

# Read-only openpyxl tells neither of these, so they are looked for in the sheet's XML.
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_UNCALCULATED = re.compile(rb'<c r="([A-Z]+\d+)"(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


@file_format(title="Excel workbook", suffixes=[".xlsx", ".xlsm"])
def xlsx(data: bytes, limits: Limits) -> list[Grid]:
    archive, grids, count = open_zip(data, limits), [], 0
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            for sheet in book.worksheets:
                cells, merged, uncalculated = _scan(archive.open(sheet._worksheet_path))
                check_cells(count := count + cells, limits)
                merges = [(top, left, bottom, right) for left, top, right, bottom in map(range_boundaries, merged)]
                grid = Grid.sparse(sheet.title, _cells(sheet), merges)
                if uncalculated:
                    message = (
                        f"{len(uncalculated)} formulas have no saved value, and read as empty. "
                        "Open and save the file in Excel."
                    )
                    grid.warnings.append((uncalculated[0], message))
                grids.append(grid)
    except Unreadable:
        raise
    except Exception as error:
        raise Unreadable(f"it is damaged or not an Excel workbook ({type(error).__name__}: {error})") from None
    return grids


def _scan(xml: IO[bytes]) -> tuple[int, list[str], list[str]]:
    """The number of filled cells, the merged ranges, and the cells whose formulas have no saved value."""
    count, merged, uncalculated, rest = 0, [], [], b""
    while chunk := xml.read(1 << 22) or rest:
        text = rest + chunk if chunk is not rest else rest
        cut = (
            len(text)
            if chunk is rest
            else max(text.rfind(b"<row"), text.rfind(b"<mergeCell"), len(text) - (1 << 20), 0)
        )
        text, rest = text[:cut], text[cut:]
        count += text.count(b"v>") // 2 + text.count(b"<is>")
        merged += _MERGED.findall(text) if b"mergeCell" in text else []
        uncalculated += _UNCALCULATED.findall(text) if b"</f>" in text else []
    return count, [each.decode() for each in merged], [each.decode() for each in uncalculated]


def _cells(sheet: Any) -> Iterator[tuple[int, int, Cell]]:
    sheet.reset_dimensions()
    formats: dict[int, str] = {}
    for row in sheet.iter_rows():
        for cell in row:
            if (value := cell.value) is not None:
                if cell._style_id not in formats:
                    formats[cell._style_id] = cell.number_format or ""
                if (value := as_cell(value, formats[cell._style_id])) is not None:
                    yield cell.row, cell.column, value
