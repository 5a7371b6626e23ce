"""Classes, against the rules of each standard, and correlations against their formulas."""

import pytest
from pytest import approx

from soillab_plugins.classification.aashto import group, group_index
from soillab_plugins.classification.usda import texture

HEADER = "Sample | LL | PL | LL oven dried | " + " | ".join(
    f"Passing {size} mm" for size in (19, 4.75, 2, 0.425, 0.15, 0.075)
)
SOILS = {
    " |  |  | 100 | 100 | 60 | 15 | 7 | 3": ("SW", "Well-graded sand"),
    " |  |  | 100 | 100 | 100 | 60 | 10 | 2": ("SP", "Poorly graded sand"),
    "NP | NP |  | 100 | 100 | 100 | 60 | 20 | 8": ("SP-SM", "Poorly graded sand with silt"),
    "40 | 20 |  | 100 | 30 | 22 | 15 | 11 | 8": ("GP-GC", "Poorly graded gravel with clay and sand"),
    "25 | 19 |  | 100 | 40 | 35 | 30 | 25 | 20": ("GC-GM", "Silty, clayey gravel with sand"),
    "25 | 19 |  | 100 | 100 | 100 | 100 | 95 | 90": ("CL-ML", "Silty clay"),
    "50 | 28 |  | 100 | 70 | 65 | 60 | 57 | 55": ("CH", "Gravelly fat clay with sand"),
    "60 | 40 | 40 | 100 | 100 | 100 | 100 | 95 | 80": ("OH", "Organic silt with sand"),
    "32 | 21 | 21 | 100 | 100 | 100 | 100 | 100 | 100": ("OL", "Organic clay"),
}


def test_uscs(lab):
    done = lab(HEADER + "".join(f"\nS{number} | {row}" for number, row in enumerate(SOILS)))
    assert list(zip(done.samples.uscs, done.samples.uscs_name)) == list(SOILS.values())


@pytest.mark.parametrize(
    ("soil", "name", "uncapped", "capped"),
    [
        ((45, 25, 10, 0, 0), "A-1-a", 0, 0),
        ((80, 45, 20, 20, 5), "A-1-b", 0, 0),
        ((100, 80, 8, 0, 0), "A-3", 0, 0),
        ((100, 80, 30, 50, 30), "A-2-7", 3, 3),
        ((100, 90, 55, 40, 25), "A-6", 10, 10),
        ((100, 90, 80, 90, 50), "A-7-5", 46, 20),
        ((100, 90, 60, 25, 1), "A-4", 0, 5),
        ((100, 90, 60, 45, 8), "A-5", 5, 6),
    ],
)
def test_aashto(soil, name, uncapped, capped):
    assert (group(*soil), group_index(name, *soil[2:]), group_index(name, *soil[2:], capped=True)) == (
        name,
        uncapped,
        capped,
    )


def test_the_middle_of_each_usda_class():
    middles = {
        "sand": (92, 3),
        "loamy sand": (82, 6),
        "sandy loam": (65, 10),
        "loam": (42, 18),
        "silt loam": (20, 15),
        "silt": (7, 6),
        "sandy clay loam": (60, 27),
        "clay loam": (32, 34),
        "silty clay loam": (10, 34),
        "sandy clay": (52, 42),
        "silty clay": (7, 47),
        "clay": (20, 60),
    }
    assert [texture(*each) for each in middles.values()] == list(middles)


def test_plasticity_swelling_activity_and_estimates_of_cc(lab):
    done = lab("LL | 52\nPL | 30\nClay (%) | 44\nWater content | 45\ne0 | 1.25\nCc | 1.5")
    assert (done.value("plasticity_class"), done.value("activity")) == ("high", 0.5)
    assert [done.value("swell_potential", method=name) for name in ("holtz_gibbs", "chen")] == ["medium", "high"]
    estimates = done.rows("cc_estimate").set_index("method").value.to_dict()
    assert estimates == approx(
        {"terzaghi_peck": 0.378, "terzaghi_peck_remoulded": 0.294, "azzouz_water": 0.4, "azzouz_e0": 0.4}
    )
    assert (done.value("cc"), len(done.found("far_from_correlation"))) == (1.5, 1)
