from collections.abc import Iterator

from soillab.plugin import Result, SampleData, correlation
from soillab_plugins.correlations._linear import linear_cc


@correlation(title="Cc from LL, remoulded", reference="Skempton (1944), in Terzaghi and Peck (1967)")
def terzaghi_peck_remoulded(sample: SampleData) -> Iterator[Result]:
    """Cc = 0.007 (LL − 10)."""
    return linear_cc(sample, "terzaghi_peck_remoulded", "liquid_limit", slope=0.007, origin=10)
