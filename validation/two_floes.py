"""Damsgaard's two floes, pushed together in a vertical slice."""

import numpy as np
from runs import Bench, sheet

RADIUS = 0.01
SPEED = 0.1
ROWS = (3, 5, 9, 15, 21)
TOUGHNESS = 1285e3


def validate(bench: Bench) -> None:
    figure = sheet(10, 8)
    axes = figure.subplot_mosaic("AB;CC;DD", height_ratios=[1.7, 1, 1])
    thickness = np.array([RADIUS * (2 + np.sqrt(3) * (rows - 1)) for rows in ROWS])
    peaks = []
    for rows, h in zip(ROWS, thickness, strict=True):
        # The mean height of the grains is that of a slab afloat.
        lowest = -np.sqrt(3) * RADIUS * (0.934 * rows - 0.5)
        settings = [f"ice.blocks[{floe}].rows={rows}" for floe in (0, 1)]
        settings += [f"ice.blocks[{floe}].position[1]={lowest:.4f}" for floe in (0, 1)]
        if rows > 15:
            # The thickest floes fail later.
            settings.append("time.duration=2.5")
        run = bench.run(f"two-floes-{rows}", "two-floes", *settings)
        distance, force = SPEED * run.series("time"), run.series("force_on_right_x")
        peak, at = force.max(), distance[force.argmax()]
        after = force[-len(force) // 4 :].mean() / peak
        bench.check(
            after < 0.2,
            f"{h:.3f} m: peak {peak / 1e3:.1f} kN/m ({peak / h / 1e3:.0f} kPa) at {at:.3f} m; "
            f"then {after:.1%} of that; K h^1.5 is {TOUGHNESS * h**1.5 / 1e3:.1f} kN",
        )
        peaks.append(peak)
        axes["A"].plot(distance, force / 1e3, label=f"{h:.2f} m")
        if rows in (5, 15):
            picture = axes["C" if rows == 5 else "D"]
            run.draw(picture)
            picture.axhline(0, color="k", linewidth=0.5)
            picture.set(ylim=(-0.75, 0.2), ylabel=f"{h:.2f} m thick")

    exponent, level = np.polyfit(np.log(thickness), np.log(peaks), 1)
    local = np.diff(np.log(peaks)) / np.diff(np.log(thickness))
    bench.note(f"the peak grows as h^{exponent:.2f}; in the paper as h^1.5")
    bench.note(
        f"between neighbouring thicknesses: {', '.join(f'{power:.2f}' for power in local)}"
    )
    axes["A"].set(xlabel="distance (m)", ylabel="force (kN/m)")
    axes["A"].legend()
    axes["B"].loglog(thickness, np.array(peaks) / 1e3, "o", label="peaks")
    fitted = np.exp(level) * thickness**exponent
    axes["B"].loglog(thickness, fitted / 1e3, label=f"fit, exponent {exponent:.2f}")
    axes["B"].loglog(
        thickness, TOUGHNESS * thickness**1.5 / 1e3, "k--", label="K h^1.5"
    )
    axes["B"].set(xlabel="thickness (m)", ylabel="peak (kN/m)")
    axes["B"].set_xticks(thickness, [f"{h:.2f}" for h in thickness])
    axes["B"].minorticks_off()
    axes["B"].set_yticks([20, 50, 100, 200, 500], ["20", "50", "100", "200", "500"])
    axes["B"].legend()
    bench.save(figure, "two-floes")
