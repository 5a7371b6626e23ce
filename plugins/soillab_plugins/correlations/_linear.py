from collections.abc import Iterator

from soillab.plugin import Result, SampleData


def linear_cc(sample: SampleData, method: str, parameter: str, slope: float, origin: float) -> Iterator[Result]:
    """`cc_estimate` = slope × (parameter − origin), where that is positive and the soil is not known to be non-
    plastic.
    """
    given, index = sample.get(parameter), sample.get("plasticity_index")
    if given and given.value and given.value > origin and not (index and index.text == "NP"):
        yield sample.result("cc_estimate", slope * (given.value - origin), method, given)
