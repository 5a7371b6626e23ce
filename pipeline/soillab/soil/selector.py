"""Naming samples in a TOML file."""

from soillab.settings import Section
from soillab.soil.results import Sample, name_key


class Selector(Section):
    """Some parts of a sample's identity. What is left out matches anything."""

    site: str | None = None
    borehole: str | None = None
    depth_m: float | None = None
    sample: str | None = None
    treatment: str | None = None

    def selects(self, sample: Sample) -> bool:
        names = ("site", "borehole", "sample", "treatment")
        same = all(
            (own := getattr(self, name)) is None or name_key(own) == name_key(getattr(sample, name)) for name in names
        )
        deep = self.depth_m is None or (sample.depth_m is not None and abs(sample.depth_m - self.depth_m) < 0.0051)
        return same and deep
