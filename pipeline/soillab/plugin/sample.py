"""One sample as derivations, correlations, classifiers and checks see it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

from soillab.settings import Checks
from soillab.soil.compression import CompressionTest
from soillab.soil.grading import Grading
from soillab.soil.results import REPORTED, Finding, Result, Sample, join_places


def combine(results: Sequence[Result], prefer: str = "") -> Result | None:
    """One value for repeats: by the preferred method if it answers, and from readings rather than as reported."""
    answered = [result for result in results if result.status != "undetermined"]
    if not answered:
        return None
    best = min(answered, key=lambda each: (each.method != prefer, each.method == REPORTED, each.status != "ok"))
    repeats = [result for result in answered if result.method == best.method]
    if best.method == REPORTED:  # a figure printed for the whole sample goes before those of its specimens
        repeats = [result for result in repeats if not result.specimen] or repeats
    if len(repeats) == 1:
        return repeats[0]
    values = [result.value for result in repeats if result.value is not None]
    doubts = [result.note for result in repeats if result.status == "doubtful"]
    doubts += ["repeats disagree"] if len({result.text for result in repeats}) > 1 else []
    place = join_places(result.place for result in repeats)
    value, text = (fmean(values), "") if values else (None, best.text)
    return Result(best.parameter, value, best.method, text, stress_kpa=best.stress_kpa, place=place).doubted(*doubts)


@dataclass
class SampleData:
    """A sample's results so far. `neighbours` are the other samples of its borehole, depth and treatment."""

    sample: Sample = Sample()
    results: list[Result] = field(default_factory=list)
    gradings: list[Grading] = field(default_factory=list)
    tests: list[CompressionTest] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    checks: Checks = field(default_factory=Checks)
    preferred: Mapping[str, str] = field(default_factory=dict)
    neighbours: Sequence["SampleData"] = ()

    def __post_init__(self) -> None:
        self._positions: dict[str, list[int]] = defaultdict(list)
        results, self.results = self.results, []
        self.add(results)

    def add(self, results: Iterable[Result]) -> None:
        for result in results:
            self._positions[result.parameter].append(len(self.results))
            self.results.append(result)

    def every(self, parameter: str, test: CompressionTest | None = None) -> list[Result]:
        """Each result of a parameter, by any method; with `test`, only that specimen's."""
        results = [self.results[index] for index in self._positions.get(parameter, ())]
        return [
            each
            for each in results
            if not test or (each.specimen, each.place.source) == (test.specimen, test.place.source)
        ]

    def get(self, parameter: str, nearby: bool = False) -> Result | None:
        """The sample's value, repeats combined. With `nearby`, a neighbour's where it has none, and that is noted."""
        own = combine([each for each in self.every(parameter) if each.step is None], self.preferred.get(parameter, ""))
        for neighbour in self.neighbours if nearby and own is None else ():
            if found := neighbour.get(parameter):
                self._joined(neighbour, found)
                return found
        return own

    def grading(self, nearby: bool = False) -> Grading | None:
        """The sample's fullest grading curve."""
        for each in (self, *(self.neighbours if nearby else ())):
            if each.gradings:
                grading = max(each.gradings, key=lambda grading: len(grading.size_mm))
                if each is not self:
                    self._joined(each, grading)
                return grading
        return None

    def result(
        self, parameter: str, value: float | str | None, method: str, *basis: Result | Grading | None, **more: Any
    ) -> Result:
        """A number, a class, or with None an undetermined result, that rests on `basis` and shares its doubts."""
        parts = [each for each in basis if each is not None]
        doubts = [doubt for each in parts if isinstance(each, Grading) for doubt in each.doubts]
        doubts += [
            f"rests on a doubtful {each.parameter}"
            for each in parts
            if isinstance(each, Result) and each.status == "doubtful"
        ]
        stated: dict[str, Any] = (
            {"text": value}
            if isinstance(value, str)
            else {"status": "undetermined"}
            if value is None
            else {"value": float(value)}
        )
        stated |= {"method": method, "place": join_places(each.place for each in parts)} | more
        return Result(parameter, **stated).doubted(*doubts)

    def warn(self, code: str, message: str, *about: Result | Grading, doubt: Sequence[str] = ()) -> None:
        """A warning about these results. The sample's parameters named in `doubt` become doubtful."""
        self.findings.append(Finding("warning", code, message, join_places(each.place for each in about), self.sample))
        for index in (index for parameter in doubt for index in self._positions.get(parameter, ())):
            self.results[index] = self.results[index].doubted(code.replace("_", " "))

    def _joined(self, neighbour: "SampleData", found: Result | Grading) -> None:
        message = f"joined with the tests of {neighbour.sample}, another sample from the same depth."
        if not any(finding.message == message for finding in self.findings):
            self.findings.append(Finding("info", "assumed_value", message, found.place, self.sample))
