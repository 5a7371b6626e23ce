"""`picks.toml`: the engineer's own choices, which overrule the automatic ones."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, ValidationError, model_validator

from soillab.errors import explain
from soillab.settings import read_toml
from soillab.soil.curve import CompressionCurve
from soillab.soil.results import Finding, Place, Result, Sample
from soillab.soil.selector import Selector
from soillab.soil.step import LoadStep

PICKS_FILE = "picks.toml"
Positive = Annotated[float, Field(gt=0)]
Range = Annotated[list[Annotated[float, Field(ge=0)]], Field(min_length=2, max_length=2)]


class Pick(Selector):
    """One `[[pick]]`. `origin` names it in messages, and `folder` is the part of the input that it covers."""

    origin: str
    folder: str
    source: str | None = None
    sheet: str | None = None
    specimen: str | None = None
    method: str | None = None
    step: Annotated[int, Field(ge=1)] | None = None
    virgin_kpa: Range | None = None
    recompression_kpa: Range | None = None
    curvature_kpa: Positive | None = None
    straight_min: Range | None = None
    leave_out_min: list[Positive] = []
    leave_out_steps: list[int] = []
    parameter: str | None = None
    value: float | None = None
    reason: str = ""

    @model_validator(mode="after")
    def _complete(self) -> "Pick":
        if (self.parameter is None) != (self.value is None) or (self.parameter and not self.reason.strip()):
            raise ValueError("a value needs `parameter`, `value` and `reason` together")
        if self.parameter in ("pc", "cv") and (self.value or 0) <= 0:
            raise ValueError("`value` must be above zero")
        if (self.acts_on("step") or self.parameter == "cv") and self.step is None:
            raise ValueError("it needs the `step` that it is for")
        if not (self.parameter or self.acts_on("curve") or self.acts_on("step")):
            raise ValueError("it chooses nothing")
        if any(each and each[0] >= each[1] for each in (self.virgin_kpa, self.recompression_kpa, self.straight_min)):
            raise ValueError("a range must go from low to high")
        return self

    def acts_on(self, subject: Literal["curve", "step"]) -> bool:
        if subject == "step":
            return bool(self.straight_min or self.leave_out_min)
        return bool(self.virgin_kpa or self.recompression_kpa or self.curvature_kpa or self.leave_out_steps)

    def covers(self, source: str) -> bool:
        return source.startswith(self.folder) and (
            self.source is None or source in (self.source, self.folder + self.source)
        )

    def matches(self, sample: Sample, specimen: str, place: Place) -> bool:
        named = self.specimen in (None, specimen) and self.sheet in (None, place.sheet)
        return named and self.covers(place.source) and self.selects(sample)

    @property
    def note(self) -> str:
        keys = (
            "virgin_kpa",
            "recompression_kpa",
            "curvature_kpa",
            "straight_min",
            "leave_out_min",
            "leave_out_steps",
            "value",
        )
        chosen = ", ".join(f"{key} = {value}" for key in keys if (value := getattr(self, key)) not in (None, []))
        return f"picked in {self.origin}: {chosen}" + (f" ({self.reason.replace('; ', ', ')})" if self.reason else "")


def read_picks(path: Path, source: str) -> tuple[list[Pick], list[Finding]]:
    """The picks of one file. A wrong one is a finding, and the others stand."""
    picks, problems = [], []
    try:
        content = read_toml(path)
        entries = content.pop("pick", [])
        if content or not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
            raise ValueError("it may hold nothing but [[pick]] tables")
    except (OSError, ValueError) as error:
        entries, problems = [], [f"cannot be read: {getattr(error, 'strerror', error)}"]
    for number, entry in enumerate(entries, 1):
        try:
            own = {"origin": f"{source}, pick {number}", "folder": source.removesuffix(path.name)}
            picks.append(Pick.model_validate(entry | own))
        except ValidationError as error:
            problems.append(f"pick {number} was not used: {explain(error)}")
    return picks, [Finding("error", "bad_pick", f"{problem}.", Place(source)) for problem in problems]


def picked_curve(curve: CompressionCurve, numbers: Sequence[int], picks: Sequence[Pick]) -> CompressionCurve:
    """The curve with its choices fixed. Of two picks, the later wins."""
    choices: dict[str, Any] = {}
    for pick in picks:
        choices |= {key: tuple(value) for key in ("virgin_kpa", "recompression_kpa") if (value := getattr(pick, key))}
        choices |= {"curvature_kpa": pick.curvature_kpa} if pick.curvature_kpa else {}
    kept = ~np.isin(numbers, [number for pick in picks for number in pick.leave_out_steps])
    return replace(curve, stress=curve.stress[kept], void_ratio=curve.void_ratio[kept], **choices)


def picked_step(step: LoadStep, picks: Sequence[Pick]) -> LoadStep:
    kept = ~at_times(step, [minutes for pick in picks for minutes in pick.leave_out_min]).any(axis=0)
    window = next(((pick.straight_min[0], pick.straight_min[1]) for pick in reversed(picks) if pick.straight_min), None)
    return replace(step, time=step.time[kept], settlement=step.settlement[kept], straight_min=window)


def at_times(step: LoadStep, minutes: Sequence[float]) -> np.ndarray:
    """For each time, which of the step's readings were taken at it."""
    return np.isclose(step.time, np.array(minutes)[:, None], rtol=0.005)


def set_values(results: list[Result], sample: Sample, picks: Sequence[Pick], used: set[str]) -> list[Result]:
    """The results with each picked value in place, and the automatic one beside it."""
    for pick in picks:
        for index, result in enumerate(results) if pick.parameter else ():
            same = (
                result.parameter == pick.parameter and pick.method in (None, result.method) and pick.step == result.step
            )
            if same and pick.matches(sample, result.specimen, result.place):
                used.add(pick.origin)
                automatic = result.automatic if result.note.startswith("picked") else result.value
                results[index] = result._replace(
                    value=pick.value, text="", low=None, high=None, status="ok", note=pick.note, automatic=automatic
                )
    return results
