from collections.abc import Iterator

from soillab.plugin import Parameter, Result, SampleData, classifier


@classifier(
    title="USDA texture",
    reference="USDA Soil Survey Manual",
    parameters=[Parameter("usda", "USDA texture", title_id="Tekstur USDA", kind="text")],
)
def usda(sample: SampleData) -> Iterator[Result]:
    """From sand, silt and clay, divided at 0.05 and 0.002 mm, as percentages of the soil that passes 2 mm."""
    grading = sample.grading()
    earth, finer, clay = (grading.passing(size) if grading else None for size in (2.0, 0.05, 0.002))
    if earth and finer is not None and clay is not None:
        sand, clay = 100 - 100 * finer / earth, 100 * clay / earth
        note = f"sand {sand:.0f} %, silt {100 - sand - clay:.0f} %, clay {clay:.0f} % of what passes 2 mm"
        yield sample.result("usda", texture(sand, clay), "triangle", grading, note=note)


def texture(sand: float, clay: float) -> str:
    silt = 100 - sand - clay
    if silt + 1.5 * clay < 15:
        return "sand"
    if silt + 2 * clay < 30:
        return "loamy sand"
    if clay >= 35 and sand > 45:
        return "sandy clay"
    if clay >= 40:
        return "silty clay" if silt >= 40 else "clay"
    if clay >= 20 and silt < 28 and sand > 45:
        return "sandy clay loam"
    if clay >= 27:
        return "silty clay loam" if sand <= 20 else "clay loam"
    if silt >= 50:
        return "silt" if silt >= 80 and clay < 12 else "silt loam"
    return "loam" if clay >= 7 and silt >= 28 and sand <= 52 else "sandy loam"
