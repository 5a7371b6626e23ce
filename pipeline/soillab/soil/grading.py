"""A particle size distribution."""

from dataclasses import dataclass, replace

import numpy as np

from soillab.soil.geometry import Array
from soillab.soil.results import Place, join_places


@dataclass(frozen=True)
class Grading:
    """Percent passing against size [mm], coarsest first. A `sedimentation` curve carries on from a sieved one.

    In a joined curve, the points finer than `sieved_to` come from `fine_place`.
    """

    size_mm: Array
    passing_pct: Array
    place: Place = Place()
    method: str = "sieve"
    sedimentation: bool = False
    doubts: tuple[str, ...] = ()
    specimen: str = ""
    dry_mass: float | None = None
    sieved_to: float = 0.0
    fine_place: Place = Place()

    def passing(self, size_mm: float) -> float | None:
        """Percent passing a size, by interpolation on log size. None beyond what the curve can tell."""
        sizes, passing = self.size_mm, self.passing_pct
        same_sieve = 1.02  # 0.074 and 0.075 mm, or 4.75 and 4.76 mm
        if size_mm > sizes[0] * same_sieve:
            return 100.0 if passing[0] >= 99.5 else None
        if size_mm < sizes[-1] / same_sieve:
            return 0.0 if passing[-1] <= 0 else None
        nearest = int(np.argmin(np.abs(np.log(sizes / size_mm))))
        if 1 / same_sieve <= sizes[nearest] / size_mm <= same_sieve:
            return float(passing[nearest])
        return float(np.interp(np.log(size_mm), np.log(sizes[::-1]), passing[::-1]))

    def size(self, passing_pct: float) -> float | None:
        """The size [mm] that this percentage passes, such as D10. Never extrapolated."""
        passing = np.minimum.accumulate(self.passing_pct)[::-1]
        if not passing[0] <= passing_pct <= passing[-1]:
            return None
        above = int(np.searchsorted(passing, passing_pct))
        pair = slice(max(above - 1, 0), above + 1)
        return float(np.exp(np.interp(passing_pct, passing[pair], np.log(self.size_mm[::-1][pair]))))

    def continued(self, fine: "Grading") -> "Grading":
        """This curve with the points of `fine` that lie below its finest sieve."""
        finer = fine.size_mm < self.size_mm[-1]
        return replace(
            self,
            size_mm=np.concatenate([self.size_mm, fine.size_mm[finer]]),
            passing_pct=np.concatenate([self.passing_pct, fine.passing_pct[finer]]),
            place=join_places([self.place, fine.place]),
            method=f"{self.method}+{fine.method}",
            doubts=self.doubts + fine.doubts,
            sieved_to=float(self.size_mm[-1]),
            fine_place=fine.place,
        )
