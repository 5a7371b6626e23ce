"""From a file's grids to records: one for each test of each specimen."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from soillab.sheets.batch import Batch
from soillab.sheets.blocks import Block, Position, Sheet
from soillab.sheets.claims import Claim, claims
from soillab.sheets.figures import SheetFigures
from soillab.sheets.form import IDENTITY, Form
from soillab.sheets.grid import Grid
from soillab.sheets.identity import Identities, Page
from soillab.sheets.labels import Vocabulary
from soillab.sheets.layout import find_blocks
from soillab.sheets.numbers import is_value
from soillab.sheets.record import Record
from soillab.sheets.table import Table
from soillab.soil.results import Finding, Place, Sample, Severity

MOST_PROBLEMS = 20  # findings for one column; a logger's file could give a hundred thousand
UNREAD_ROWS = 4


@dataclass
class Reading:
    """What one file holds. `passed_over` is the text that no test took."""

    records: list[Record] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    passed_over: list[tuple[Place, str]] = field(default_factory=list)


def read_grids(source: str, grids: list[Grid], vocabulary: Vocabulary, batch: Batch) -> Reading:
    """Find every test in a file."""
    sheets = [Sheet(grid, vocabulary) for grid in grids]
    pages = [Page(sheet, find_blocks(sheet), SheetFigures(sheet.grid, batch)) for sheet in sheets]
    identities, forms = Identities(source, pages), vocabulary.forms
    tables: dict[str, dict[tuple[Sample, str], list[Table]]] = defaultdict(lambda: defaultdict(list))
    taken = set()
    for page, claims_by_block in zip(pages, claims([page.blocks for page in pages], forms)):
        for block, block_claims in zip(page.blocks, claims_by_block):
            rows = None
            for claim in block_claims:
                if table := _table(source, page, block, claim):
                    rows = rows or identities.rows(page, block)
                    taken.add(id(block))
                    for key, indices in rows.items():
                        tables[claim.test][key].append(table if len(rows) == 1 else table.rows(indices))
    reading = Reading(findings=list(dict.fromkeys(identities.findings)))
    for test, by_sample in tables.items():
        reading.records += _records(test, forms[test], by_sample, batch)
    used = {table.sheet for record in reading.records for table in record.tables}
    for page in pages:
        _account_for(source, page, page.sheet.grid.name in used, bool(used), reading)
        for block in page.blocks if page.sheet.grid.name in used else ():
            if id(block) not in taken and len(block) >= UNREAD_ROWS and not block.ags_group:
                labels = ", ".join(f"“{run.label}”" for run in block.runs[:6])
                place = Place(source, page.sheet.grid.name, page.sheet.grid.cell(block.top, block.left))
                reading.findings.append(
                    Finding(
                        "warning",
                        "unrecognised_sheet",
                        f"no test is made of {labels}, so this table was not used.",
                        place,
                    )
                )
    if not used and not any(finding.severity == "error" for finding in reading.findings):
        message = "it holds no test that soillab reads." if any(grid.rows for grid in grids) else "it is empty."
        reading.findings.append(Finding("error", "unrecognised_sheet", message, Place(source)))
    return reading


def _table(source: str, page: Page, block: Block, claim: Claim) -> Table | None:
    fields, columns = page.sheet.vocabulary.fields, []
    for run in block.runs:
        if any(cell is not None for cell in run.cells):
            read = [page.figures.column(run, m, fields[m.field]) for m in run.matches if m.field in claim.fields]
            columns += [column for column in read if column.filled] or read[:1]
    if not columns:
        return None
    return Table(
        source,
        page.sheet.grid.name,
        columns,
        tags=block.heading | ({block.ags_group} if block.ags_group else set()),
        row_tags=block.row_tags,
        series=block.series,
        down=block.down,
        anchor=claim.anchor,
        own=claim.own,
        top=block.top,
        left=block.left,
        right=block.right,
    )


def _records(test: str, form: Form, by_sample: dict[tuple[Sample, str], list[Table]], batch: Batch) -> Iterator[Record]:
    """One record for each specimen that has a main table, with the side tables that say no more of whose they are."""
    anchored = {key for key, tables in by_sample.items() if any(table.anchor for table in tables)}
    loose = {key: tables for key, tables in by_sample.items() if key not in anchored}
    for (sample, specimen), tables in by_sample.items():
        if (sample, specimen) not in anchored:
            continue
        source = tables[0].source
        tables = tables + [
            table for key, each in loose.items() if _covers(key, (sample, specimen), source) for table in each
        ]
        sheets = list(dict.fromkeys(table.sheet for table in tables if table.anchor))
        for part in [sheets] if form.spans_sheets else [[sheet] for sheet in sheets]:
            record = Record(
                test, sample, specimen, [t for t in tables if t.sheet in part or t.sheet not in sheets], batch
            )
            for table in record.tables:
                for column in table.columns:
                    rivals = [
                        each for each in table.columns if each.field == column.field and each.score > column.score
                    ]
                    for row, severity, code, message in [] if rivals else column.problems[:MOST_PROBLEMS]:
                        say = record.warn if severity == "warning" else record.note
                        say(code, message, table.place(column, row))
                    column.problems = []
            yield record


def _covers(wide: tuple[Sample, str], narrow: tuple[Sample, str], source: str) -> bool:
    """Whether one identity is another with parts left out."""
    named_after_file = source.startswith(wide[0].sample) and wide[0]._replace(sample="") == Sample()
    parts = zip((*wide[0], wide[1]), (*narrow[0], narrow[1]))
    return named_after_file and bool(wide[0].sample) or all(one in ("", None) or one == other for one, other in parts)


def _account_for(source: str, page: Page, used: bool, any_used: bool, reading: Reading) -> None:
    """Say what was not read on a sheet."""
    sheet, grid = page.sheet, page.sheet.grid
    place = Place(source, grid.name)
    unknown = [(at, str(grid.at(*at))) for at, message in sheet.warnings if not message]
    unknown += [
        ((row, column), text)
        for row, column, text in sheet.texts()
        if not is_value(text) and not sheet.vocabulary.tags(text)
    ][:500]
    reading.passed_over += [(place._replace(cell=grid.cell(*at)), text) for at, text in sorted(unknown)]
    warnings = [(grid.cell(*at), message) for at, message in sheet.warnings if message] + grid.warnings
    reading.findings += [
        Finding("warning", "ambiguous_value", text, place._replace(cell=cell)) for cell, text in warnings
    ]
    if sheet.is_ags or grid.decimal or not any(map(any, grid.rows)):
        return
    labelled = [
        (at, text)
        for at, text in unknown
        if any(
            is_value(grid.at(at[0] + down, at[1] + along)) and len(text) > 2 for down, along in ((1, 0), (0, 1), (0, 2))
        )
    ]
    if used:
        reading.findings += _unread(sheet, place, labelled)
    else:
        known = sorted(
            {run.matches[0].field for block in page.blocks for run in block.runs} - {*IDENTITY, "remark", "trial"}
        )
        message = "no test was recognised"
        message += f"; the fields found are {', '.join(known[:10])}" if known else ""
        message += f"; unknown labels: {', '.join(f'“{text[:40]}”' for _, text in labelled[:8])}" if labelled else ""
        message += ". `soillab inspect` shows what was read; add wording under [labels] in batch.toml."
        figures = sum(map(is_value, (cell for row in grid.rows[:200] for cell in row)))
        severity: Severity = "error" if not any_used else "warning" if figures > 5 else "info"
        cell = grid.cell(*labelled[0][0]) if labelled else ""
        reading.findings.append(Finding(severity, "unrecognised_sheet", message, place._replace(cell=cell)))


def _unread(sheet: Sheet, place: Place, labelled: list[tuple[Position, str]]) -> list[Finding]:
    """On a sheet that is otherwise read: a table of figures is a warning, and single unknown labels are a note."""
    grid, run = sheet.grid, list[Position]()
    advice = "`soillab inspect` shows what was read; add wording under [labels] in batch.toml."
    for row, cells in enumerate(grid.rows[:2000]):
        figures = [column for column in range(len(cells)) if is_value(sheet.free(row, column))]
        unlabelled = not any(isinstance(cell, str) and not is_value(cell) for cell in cells[: max(figures, default=0)])
        run = [*run, (row, figures[0])] if len(figures) > 1 and unlabelled else []
        if len(run) == UNREAD_ROWS:
            at = place._replace(cell=grid.cell(*run[0]))
            return [Finding("warning", "unrecognised_sheet", f"the table of figures here was not read. {advice}", at)]
    if not labelled:
        return []
    listed = ", ".join(f"“{text[:40]}”" for _, text in labelled[:8])
    at = place._replace(cell=grid.cell(*labelled[0][0]))
    return [Finding("info", "unknown_label", f"figures under {listed} were not used. {advice}", at)]
