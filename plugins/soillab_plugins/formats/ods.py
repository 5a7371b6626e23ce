"""OpenDocument spreadsheets.

The XML is streamed here because the libraries for it either drop percent formats or expand every repeated row.
"""

import re
from collections.abc import Iterator
from datetime import datetime
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from soillab.plugin import Cell, Duration, Grid, Limits, Unreadable, check_cells, file_format
from soillab_plugins.formats._workbooks import as_cell, open_zip

TABLE, OFFICE, TEXT = (f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text"))


@file_format(title="OpenDocument spreadsheet", suffixes=[".ods"])
def ods(data: bytes, limits: Limits) -> Iterator[Grid]:
    archive = open_zip(data, limits)
    cells: list[tuple[int, int, Cell]] = []
    merges, row, count = [], 1, 0
    try:
        for _, element in iterparse(archive.open("content.xml")):
            if element.tag == f"{TABLE}table-row":
                column, down = 1, _number(element, "rows-repeated")
                for each in element:
                    along = _number(each, "columns-repeated")
                    if each.tag == f"{TABLE}table-cell" and (value := _value(each)) is not None:
                        check_cells(count := count + down * along, limits)
                        cells += [(row + r, column + c, value) for r in range(down) for c in range(along)]
                        high, wide = _number(each, "rows-spanned"), _number(each, "columns-spanned")
                        merges += [(row, column, row + high - 1, column + wide - 1)] if high * wide > 1 else []
                    column += along
                row += down
                element.clear()
            elif element.tag == f"{TABLE}table":
                yield Grid.sparse(element.get(f"{TABLE}name", ""), sorted(cells, key=lambda cell: cell[:2]), merges)
                cells, merges, row = [], [], 1
    except Unreadable:
        raise
    except Exception as error:
        raise Unreadable(
            f"it is damaged or not an OpenDocument spreadsheet ({type(error).__name__}: {error})"
        ) from None


def _number(element: Element, name: str) -> int:
    return int(element.get(f"{TABLE}number-{name}", 1))


def _value(cell: Element) -> Cell:
    kind = cell.get(f"{OFFICE}value-type")
    if "error" in cell.attrib.values():
        return None
    if kind in ("float", "percentage", "currency"):
        return as_cell(float(cell.attrib[f"{OFFICE}value"]), "%" if kind == "percentage" else "")
    if kind == "date":
        return as_cell(datetime.fromisoformat(cell.attrib[f"{OFFICE}date-value"]))
    if kind == "time":
        parts = re.findall(r"([\d.]+)([DHMS])", cell.attrib[f"{OFFICE}time-value"])
        return Duration(sum(float(figure) * {"D": 1440, "H": 60, "M": 1, "S": 1 / 60}[unit] for figure, unit in parts))
    for space in cell.iter(f"{TEXT}s"):
        space.text = " " * min(int(space.get(f"{TEXT}c", 1)), 10)
    return as_cell("\n".join("".join(paragraph.itertext()) for paragraph in cell.findall(f"{TEXT}p")))
