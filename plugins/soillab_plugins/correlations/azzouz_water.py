from collections.abc import Iterator

from soillab.plugin import Result, SampleData, correlation
from soillab_plugins.correlations._linear import linear_cc


@correlation(title="Cc from water content", reference="Azzouz, Krizek and Corotis (1976)")
def azzouz_water(sample: SampleData) -> Iterator[Result]:
    """Cc = 0.01 (w − 5)."""
    return linear_cc(sample, "azzouz_water", "water_content", slope=0.01, origin=5)
