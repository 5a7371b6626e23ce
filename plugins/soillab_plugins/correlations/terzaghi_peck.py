from collections.abc import Iterator

from soillab.plugin import Result, SampleData, correlation
from soillab_plugins.correlations._linear import linear_cc


@correlation(title="Cc from LL, undisturbed", reference="Terzaghi and Peck (1967)")
def terzaghi_peck(sample: SampleData) -> Iterator[Result]:
    """Cc = 0.009 (LL − 10), for normally consolidated clay of low to medium sensitivity."""
    return linear_cc(sample, "terzaghi_peck", "liquid_limit", slope=0.009, origin=10)
