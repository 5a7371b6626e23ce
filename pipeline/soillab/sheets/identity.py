"""Whose test it is: the sample and specimen of each row of each block."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any, NamedTuple

import numpy as np

from soillab.sheets.blocks import Block, Run, Sheet, nearest_above
from soillab.sheets.figures import SheetFigures, as_text
from soillab.sheets.form import IDENTITY
from soillab.sheets.layout import beside
from soillab.soil.results import Finding, Place, Sample

Identity = dict[str, Any]
_ROMAN = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII"]
_SITE = ("site", "project", "project_id")


class Stated(NamedTuple):
    """A part of the identity, stated once. An empty value still hides what was stated further up."""

    value: Any
    top: int
    left: int
    right: int


@dataclass
class Page:
    """A sheet with its blocks found."""

    sheet: Sheet
    blocks: list[Block]
    figures: SheetFigures


class Identities:
    """The identities that one file states."""

    def __init__(self, source: str, pages: list[Page]) -> None:
        self.source = source
        self.findings: list[Finding] = []
        self._stated: dict[int, dict[str, list[Stated]]] = {id(page): self._statements(page) for page in pages}

    def rows(self, page: Page, block: Block) -> dict[tuple[Sample, str], list[int]]:
        """The rows of a block by sample and specimen."""
        common = self._around(page, block)
        own = (
            {name: self._values(page, run) for name, run in _runs(block).items()}
            if len(block) > 1 or block.down
            else {}
        )
        if own.keys() <= {"sample", "specimen"} and (common.get("depth") is not None or common.get("sample")):
            # Under a title block that has named the sample, samples 1, 2, 3 of an across table are its trials.
            own = {name: values for name, values in own.items() if block.down or not _counts_up(values)}
        if not own:
            return {self._sample(page, common): list(range(len(block)))}
        groups: dict[tuple[Any, ...], list[int]] = defaultdict(list)
        current: list[Any] = [None] * len(own)
        fills = [not block.ags_group or name in _SITE for name in own]
        previous = None
        for index, row in enumerate(zip(*own.values())):
            if row != previous:
                # A name given on the first row only holds until it, or a wider one, changes.
                changed = False
                for part, (name, value) in enumerate(zip(own, row)):
                    if value is not None:
                        changed = changed or value != current[part] or name == "sample"
                        current[part] = value
                    elif changed or not fills[part] or (name == "treatment" and any(each is not None for each in row)):
                        current[part] = None
                previous, rows = row, groups[tuple(current)]
            rows.append(index)
        samples: dict[tuple[Sample, str], list[int]] = defaultdict(list)
        for values, rows in groups.items():
            stated = {name: value for name, value in zip(own, values) if value is not None}
            samples[self._sample(page, common | stated)] += rows
        return {key: sorted(rows) for key, rows in samples.items()}

    def _statements(self, page: Page) -> dict[str, list[Stated]]:
        stated: dict[str, list[Stated]] = defaultdict(list)
        for block in page.blocks:
            if len(block) == 1 and block.ags_group in ("", "PROJ"):
                for name, run in _runs(block).items():
                    if not block.ags_group or name in _SITE:
                        stated[name].append(Stated(self._values(page, run)[0], *run.at, run.positions[0][1]))
        return stated

    def _values(self, page: Page, run: Run) -> list[Any]:
        match = next(match for match in run.matches if match.field in IDENTITY)
        if match.field != "depth":
            names = {cell: as_text(cell) or None for cell in set(run.cells)}
            return [names[cell] for cell in run.cells]
        column = page.figures.column(run, match, page.sheet.vocabulary.fields["depth"])
        for index, severity, code, message in column.problems[:20]:
            place = Place(self.source, page.sheet.grid.name, page.sheet.grid.cell(*run.positions[index]))
            self.findings.append(Finding(severity, code, message, place))
        depths: list[Any] = [None if np.isnan(depth) else round(depth, 4) for depth in column.values.tolist()]
        # A depth that cannot be read must not take on the one above it.
        for index, severity, _, _ in column.problems:
            depths[index] = as_text(run.cells[index]) if severity == "warning" else depths[index]
        return depths

    def _around(self, page: Page, block: Block) -> Identity:
        """The identity that the title block gives a block, with what the file's other sheets agree on."""
        identity: Identity = {}
        others = beside(block, page.blocks)
        for name, stated in self._stated[id(page)].items():
            row = block.bottom if len(block) == 1 else block.top
            identity[name] = (nearest_above(stated, block, row, others) or stated[0]).value
        alone = not any(value is not None for name, value in identity.items() if name not in _SITE)
        alone = alone and not _runs(block).keys() & {"borehole", "depth", "sample"}
        for name in IDENTITY:
            if name in _SITE or (alone and name not in identity):
                values = {each.value for sheet in self._stated.values() for each in sheet.get(name, ())}
                if len(values) == 1 and identity.get(name) is None:
                    identity[name] = values.pop()
        return identity

    def _sample(self, page: Page, identity: Identity) -> tuple[Sample, str]:
        for name in ("site", "borehole", "depth", "sample", "treatment"):
            fact = page.figures.batch.facts.get(name)
            if fact and not any(identity.get(each) is not None for each in (_SITE if name == "site" else (name,))):
                identity = identity | {name: fact[0]}
                message = f"`{fact[1]}` was taken from {fact[2]}."
                self.findings.append(Finding("info", "assumed_value", message, Place(self.source)))
        depth, name = identity.get("depth"), identity.get("sample") or ""
        if isinstance(depth, str):
            depth, name = None, f"{name} ({depth})".strip()
        site = next(filter(None, map(identity.get, _SITE)), "")
        sample = Sample(site, identity.get("borehole") or "", depth, name, identity.get("treatment") or "")
        if sample == Sample(treatment=sample.treatment):
            sample = sample._replace(sample=str(PurePosixPath(self.source).with_suffix("")))
        return sample, identity.get("specimen") or ""


def _counts_up(names: list[Any]) -> bool:
    return names in ([str(number + 1) for number in range(len(names))], _ROMAN[: len(names)])


def _runs(block: Block) -> dict[str, Run]:
    """The block's identity columns, from the widest part to the narrowest."""
    runs = {}
    for name in IDENTITY:
        if found := [run for run in block.runs if run.names(name)]:
            runs[name] = max(found, key=lambda run: run.matches[0].score)
    return runs
