"""Swelling potential. The published classes overlap; a soil in two of them is given the higher."""

from collections.abc import Iterator

from soillab.plugin import Parameter, Result, SampleData, classifier

PARAMETER = Parameter(
    "swell_potential", "Swelling potential", title_id="Potensi pengembangan", kind="text", prefer="holtz_gibbs"
)
CLASSES = ("low", "medium", "high", "very high")


def _by_index(sample: SampleData, method: str, starts: tuple[float, float, float]) -> Iterator[Result]:
    if index := sample.get("plasticity_index"):
        value = index.value or 0.0
        level = (value >= starts[0]) + (value >= starts[1]) + (value > starts[2])
        yield sample.result("swell_potential", CLASSES[level], method, index, note=f"PI {value:.0f}")


@classifier(title="Swelling potential, Holtz and Gibbs", reference="Holtz and Gibbs (1956)", parameters=[PARAMETER])
def holtz_gibbs(sample: SampleData) -> Iterator[Result]:
    """By PI: low under 18, medium 15 to 28, high 25 to 41, very high over 35."""
    return _by_index(sample, "holtz_gibbs", (15, 25, 35))


@classifier(title="Swelling potential, Chen", reference="Chen (1988)", parameters=[PARAMETER])
def chen(sample: SampleData) -> Iterator[Result]:
    """By PI: low 0 to 15, medium 10 to 35, high 20 to 55, very high over 35."""
    return _by_index(sample, "chen", (10, 20, 35))
