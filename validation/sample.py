"""Herman's section 8.1: a bonded sample in tension, compression and shear."""

import numpy as np
from runs import Array, Bench, Run, sheet

WIDTH = 6000.0
THICKNESS = 1.5
# Between the two groups of held grains.
LENGTH = 11400.0

# The axis along which the top moves, and the sign of that motion.
MODES = {"tension": ("y", 1.0), "compression": ("y", -1.0), "shear": ("x", 1.0)}
BOND_THICKNESSES = (0.5, 1.0, 1.5)


def curve(run: Run, mode: str) -> tuple[Array, Array]:
    """Strain, and the stress on the top in Pa, as means over each interval."""
    axis, sign = MODES[mode]
    position = run.grains(axis)
    top = np.argmax(run.grains("y")[0])
    time = run.series("time")
    # The top speeds up steadily from rest.
    moved = sign * (position[-1, top] - position[0, top]) * (time / time[-1]) ** 2
    stress = -sign * run.series(f"force_on_top_{axis}")[1:] / (WIDTH * THICKNESS)
    return 0.5 * (moved[1:] + moved[:-1]) / LENGTH, stress


def rise(run: Run, mode: str) -> tuple[float, float]:
    """The slope before any bond breaks, in Pa, and the R² of a line through the origin."""
    whole = run.series("broken_bonds")[1:] == 0
    strain, stress = (values[whole] for values in curve(run, mode))
    slope = strain @ stress / (strain @ strain)
    return float(slope), float(
        1 - np.mean((stress - slope * strain) ** 2) / np.var(stress)
    )


def validate(bench: Bench) -> None:
    figure = sheet(12, 8)
    axes = figure.subplots(2, 3)
    for column, mode in enumerate(MODES):
        case = f"sample-{mode}"
        run = bench.run(case, case)
        strain, stress = curve(run, mode)
        slope, fit = rise(run, mode)
        broken, bonds = run.series("broken_bonds")[1:], run.series("bonds")[0]
        # The most that break within a tenth of the run.
        span = len(broken) // 10
        burst = np.max(broken[span:] - broken[:-span]) / broken[-1]
        whole = np.flatnonzero(broken == 0)[-1]
        component = "xy" if mode == "shear" else "yy"
        borne = [
            run.series(f"mean_{part}_{component}")[whole]
            for part in ("bond_stress", "stress")
        ]
        bench.note(
            f"{mode}: {run.series('grains')[0]:.0f} grains, {bonds:.0f} bonds; peak "
            f"{stress.max() / 1e3:.1f} kPa at strain {strain[stress.argmax()]:.2e}; "
            f"{broken[-1] / bonds:.1%} break; contacts bear {1 - borne[0] / borne[1]:.0%}"
        )
        bench.check(fit > 0.99, f"{mode}: the rise is linear, R² = {fit:.4f}")
        bench.check(
            burst > 1 / 3,
            f"{mode}: {burst:.0%} of the breaks fall in a tenth of the run",
        )

        plot, slopes = axes[0, column], []
        for thickness in BOND_THICKNESSES:
            other = run
            if thickness != 1.0:
                # Far enough to measure the slope.
                settings = (f"bonds.thickness={thickness}", "time.duration=50")
                other = bench.run(f"{case}-{thickness}", case, *settings)
            slopes.append(rise(other, mode)[0] if other is not run else slope)
            x, y = curve(other, mode)
            plot.plot(1e6 * x, y / 1e3, label=f"bonds {thickness} m thick")
        listed = ", ".join(f"{value / 1e9:.3f}" for value in slopes)
        bench.check(
            slopes == sorted(slopes), f"{mode}: thicker bonds are stiffer, {listed} GPa"
        )

        plot.set(title=mode, xlabel="strain (10⁻⁶)", ylabel="stress (kPa)")
        share = plot.twinx()
        share.plot(1e6 * strain, 100 * broken / bonds, "k:")
        share.set_ylabel("bonds broken (%), dotted")
        run.draw(axes[1, column], unit=1e3)
        axes[1, column].set(xlabel="km", ylabel="km")
    figure.legend(
        *axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3
    )
    bench.save(figure, "sample")
