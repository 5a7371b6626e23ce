from collections.abc import Iterator

from soillab.plugin import Result, SampleData, derivation


@derivation(title="Fractions and grain sizes", reference="ASTM D2487")
def fractions(sample: SampleData) -> Iterator[Result]:
    """Gravel, sand, silt and clay [%], divided at 4.75, 0.075 and 0.002 mm; D10, D30, D60 and their coefficients."""
    for grading in sample.gradings:
        sandy, fines, clay = (grading.passing(size) for size in (4.75, 0.075, 0.002))
        d10, d30, d60 = (grading.size(passing) for passing in (10, 30, 60))
        values = {"fines": fines, "clay": clay, "d10": d10, "d30": d30, "d60": d60}
        top, note = float(grading.passing_pct[0]), ""
        if sandy is None and grading.size_mm[0] >= 1.9 and top >= 95:
            sandy, note = (
                100.0,
                f"the {100 - top:.1f} % on the coarsest sieve, {grading.size_mm[0]:g} mm, was taken as sand",
            )
        if sandy is not None:
            values["gravel"] = 100 - sandy
            values["sand"] = None if fines is None else sandy - fines
        if fines is not None and clay is not None:
            values["silt"] = fines - clay
        if d10 and d30 and d60:
            values |= {"uniformity": d60 / d10, "curvature": d30**2 / (d10 * d60)}
        for name, value in values.items():
            if value is not None:
                result = sample.result(name, value, "grading", grading, specimen=grading.specimen)
                yield result.noted(note * (name in ("gravel", "sand"))).doubted(
                    "the grading is not monotonic" if value < -0.05 else ""
                )
