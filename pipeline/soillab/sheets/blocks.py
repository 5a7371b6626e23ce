"""What the layout of a sheet holds, before any figure is read: labelled runs of cells, and headings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol, TypeVar

from soillab.sheets.grid import Cell, Grid
from soillab.sheets.labels import Match, Vocabulary

Position = tuple[int, int]


@dataclass
class Down:
    """The positions of one column's cells, without a tuple for each of a logger's rows."""

    rows: list[int]
    column: int

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: int) -> Position:
        return self.rows[index], self.column


@dataclass
class Run:
    """The cells under or beside one label, one for each row of its block."""

    label: str
    matches: tuple[Match, ...]
    at: Position
    cells: list[Cell]
    positions: Sequence[Position] | Down

    def names(self, *fields: str) -> bool:
        return any(match.field in fields for match in self.matches)


@dataclass
class Block:
    """A table, whichever way it runs. Single values with their labels make a block of one row."""

    runs: list[Run]
    top: int
    left: int
    bottom: int
    right: int
    down: bool = True
    row_tags: dict[int, frozenset[str]] = field(default_factory=dict)
    series: list[int] = field(default_factory=list)
    ags_group: str = ""
    heading: frozenset[str] = frozenset()
    title: frozenset[str] = frozenset()

    def __len__(self) -> int:
        return len(self.runs[0].cells)


class Heading(NamedTuple):
    tags: frozenset[str]
    top: int
    left: int
    right: int


class Boxed(Protocol):
    @property
    def top(self) -> int: ...
    @property
    def left(self) -> int: ...
    @property
    def right(self) -> int: ...


Box = TypeVar("Box", bound=Boxed)


def overlap(one: Boxed, other: Boxed) -> bool:
    return one.left <= other.right and other.left <= one.right


def nearest_above(candidates: Sequence[Box], target: Boxed, row: int, beside: Sequence[Boxed] = ()) -> Box | None:
    """The last candidate at or above a row, passing over those that belong to a table `beside` the target."""
    above = [each for each in candidates if each.top <= row]
    own = [each for each in above if overlap(each, target) or not any(overlap(each, other) for other in beside)]
    return max(
        own or above,
        key=lambda each: (each.top, each.left <= target.right, -abs(each.left - target.left)),
        default=None,
    )


class Sheet:
    """A grid being read, with the cells that are already spoken for."""

    def __init__(self, grid: Grid, vocabulary: Vocabulary) -> None:
        self.grid, self.vocabulary = grid, vocabulary
        self.is_ags = False
        self.warnings: list[tuple[Position, str]] = []
        self._taken: list[tuple[tuple[int, int], ...]] = [()] * len(grid.rows)

    def take(self, top: int, left: int, bottom: int, right: int) -> None:
        span = ((left, right),)
        self._taken[top : bottom + 1] = [spans + span if spans else span for spans in self._taken[top : bottom + 1]]

    def free(self, row: int, column: int) -> Cell:
        """A cell's value, unless it is taken."""
        cell = self.grid.at(row, column)
        if cell is None or any(left <= column <= right for left, right in self._taken[row]):
            return None
        return cell

    def texts(self) -> Iterator[tuple[int, int, str]]:
        """Each text cell that is still free when it is reached, in reading order."""
        for row, cells in enumerate(self.grid.rows):
            spans = self._taken[row]
            if spans and spans[0][0] == 0 and spans[0][1] >= len(cells) - 1:
                continue
            for column, cell in enumerate(cells):
                if isinstance(cell, str) and self.free(row, column) is not None:
                    yield row, column, cell

    def label(self, cell: Cell) -> tuple[Match, ...]:
        return self.vocabulary.match(cell) if isinstance(cell, str) else ()
