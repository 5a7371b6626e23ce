from collections.abc import Iterator

from soillab.plugin import Parameter, Result, SampleData, classifier

CLASSES = ((35, "low"), (50, "intermediate"), (70, "high"), (90, "very high"), (float("inf"), "extremely high"))


@classifier(
    title="Plasticity class",
    reference="BS 5930:1999",
    parameters=[Parameter("plasticity_class", "Plasticity", title_id="Plastisitas", kind="text")],
)
def plasticity_class(sample: SampleData) -> Iterator[Result]:
    """By the liquid limit."""
    liquid, index = sample.get("liquid_limit"), sample.get("plasticity_index")
    if index and index.text == "NP":
        yield sample.result("plasticity_class", "non-plastic", "bs5930", index)
    elif liquid and liquid.value:
        yield sample.result(
            "plasticity_class", next(name for below, name in CLASSES if liquid.value < below), "bs5930", liquid
        )
