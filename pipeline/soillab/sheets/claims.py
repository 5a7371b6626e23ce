"""Which tests read each block, by the signs and titles that their forms declare."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from soillab.sheets.blocks import Block, Run
from soillab.sheets.form import GROUND, Form


class Claim(NamedTuple):
    """A test takes these fields of a block, as a main table (`anchor`), as its `own` side table, or as a shared one."""

    test: str
    fields: set[str]
    anchor: bool
    own: bool


def claims(sheets: list[list[Block]], forms: Mapping[str, Form]) -> Iterator[list[list[Claim]]]:
    """For each sheet, the claims on each of its blocks."""
    anchors = [[_anchors(block, forms) for block in blocks] for blocks in sheets]
    in_file = {name for sheet in anchors for names in sheet for name in names}
    for blocks, found in zip(sheets, anchors):
        on_sheet = {name for names in found for name in names}
        following: list[set[str]] = []
        for names in reversed(found):
            following.append(names or (following[-1] if following else set()))
        yield [
            list(_claims(block, names, after, on_sheet, in_file, forms))
            for block, names, after in zip(blocks, found, reversed(following))
        ]


def _sign_size(block: Block, runs: list[Run], form: Form, name: str) -> int:
    """The size of the largest of a test's signs that is shown. `title` stands for the test's own title."""
    if block.ags_group and block.ags_group not in form.groups:
        return 0
    fields = {match.field for run in runs if any(cell is not None for cell in run.cells) for match in run.matches}
    headings = {f"#{tag}" for tag in block.heading.union(*block.row_tags.values())}
    shown = fields | headings | {block.ags_group} | ({"title"} if name in block.title else set())
    return max((len(sign) for sign in form.signs if shown.issuperset(sign)), default=0)


def _anchors(block: Block, forms: Mapping[str, Form]) -> set[str]:
    """The tests, fallbacks apart, that a block is a main table of.

    Of two that know it by the same column, the one named in the title wins, else the one with the larger sign.
    """
    sizes = {name: _sign_size(block, block.runs, form, name) for name, form in forms.items() if not form.fallback}
    ranks = {name: (name in block.title, size) for name, size in sizes.items() if size}
    signs = {name: {field for sign in forms[name].signs for field in sign} for name in ranks}

    def beats(one: str, other: str) -> bool:
        return ranks[one] > ranks[other] and any(
            run.names(*signs[one]) and run.names(*signs[other]) for run in block.runs
        )

    return {name for name in ranks if not any(beats(rival, name) for rival in ranks)}


def _claims(
    block: Block,
    anchors: set[str],
    following: set[str],
    on_sheet: set[str],
    in_file: set[str],
    forms: Mapping[str, Form],
) -> Iterator[Claim]:
    titled = set(block.title & forms.keys())
    hosts = {name for name in on_sheet if titled.intersection(forms[name].absorbs) and "natural" not in block.heading}
    fallbacks = [name for name, form in forms.items() if form.fallback]
    named = {
        name
        for name in titled.intersection(fallbacks)
        if not hosts and _sign_size(block, block.runs, forms[name], name)
    }
    if block.ags_group:
        own = readers = {name for name in in_file if block.ags_group in forms[name].groups}
    elif anchors or hosts:
        own = anchors or hosts
        readers = own | (on_sheet if len(block) == 1 else set())
    elif titled:
        own = titled & in_file
        readers = own | (on_sheet if len(block) == 1 and not named else set())
    else:
        own, readers = following, on_sheet or in_file
    for name in sorted(readers):
        yield Claim(name, {*forms[name].names, *GROUND}, name in anchors, name in own)
    if anchors and len(block) > 1 and not block.ags_group:
        return
    # A table of many samples, or of trials on a sheet of its own, is a result in itself, whoever else reads it.
    listing = any(run.names("borehole", "depth", "sample") for run in block.runs) and len(block) > 1
    apart = listing or (not titled and not on_sheet and len(block) > 1 and not block.row_tags)
    taken = set() if apart and not block.ags_group else {field for name in readers for field in forms[name].names}
    for name in sorted(fallbacks, key=lambda name: -min(map(len, forms[name].signs), default=0)):
        free = set(forms[name].names) - taken
        runs = [run for run in block.runs if run.names(*free) and not run.names(*taken)]
        anchor = bool(_sign_size(block, runs, forms[name], name))
        if anchor:
            taken |= free
        if anchor or len(block) == 1:
            yield Claim(name, {*(free if anchor else forms[name].names), *GROUND}, anchor, anchor or name in titled)
