"""Herman's section 8.2: a row and a sheet of bonded grains in swell."""

import numpy as np
from runs import Array, Bench, sheet

GRAVITY = 9.81

# Table 2.
RADIUS = 3.0
FREQUENCY = 2 * np.pi / 10
WAVENUMBER = FREQUENCY**2 / GRAVITY
WAVELENGTH = 2 * np.pi / WAVENUMBER
RIGHTING = np.pi / 8 * (910 + 1025) * GRAVITY * RADIUS**4
INERTIA = 910 * np.pi * RADIUS**2 * (3 * RADIUS**2 + 1) / 12
BOND_INERTIA = 0.8**3 * RADIUS / 6
SPRING = 9e9 / (2 * RADIUS) * BOND_INERTIA
STRESS_PER_TILT = SPRING * 0.8 / BOND_INERTIA

PERIODS = (25, 40, 45, 50, 60, 75)
RELAXED_PERIODS = (20, 25, 27, 30)


def closed_form() -> tuple[float, float]:
    """The tilt, and the stress in Pa, far from the ends."""
    sine = np.sin(WAVENUMBER * RADIUS)
    stiffness = RIGHTING + 4 * SPRING * sine**2 - INERTIA * FREQUENCY**2
    tilt = RIGHTING * 0.5 * sine / RADIUS / stiffness
    return float(tilt), float(2 * tilt * sine * STRESS_PER_TILT)


def amplitude(values: Array) -> Array:
    """Of a harmonic motion that is sampled evenly over whole periods."""
    return np.asarray(np.sqrt(2 * np.mean(values**2, axis=0)))


def validate_row(bench: Bench) -> None:
    figure = sheet(12, 3.6)
    profile, history, sizes = figure.subplots(1, 3)

    whole = bench.run(
        "wave-row-whole", "wave-row", "bonds.tensile_strength=inf", "time.duration=60"
    )
    tilt = whole.grains("tilt_x")[-40:]
    stress = amplitude(np.diff(tilt, axis=1)) * STRESS_PER_TILT
    place = (whole.grains("x")[0, :-1] + RADIUS) / WAVELENGTH
    middle = slice(len(stress) // 3, 2 * len(stress) // 3)
    found = amplitude(tilt)[middle], stress[middle]
    for name, values, exact in zip(
        ("tilt", "stress"), found, closed_form(), strict=True
    ):
        error = np.max(np.abs(values / exact - 1))
        text = f"interior {name} {values.mean():.4g} against {exact:.4g}, at worst {error:.2%} off"
        bench.check(error < 0.02, text)
    peak = np.argmax(stress[: len(stress) // 2])
    bench.note(
        f"peak {stress[peak] / 1e3:.1f} kPa, {place[peak]:.2f} wavelengths from the end"
    )
    profile.plot(place, stress / 1e3, label="unbreakable row")
    profile.axhline(
        closed_form()[1] / 1e3, color="k", linestyle="--", label="closed form"
    )
    profile.axhline(
        200, color="C3", linestyle=":", label="strength of the row that breaks"
    )
    profile.set(xlabel="place (wavelengths)", ylabel="amplitude of bond stress (kPa)")
    profile.legend()

    run = bench.run("wave-row", "wave-row")
    broke = run.links("role") == 2
    when = np.repeat(run.links("time"), run.links("count").astype(int))[broke]
    where = (0.5 * (run.links("x1") + run.links("x2")))[broke] / WAVELENGTH
    length = 2 * RADIUS * tilt.shape[1] / WAVELENGTH
    inward = np.minimum(where, length - where)
    first = inward[when == when.min()].max()
    bench.check(first < 1, f"breaking starts {first:.2f} wavelengths from an end")
    floes = run.floe_sizes() * 2 * RADIUS / WAVELENGTH
    text = f"{len(floes)} floes: the longest {floes[0]:.2f} wavelengths, the median"
    bench.check(floes[0] < 0.5, f"{text} {np.median(floes):.2f}")
    history.plot(where, when, ".")
    history.set(xlabel="place (wavelengths)", ylabel="time of each break (s)")
    sizes.hist(floes, bins=list((np.arange(15) + 0.5) * 2 * RADIUS / WAVELENGTH))
    sizes.axvline(0.5, color="k", linestyle="--")
    sizes.set(xlabel="floe length (wavelengths)", ylabel="floes")
    bench.save(figure, "wave-row")


def validate_sheet(bench: Bench) -> None:
    figure = sheet(12, 4.6)
    ranks, *maps = figure.subplots(
        1, 1 + len(PERIODS), width_ratios=[4] + [1] * len(PERIODS)
    )

    def floes(period: int, name: str, *more: str) -> float:
        run = bench.run(
            f"wave-sheet-{name}-{period}",
            "wave-sheet",
            f"waves.components[0].period={period}",
            f"waves.ramp={period}",
            f"time.duration={2.5 * period}",
            *more,
        )
        sizes = run.floe_sizes()
        broken = run.series("broken_bonds")[-1] / run.series("bonds")[0]
        bench.note(
            f"{name} bonds, {period} s: {broken:.0%} break; {len(sizes)} floes, the largest "
            f"of {sizes[0]:.0f} grains ({sizes[0] / sizes.sum():.1%})"
        )
        if not more:
            ranks.loglog(np.arange(len(sizes)) + 1, sizes, ".-", label=f"{period} s")
            axes = maps[PERIODS.index(period)]
            run.draw(axes, unit=1e3)
            axes.set(title=f"{period} s", xticks=[], yticks=[])
        return float(sizes[0] / sizes.sum())

    largest = [floes(period, "elastic") for period in PERIODS]
    bench.check(largest == sorted(largest), "longer waves leave larger floes")
    bench.check(
        largest[0] < 0.01 and largest[-1] > 0.9,
        "the sheet goes from shattered to whole",
    )
    for period in RELAXED_PERIODS:
        # A factor of 0.995 at each of the paper's steps of 0.5 ms.
        floes(period, "relaxing", "bonds.relaxation_time=0.1")
    ranks.set(xlabel="rank of the floe", ylabel="grains in the floe")
    ranks.legend()
    bench.save(figure, "wave-sheet")
