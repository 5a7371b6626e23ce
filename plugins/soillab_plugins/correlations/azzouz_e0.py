from collections.abc import Iterator

from soillab.plugin import Result, SampleData, correlation
from soillab_plugins.correlations._linear import linear_cc


@correlation(title="Cc from e0", reference="Azzouz, Krizek and Corotis (1976)")
def azzouz_e0(sample: SampleData) -> Iterator[Result]:
    """Cc = 0.40 (e0 − 0.25)."""
    return linear_cc(sample, "azzouz_e0", "e0", slope=0.40, origin=0.25)
