"""Every p'c and cv method on one specimen, with the indices of its curve."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from soillab.errors import Undetermined
from soillab.interpret.estimates import Answer, Subject, alternatives, answer
from soillab.interpret.picks import Pick, at_times, picked_curve, picked_step, set_values
from soillab.interpret.reduce import Outcome
from soillab.plugin.registry import Bound, Registry
from soillab.soil import water
from soillab.soil.compression import CompressionTest
from soillab.soil.curve import CompressionCurve, Loop
from soillab.soil.geometry import Line
from soillab.soil.results import Finding, Result, Sample
from soillab.soil.step import MINUTES_A_YEAR, LoadStep


def interpret(outcome: Outcome, registry: Registry, picks: Sequence[Pick]) -> Outcome:
    """Add what the methods make of an outcome's specimens, short of those that need the in-situ stress."""
    set_values(outcome.results, outcome.record.sample, picks, outcome.picks_used)
    for test in outcome.tests:
        specimen = Specimen(test, outcome.record.sample, registry, picks, outcome.findings, outcome.picks_used)
        with np.errstate(all="ignore"):
            methods = [method for method in registry.of("preconsolidation") if not method.plugin.in_situ]
            outcome.results += [*specimen.indices(), *specimen.yield_stresses(methods), *specimen.rates()]
            outcome.results += specimen.reload_stresses()
    return outcome


@dataclass
class Specimen:
    """One compression test under the engineer's picks."""

    test: CompressionTest
    sample: Sample
    registry: Registry
    picks: Sequence[Pick]
    findings: list[Finding] = field(default_factory=list)
    used: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.picks = [pick for pick in self.picks if pick.matches(self.sample, self.test.specimen, self.test.place)]
        self.numbers = list(self.test.numbers or range(1, len(self.test.curve.stress) + 1))

    def picked(self, subject: Subject, method: str | None) -> tuple[Subject, list[Pick]]:
        """A curve or step as one method is to see it, and the picks that made it so."""
        picks = [pick for pick in self.picks if pick.method in (None, method)]
        if isinstance(subject, CompressionCurve):
            picks = [pick for pick in picks if pick.acts_on("curve") and set(pick.leave_out_steps) <= set(self.numbers)]
            return picked_curve(subject, self.numbers, picks) if picks else subject, picks
        picks = [pick for pick in picks if pick.acts_on("step") and pick.step == subject.number]
        picks = [pick for pick in picks if at_times(subject, pick.leave_out_min).any(axis=1).all()]
        return picked_step(subject, picks) if picks else subject, picks

    def indices(self) -> Iterator[Result]:
        """Cc, Cs and Cr; for a curve of strain alone, their ratios to 1 + e0."""
        curve = self.test.curve
        chosen, picks = self.picked(curve, None)
        assert isinstance(chosen, CompressionCurve)
        for name, index in (("cc", _cc), ("cs", _cs), ("cr", _cr)):
            blank = Result(
                f"{name}_ratio" if curve.strain_only else name,
                method="curve",
                specimen=self.test.specimen,
                place=self.test.place,
            )
            result = _index(blank, index, chosen).doubted(*self.test.doubts, *self.test.e0_doubts)
            automatic = _index(blank, index, curve).value if picks else result.value
            if automatic != result.value:
                result = self._marked(result, picks, automatic)
            yield from set_values([result], self.sample, self.picks, self.used)

    def yield_stresses(self, methods: Sequence[Bound], sigma_v0: float | None = None) -> Iterator[Result]:
        curve = replace(self.test.curve, sigma_v0=sigma_v0) if sigma_v0 else self.test.curve
        others = alternatives(curve) if methods else []
        for method in methods:
            blank = Result("pc", method=method.name, specimen=self.test.specimen, place=self.test.place)
            yield self._ask(method, curve, others, blank, self.test.doubts)[0]

    def reload_stresses(self) -> Iterator[Result]:
        """Each method on each reloading that passes the stress it was unloaded from, which is then the true answer."""
        for loop in self.test.curve.loops:
            stress = loop.reloading.loading.stress
            if len(stress) < 3 or stress[-1] < 1.05 * loop.stress:
                continue
            others = alternatives(loop.reloading)
            blank = Result(
                "pc_reload",
                step=self.numbers[loop.step - 1],
                stress_kpa=loop.stress,
                specimen=self.test.specimen,
                place=self.test.place,
            )
            for method in self.registry.of("preconsolidation"):
                found = answer(method, loop.reloading, others, self.registry)
                yield self._result(method, found, blank._replace(method=method.name), self.test.doubts)

    def rates(self) -> Iterator[Result]:
        """cv of each step by each method, with what else the method gives, and k = cv mv γw."""
        for step in self.test.steps:
            others, doubts = alternatives(step), self.test.step_doubts.get(step.number, ())
            place = self.test.step_places.get(step.number, self.test.place)
            for method in self.registry.of("consolidation_rate"):
                blank = Result(
                    "cv",
                    None,
                    method.name,
                    step=step.number,
                    stress_kpa=step.stress_kpa,
                    specimen=self.test.specimen,
                    place=place,
                )
                cv, found = self._ask(method, step, others, blank, doubts)
                yield cv
                if found.estimate and cv.value == found.estimate.value:
                    for name, extra in found.estimate.extras:
                        yield cv._replace(parameter=name, value=float(extra), low=None, high=None, automatic=None)
                if cv.value and step.mv and step.mv > 0:
                    factor = step.mv / 1000 * water.UNIT_WEIGHT / (MINUTES_A_YEAR * 60)
                    value, low, high, automatic = (
                        each and each * factor for each in (cv.value, cv.low, cv.high, cv.automatic)
                    )
                    yield cv._replace(parameter="k", value=value, low=low, high=high, automatic=automatic)

    def _ask(
        self,
        method: Bound,
        subject: CompressionCurve | LoadStep,
        others: list[Subject],
        blank: Result,
        doubts: Sequence[str],
    ) -> tuple[Result, Answer]:
        found = answer(method, subject, others, self.registry)
        result = self._result(method, found, blank, doubts)
        if self.picks:
            chosen, picks = self.picked(subject, method.name)
            if picks:
                found = answer(method, chosen, alternatives(chosen), self.registry)
                result = self._marked(self._result(method, found, blank, doubts), picks, result.value)
            result = set_values([result], self.sample, self.picks, self.used)[0]
        return result, found

    def _result(self, method: Bound, found: Answer, blank: Result, doubts: Sequence[str]) -> Result:
        if (
            found.failure
            and (failed := method.failed(found.failure, self.test.place, self.sample)) not in self.findings
        ):
            self.findings.append(failed)
        if found.estimate is None:
            return blank._replace(status="undetermined", note=found.reason)
        result = blank._replace(value=float(found.estimate.value), low=found.low, high=found.high)
        return result.doubted(*found.doubts, *doubts)

    def _marked(self, result: Result, picks: list[Pick], automatic: float | None) -> Result:
        self.used.update(pick.origin for pick in picks)
        return result._replace(automatic=automatic, note="").noted(*(pick.note for pick in picks), result.note)


def _index(
    blank: Result, index: Callable[[CompressionCurve], tuple[list[float], list[str]]], curve: CompressionCurve
) -> Result:
    """`index` gives the slope, then the other slopes that could be defended, and its doubts."""
    try:
        slopes, doubts = index(curve)
    except Undetermined as reason:
        return blank._replace(status="undetermined", note=str(reason))
    doubts += ["the branch does not slope the way it should"] if slopes[0] <= 0 else []
    return blank._replace(value=slopes[0] + 0.0, low=min(slopes), high=max(slopes)).doubted(*doubts)


def _cc(curve: CompressionCurve) -> tuple[list[float], list[str]]:
    line, points = curve.virgin_line, curve.virgin_points
    slopes = [-line.slope]
    for other in alternatives(curve):
        try:
            slopes.append(-other.virgin_line.slope)  # type: ignore[union-attr]
        except Undetermined:
            continue
    doubts = ["the curve is still steepening at the last load"] if curve.steepening else []
    doubts += ["the test has only two loading steps"] if len(curve.loading.x) < 3 else []
    return slopes, doubts + _coarse(curve, curve.loading.y[points])


def _cs(curve: CompressionCurve) -> tuple[list[float], list[str]]:
    if curve.unloading is None:
        raise Undetermined("the test has no unloading step above zero stress")
    x, y = curve.unloading
    steps = [-float(dy / dx) for dx, dy in zip(np.diff(x), np.diff(y)) if dx]
    return [-curve.unloading.chord().slope, *steps], _coarse(curve, y)


def _cr(curve: CompressionCurve) -> tuple[list[float], list[str]]:
    """From the loop with the most reloading points below the stress it was unloaded from."""

    def short(loop: Loop) -> int:
        return int((loop.reloading.loading.stress < 0.98 * loop.stress).sum())

    loop = max(curve.loops, key=short, default=None)
    if loop is None or not short(loop):
        raise Undetermined("the test has no reloading branch")
    branch = loop.reloading.loading
    if short(loop) > 1:
        x, y = branch.part(slice(short(loop)))
        return [-Line.fit(x, y).slope, *(-np.diff(y) / np.diff(x)).tolist()], _coarse(curve, y)
    if len(branch.x) < 2 or branch.stress[1] > 1.02 * loop.stress:
        raise Undetermined("the first reloading step already passes the stress it was unloaded from")
    # Whatever lies below the void ratio at which unloading began is virgin compression.
    y = np.array([branch.y[0], max(branch.y[1], loop.unloading.y[0])])
    return [-Line.fit(branch.x[:2], y).slope], ["no reloading point lies below the stress it was unloaded from"]


def _coarse(curve: CompressionCurve, void_ratios: np.ndarray) -> list[str]:
    return (
        ["the readings are rounded too coarsely for so small a change"]
        if np.ptp(void_ratios) < 5 * curve.resolution
        else []
    )
