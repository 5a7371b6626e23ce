"""A blank workbook for a lab test, labelled in English and Indonesian."""

from collections.abc import Mapping
from pathlib import Path

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

from soillab.sheets.form import Field, Form

IDENTITY = ("site", "borehole", "depth", "sample", "treatment", "specimen")
_BOX = Border(*[Side(style="thin", color="999999")] * 4)


def label(field: Field) -> str:
    names = " / ".join(dict.fromkeys(field.en[:1] + field.id[:1]))
    return (
        f"{names} ({field.unit})"
        if field.unit and field.kind != "sieve"
        else (f"{names} (mm)" if field.kind == "sieve" else "") or names
    )


def write_blank(path: Path, title: str, form: Form, fields: Mapping[str, Field]) -> None:
    assert form.blank
    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title = "Data"
    sheet.cell(1, 1, title).font = Font(bold=True, size=14)
    row = 3
    for name in (*IDENTITY, *form.blank.fields):
        sheet.cell(row, 1, f"{label(fields[name])}:").alignment = Alignment(wrap_text=True)
        entry = sheet.cell(row, 2)
        entry.border, entry.number_format = _BOX, "@" if fields[name].kind in ("text", "sieve") else "General"
        row += 1
    for table in form.blank.tables:
        row += 1
        if table.heading:
            sheet.cell(row, 1, table.heading).font = Font(bold=True)
            row += 1
        sheet.row_dimensions[row].height = 48
        for column, name in enumerate(table.columns, 1):
            header = sheet.cell(row, column, label(fields[name]))
            header.font, header.fill = Font(bold=True), PatternFill("solid", fgColor="E8EDF2")
            header.alignment = Alignment(wrap_text=True, vertical="top")
            for below in range(table.rows + 1):
                sheet.cell(row + below, column).border = _BOX
        row += table.rows + 1
    for letter in "ABCDEFGHIJ":
        sheet.column_dimensions[letter].width = 48 if letter == "A" else 22
    book.save(path)
