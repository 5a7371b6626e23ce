"""Design calculations against closed forms and published tables, and design cases as users write them."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from benchmarks.generate import generate, sheet
from soillab import design
from soillab.design import Stage, Stratum

YEAR = 365.25
CASE = """water_table_m = 0.0
drainage = "both"
{top}
[[layer]]
thickness_m = 10.0
unit_weight = 17.81
e0 = 1.0
cc = 0.4
cv = 2.0
{layer}
[load]
kind = "uniform"
pressure_kpa = 80.0
{rest}"""


def case(top="", layer="", rest=""):
    return CASE.format(top=top, layer=layer, rest=rest)


@pytest.mark.parametrize(
    ("degree", "factor"), [(0.1, 0.00785), (0.5, 0.1967), (0.6, 0.2864), (0.9, 0.8481), (0.99, 1.7813)]
)
def test_terzaghi_time_factors(degree, factor):
    assert design.time_factor(degree) == approx(factor, abs=6e-5)


@pytest.mark.parametrize(
    ("area", "depth", "share"),
    [
        (design.Strip(2), 1, 0.818),
        (design.Strip(2, offset=1), 1, 0.480),
        (design.Circle(2), 1, 0.646),
        (design.Rectangle(1, 1, 0.5, 0.5), 1, 0.1752),  # Newmark's corner value for m = n = 1
        (design.Embankment(crest=2, slope=1), 1, 2 * 0.4548),  # Osterberg's for a/z = b/z = 1
    ],
)
def test_influence_factors(area, depth, share):
    assert area.boussinesq(np.array([float(depth)]))[0] == approx(share, abs=6e-4)


def test_elastic_settlement_of_a_circle_on_a_half_space():
    edges = np.concatenate([[0], np.geomspace(1e-3, 1e5, 4000)])
    strain = design.elastic_strain(design.Circle(4), 100, (edges[1:] + edges[:-1]) / 2, 5000, 0.3)
    assert strain @ np.diff(edges) == approx(100 * 4 * (1 - 0.09) / 5000, rel=1e-3)


def test_primary_strain_of_normally_over_and_under_consolidated_clay():
    strains = [design.primary_strain(100, 900, 1.0, 0.4, 0.04, pc) for pc in (None, 10_000, 10**2.5, 10)]
    assert strains == approx([0.2, 0.02, 0.11, 0.4])


def test_two_layers_against_grays_closed_form():
    (h1, c1, m1), (h2, c2, m2) = (3.0, 4.0, 0.5), (5.0, 0.7, 1.6)
    a, b, contrast = h1 / c1**0.5, h2 / c2**0.5, m2 * c2**0.5 / (m1 * c1**0.5)

    def equation(x):
        return math.cos(a * x) * math.cos(b * x) - contrast * math.sin(a * x) * math.sin(b * x)

    grid = np.arange(1e-6, 40, 0.01)
    x = np.array(
        [brentq(equation, low, high) for low, high in zip(grid, grid[1:]) if equation(low) * equation(high) < 0]
    )
    lower = np.sin(a * x) / np.cos(b * x)
    mean = m1 * h1 * (1 - np.cos(a * x)) / (a * x) + m2 * h2 * lower * np.sin(b * x) / (b * x)
    square = m1 * h1 * (0.5 - np.sin(2 * a * x) / (4 * a * x)) + m2 * h2 * lower**2 * (
        0.5 + np.sin(2 * b * x) / (4 * b * x)
    )
    solved = design.consolidate([Stratum(0, h1, c1, m1), Stratum(h1, h1 + h2, c2, m2)], "top")
    for years in (0.1, 2.0, 30.0):
        decay = np.exp(-(x**2) * years)
        assert solved.degree(years * YEAR) == approx(1 - (mean**2 / square) @ decay / (m1 * h1 + m2 * h2), abs=2e-4)
        assert solved.excess_pressure(years * YEAR, h1)[0] == approx((mean / square * np.sin(a * x)) @ decay, abs=2e-3)


def test_a_ramp_against_olsons_solution_and_stages_by_superposition():
    layer, m = [Stratum(0, 2, 1.0)], np.pi * (np.arange(200) + 0.5)
    ramp = design.consolidate(layer, stages=[Stage(0, 0.5 * YEAR)])
    assert ramp.degree(0.3 * YEAR) == approx(
        0.3 / 0.5 * (1 - 2 / 0.3 * np.sum((1 - np.exp(-(m**2) * 0.3)) / m**4)), abs=1e-6
    )
    staged = design.consolidate(layer, stages=[Stage(0, 0, 0.4), Stage(0.6514 * YEAR, 0.6514 * YEAR, 0.6)])
    assert staged.degree(0.8481 * YEAR) == approx(0.4 * 0.9 + 0.6 * 0.5, abs=2e-4)


def test_sand_between_two_clays_drains_both():
    solved = design.consolidate([Stratum(0, 2, 1.0), Stratum(3, 4, 1.0)], "top")
    assert solved.time_to(0.9) == approx(0.8481 * YEAR, rel=1e-3)


def test_default_sublayers_have_converged_and_the_rest_of_a_case(lab):
    layer = "c_alpha = 0.02\nmv = 1.0\nelastic_modulus_kpa = 4000.0\npoisson = 0.25"
    done = lab({"a.design.toml": case(layer=layer)})
    # The integral of log10((8 z + 80) / 8 z) from 0 to 10 m is 20 log10 2.
    assert (
        done.design("primary_settlement")
        == done.design("layer_primary_settlement", layer=1)
        == approx(0.2 * 20 * math.log10(2), rel=2e-4)
    )
    assert (done.design("primary_settlement_mv"), done.design("immediate_settlement")) == approx(
        (0.8, 0.2 * 1.25 * 0.5 / 0.75)
    )
    assert done.design("secondary_settlement") == approx(0.1 * math.log10(50 / (1.129 * 12.5)), rel=1e-3)


def test_excavation_nets_the_load(lab):
    done = lab({"a.design.toml": case("depths_m = [5.0]", rest="excavation_m = 2.0")})
    assert done.design("stress_increase") == approx(80 - 2 * 17.81)


def test_drains_with_smear_and_well_resistance_and_their_checks(lab):
    drains = """[drains]
pattern = "square"
spacing_m = 2.0
diameter_mm = 200.0
smear_ratio = 2.0
kh_over_ks = 3.0
discharge_m3_yr = 2.0
target_days = 200.0
target_degree_pct = {}
blanket = {{ k_m_s = 1e-5, half_width_m = 20.0, thickness_m = 0.5 }}"""
    n, kh = 11.28, 2 * (0.2 * 20 * math.log10(2) / 800) * 9.81
    mu = n**2 / (n**2 - 1) * math.log(n) - 0.75 + 0.25 / n**2 + 2 * math.log(2) + 2 * math.pi * 25 * kh / 6
    degree = 100 * (
        1 - math.exp(-16 * 200 / YEAR / (2.256**2 * mu)) * (1 - math.sqrt(4 * 2 * 200 / YEAR / 25 / math.pi))
    )
    done = lab({"a.design.toml": case("times_days = [200]", rest=drains.format(degree))})
    assert (done.design("degree", pattern="square"), done.design("drain_spacing")) == approx((degree, 2.0), rel=1e-3)
    assert done.design("required_discharge") >= 5 * kh * 25 * 0.999
    half = done.design("time_to_degree", pattern="square", degree_pct=50) * 86400
    assert done.design("required_blanket_thickness") == approx(20 * math.sqrt(0.602 / half / 1e-5), rel=1e-3)
    assert len(done.found("design_check")) == 2


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (case(layer="thickness = 3"), "layer[1].thickness: no such key"),
        (case().replace("cv = 2.0", "cv = -2.0"), "layer[1].cv"),
        (case(layer='from = { borehole = "nowhere" }'), "layer[1].from: no sample fits"),
        (case(rest="[preload]\ndays = 0.01"), "preload.days"),
        (case('pc_methods = ["guess"]'), "pc_methods: there is no method `guess`"),
        (case(layer="pc_kpa = 200.0"), "layer[1].cr"),
        (case().replace("uniform", "strip"), "needs `width_m`"),
        ("not = toml =", "cannot be read"),
    ],
)
def test_a_bad_case_names_its_file_and_key_and_the_others_run(lab, text, says):
    done = lab({"bad.design.toml": text, "good.design.toml": case()})
    error = done.findings.query("severity == 'error'").iloc[0]
    assert (error.source, says in error.message) == ("bad.design.toml", True)
    assert done.design("primary_settlement", case="good") > 0


@pytest.mark.parametrize("each", ["sample", "borehole"])
def test_a_case_for_every_sample_or_borehole_counts_which_pair_governs(lab, each):
    tests = [generate(seed) for seed in range(3)]
    text = f"""water_table_m = 0.0
drainage = "both"
for_each = "{each}"
pairs = [["casagrande", "taylor"], ["parallel_rebound", "asaoka_t90"]]
[[layer]]
thickness_m = 4.0
sigma_v0_kpa = 20.0
sublayers = 1
from = {{}}
[load]
kind = "uniform"
pressure_kpa = 580.0"""
    done = lab({"fill.design.toml": text, **{f"{n}.csv": sheet(test, f"B{n}", 2.0) for n, test in enumerate(tests)}})
    rows = done.run.design.query("quantity == 'primary_settlement' and pc_method == 'parallel_rebound'")
    expected = [4 / (1 + t.e0) * (t.cs * math.log10(t.pc / 20) + t.cc * math.log10(600 / t.pc)) for t in tests]
    assert rows.value.tolist() == approx(expected, rel=0.02)
    assert [done.design("governs_time", cv_method=name) for name in ("taylor", "asaoka_t90")] == [0, 3]


def test_a_doubtful_parameter_makes_the_design_doubtful(example):
    row = example("kasongan").run.design.query("quantity == 'primary_settlement'").iloc[0]
    assert (row.status, "e0 is doubtful" in row.note) == ("doubtful", True)
