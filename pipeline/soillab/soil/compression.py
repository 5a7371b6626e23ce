"""A compression test, as a lab-test plugin hands it to the methods."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from soillab.soil.curve import CompressionCurve
from soillab.soil.results import Place
from soillab.soil.step import LoadStep


@dataclass(frozen=True)
class CompressionTest:
    """One specimen's curve and timed loading steps. Every p'c and cv method is run on it.

    `doubts` bear on everything drawn from the curve; `e0_doubts` only on what scales with 1 + e0, such as Cc.
    `step_places` and `step_doubts` go by step number, and so does `numbers`, for each point of the curve.
    """

    curve: CompressionCurve
    steps: Sequence[LoadStep] = ()
    specimen: str = ""
    place: Place = Place()
    doubts: Sequence[str] = ()
    e0_doubts: Sequence[str] = ()
    numbers: Sequence[int] = ()
    step_places: Mapping[int, Place] = field(default_factory=dict)
    step_doubts: Mapping[int, Sequence[str]] = field(default_factory=dict)
