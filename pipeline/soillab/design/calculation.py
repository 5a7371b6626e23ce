"""One profile worked through: stresses, settlements, times, preloading and drains."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from soillab.design.case import CaseError, Drains
from soillab.design.consolidation import YEAR, Consolidation, Stage, Stratum, consolidate, mean_cv
from soillab.design.drains import (
    INFLUENCE,
    blanket_thickness,
    influence_diameter,
    radial_rate,
    required_discharge,
    well_resistance,
)
from soillab.design.profile import Profile, Slices
from soillab.design.settlement import secondary_strain, surcharge_ratio
from soillab.soil.results import Severity

END_OF_PRIMARY = 0.95
WIDEST_SPACING = 10.0


class Row(NamedTuple):
    """A row of the `design` table."""

    case: str = ""
    pc_method: str = ""
    cv_method: str = ""
    pattern: str = "none"
    spacing_m: float | None = None
    ch_over_cv: float | None = None
    depth_m: float | None = None
    time_days: float | None = None
    degree_pct: float | None = None
    quantity: str = ""
    value: float | None = None
    unit: str = ""
    layer: int | None = None
    subject: str = ""
    status: str = "ok"
    note: str = ""

    def of(self, quantity: str, value: float, unit: str, **where: float | int | str) -> "Row":
        return self._replace(quantity=quantity, value=float(value), unit=unit, **where)  # type: ignore[arg-type]


@dataclass
class Calculation:
    """`problems` are (severity, code, message), each starting with its key."""

    profile: Profile
    problems: list[tuple[Severity, str, str]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.case = self.profile.case
        self.clay = [part for part in self.profile.slices if part.compressible]

    def settlement(self, multiple: float = 1.0) -> float:
        return sum(self.profile.primary(part, multiple) for part in self.clay)

    def final_rows(self) -> Iterator[Row]:
        profile = self.profile
        yield Row().of("net_pressure", profile.pressure, "kPa")
        for depth in self.case.depths_m:
            yield Row().of("initial_effective_stress", profile.initial(np.array([depth]))[0], "kPa", depth_m=depth)
            yield Row().of("stress_increase", profile.increase(np.array([depth]))[0], "kPa", depth_m=depth)
        kinds: dict[str, list[tuple[Slices, float | None]]] = {
            "immediate_settlement": [(part, profile.immediate(part)) for part in profile.slices],
            "primary_settlement": [(part, profile.primary(part)) for part in self.clay],
            "primary_settlement_mv": [
                (part, profile.by_mv(part)) for part in self.clay if all(each.layer.mv for each in self.clay)
            ],
        }
        for quantity, shares in kinds.items():
            if given := [(part.number, share) for part, share in shares if share is not None]:
                yield Row().of(quantity, sum(share for _, share in given), "m")
                yield from (Row().of(f"layer_{quantity}", share, "m", layer=number) for number, share in given)
        for part in self.clay:
            if part.layer.e0 and profile.primary(part) > 0.8 * (part.base - part.top) * part.layer.e0 / (
                1 + part.layer.e0
            ):
                raise CaseError(
                    f"layer[{part.number}]: the load would squeeze out nearly all of its voids; "
                    "check its stresses and Cc"
                )

    @property
    def has_time(self) -> bool:
        return bool(self.clay) and all(part.layer.cv for part in self.clay) and self.profile.pressure != 0

    def solve(self, variant: Row) -> Consolidation:
        """The profile without drains, or with those of a row's pattern, spacing and ch / cv."""
        strata = [
            Stratum(part.top, part.base, part.layer.cv or 0.0, self.profile.secant_mv(part)) for part in self.clay
        ]
        if self.case.layering == "mean_cv":
            mv = float(np.average([each.mv for each in strata], weights=[each.base - each.top for each in strata]))
            strata = [
                Stratum(
                    strata[0].top, strata[0].top + sum(each.base - each.top for each in strata), mean_cv(strata), mv
                )
            ]
        if variant.spacing_m and (drains := self.case.drains):
            tip, drained = drains.length_m or math.inf, []
            influence = influence_diameter(variant.spacing_m, variant.pattern)
            for each in strata:
                ch = each.cv * (variant.ch_over_cv or 1.0)
                well = well_resistance(
                    self._kh(ch, each.mv), self._drain_path(drains), drains.discharge_m3_yr or math.inf
                )
                rate = radial_rate(ch, influence, drains.diameter_m, drains.smear_ratio, drains.kh_over_ks, well)
                parts = (
                    each._replace(base=min(each.base, tip), radial_rate=rate),
                    each._replace(top=max(each.top, tip)),
                )
                drained += [part for part in parts if part.base > part.top + 1e-6]
            strata = drained
        total = sum(each.share for each in self.case.stage)
        stages = [Stage(each.start_days, each.end_days, each.share / total) for each in self.case.stage]
        return consolidate(
            strata, self.case.drainage or "both", self.profile.increase, stages or [Stage(0, self.case.load.ramp_days)]
        )

    def time_rows(self) -> Iterator[Row]:
        drains, variants = self.case.drains, [Row()]
        if drains:
            sweep = product(drains.pattern, drains.spacing_m, drains.ch_over_cv)
            variants += [Row(pattern=pattern, spacing_m=spacing, ch_over_cv=ratio) for pattern, spacing, ratio in sweep]
            for pattern, ratio in product(drains.pattern, drains.ch_over_cv) if drains.target_days else ():
                yield from self._spacing(drains, Row(pattern=pattern, ch_over_cv=ratio))
        for variant in variants:
            try:
                solution = self.solve(variant)
            except ValueError as reason:
                self.problems.append(
                    ("error", "out_of_range", f"drains.spacing_m: at {variant.spacing_m:g} m {reason}")
                )
                continue
            yield from self._course(variant, solution)
            if drains and variant.spacing_m:
                yield from self._drain_checks(drains, variant, solution)

    def _course(self, variant: Row, solution: Consolidation) -> Iterator[Row]:
        case, final = self.case, self.settlement()
        for days in case.times_days:
            degree = float(solution.degree(days))
            yield variant.of("degree", 100 * degree, "%", time_days=days)
            yield variant.of("settlement_at_time", degree * final, "m", time_days=days)
            for depth, pressure in zip(case.depths_m, solution.excess_pressure(days, case.depths_m)):
                yield variant.of("excess_pore_pressure", pressure, "kPa", time_days=days, depth_m=depth)
        for percent in case.degrees_pct:
            yield variant.of("time_to_degree", solution.time_to(percent / 100), "days", degree_pct=percent)
        if creeping := [part for part in self.clay if part.layer.c_alpha and part.layer.e0]:
            start, life = solution.time_to(END_OF_PRIMARY), case.design_life_years * YEAR
            shares = [
                secondary_strain(p.layer.c_alpha or 0, p.layer.e0 or 0, start, life) * (p.base - p.top)
                for p in creeping
            ]
            yield variant.of("secondary_settlement", sum(shares), "m", time_days=life)
            for part, share in zip(creeping, shares):
                yield variant.of("layer_secondary_settlement", share, "m", time_days=life, layer=part.number)
        if case.preload:
            try:
                ratio = surcharge_ratio(self.settlement, float(solution.degree(case.preload.days)))
                yield variant.of("surcharge", ratio * self.profile.pressure, "kPa", time_days=case.preload.days)
            except ValueError as reason:
                which = f"with drains at {variant.spacing_m:g} m" if variant.spacing_m else "without drains"
                self.problems.append(
                    ("warning" if case.drains else "error", "unreachable_target", f"preload.days: {which} {reason}")
                )

    def _spacing(self, drains: Drains, variant: Row) -> Iterator[Row]:
        days, target = drains.target_days or 0.0, drains.target_degree_pct

        def shortfall(spacing: float) -> float:
            return target - 100 * float(self.solve(variant._replace(spacing_m=spacing)).degree(days))

        closest = max(2 * drains.smear_ratio, 5) * drains.diameter_m / INFLUENCE[variant.pattern]
        if shortfall(closest) > 0:
            message = (
                f"drains.target_days: {target:g} % is not reached in {days:g} days even at a spacing of {closest:.2f} m"
            )
            self.problems.append(("error", "unreachable_target", message))
        elif shortfall(WIDEST_SPACING) <= 0:
            message = (
                f"drains.target_days: {target:g} % is reached in {days:g} days with drains over "
                f"{WIDEST_SPACING:g} m apart, or none"
            )
            self.problems.append(("info", "unreachable_target", message))
        else:
            spacing = brentq(shortfall, closest, WIDEST_SPACING, xtol=1e-4)
            yield variant.of("drain_spacing", spacing, "m", time_days=days, degree_pct=target)

    def _kh(self, ch: float, mv: float) -> float:
        """Horizontal permeability [m/yr]."""
        return ch * mv / 1000 * self.case.water_unit_weight

    def _drain_path(self, drains: Drains) -> float:
        """How far water runs along a drain: half of it, if it reaches a layer that drains its foot."""
        base = self.clay[-1].base
        length = min(drains.length_m or base, base) - self.clay[0].top
        return length / 2 if (self.case.drainage or "both") == "both" and (drains.length_m or base) >= base else length

    def _drain_checks(self, drains: Drains, variant: Row, solution: Consolidation) -> Iterator[Row]:
        kh = max(
            self._kh((part.layer.cv or 0) * (variant.ch_over_cv or 1), self.profile.secant_mv(part))
            for part in self.clay
        )
        half = solution.time_to(0.5)
        inflow = 0.5 * abs(self.settlement()) / half  # m a day, on average up to half of the settlement
        carried = inflow * YEAR * math.pi * influence_diameter(variant.spacing_m or 0, variant.pattern) ** 2 / 4
        needed = max(required_discharge(kh, self._drain_path(drains)), carried)
        yield variant.of("required_discharge", needed, "m3/yr")
        if drains.discharge_m3_yr and drains.discharge_m3_yr < needed:
            self.problems.append(
                (
                    "warning",
                    "design_check",
                    f"drains.discharge_m3_yr: at {variant.spacing_m:g} m a drain should carry {needed:.3g}",
                )
            )
        if blanket := drains.blanket:
            thickness = blanket_thickness(inflow / 86400, blanket.half_width_m, blanket.k_m_s)
            yield variant.of("required_blanket_thickness", thickness, "m")
            if blanket.thickness_m and blanket.thickness_m < thickness:
                message = (
                    f"drains.blanket.thickness_m: with drains at {variant.spacing_m:g} m it should be {thickness:.2f}"
                )
                self.problems.append(("warning", "design_check", message))
