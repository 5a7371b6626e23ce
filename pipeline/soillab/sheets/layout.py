"""A sheet's blocks, each with the headings that stand over it."""

from soillab.sheets.across import across_blocks
from soillab.sheets.ags_tables import ags_tables
from soillab.sheets.blocks import Block, Run, Sheet, nearest_above, overlap
from soillab.sheets.down import down_tables
from soillab.sheets.form import IDENTITY
from soillab.sheets.pairs import quantity


def find_blocks(sheet: Sheet) -> list[Block]:
    """Every block of a sheet, in reading order."""
    if (groups := ags_tables(sheet)) is not None:
        return groups
    vocabulary = sheet.vocabulary
    blocks = list(down_tables(sheet))
    others, headings = across_blocks(sheet)
    blocks = sorted(blocks + others, key=lambda block: (block.top, block.left))
    titles = [heading for heading in headings if heading.tags & vocabulary.forms.keys()]
    named = vocabulary.tags(sheet.grid.name)
    for block in blocks:
        others = beside(block, blocks)
        heading, title = (nearest_above(each, block, block.top, others) for each in (headings, titles))
        # A title may stand a little to the right of, or below, the first lines of a title block.
        title = title or next((each for each in titles if each.top <= block.bottom), None)
        block.heading = heading.tags if heading else named
        block.title = title.tags if title else named
        for run in block.runs:
            if run.names("test_type") and len(block) > 1:
                _tag_rows(sheet, block, run)
    if pair := quantity(sheet.grid.name, vocabulary):  # a worksheet for each load step, named after it
        stated = any(run.names(*(match.field for match in pair[1])) for block in blocks for run in block.runs)
        if blocks and not stated:
            run = Run("the sheet's name", pair[1], (0, 0), [pair[2]], [(0, 0)])
            blocks.insert(0, Block([run], 0, 0, 0, 0, down=False, title=blocks[0].title))
    return blocks


def beside(block: Block, blocks: list[Block]) -> list[Block]:
    """The tables that share rows with a block but no columns."""
    return [
        other
        for other in blocks
        if other.top <= block.bottom and block.top <= other.bottom and not overlap(other, block)
        if len(other) > 1
        or any(mine.matches == run.matches for mine in block.runs for run in other.runs if run.names(*IDENTITY))
    ]


def _tag_rows(sheet: Sheet, block: Block, run: Run) -> None:
    tags: frozenset[str] = frozenset()
    for index, cell in enumerate(run.cells):
        tags = tags if cell is None else sheet.vocabulary.tags(str(cell))
        if tags:
            block.row_tags[index] = tags
