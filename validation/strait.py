"""A strait under wind: bonded ice arches and holds, and loose ice flows through."""

import numpy as np
from matplotlib.patches import Rectangle
from runs import Bench, sheet

# The northern end of the strait, in m.
MOUTH = 70e3


def validate(bench: Bench) -> None:
    figure = sheet(12, 4.8)
    *maps, flow = figure.subplots(1, 3, width_ratios=[1, 1, 1.6])
    cases = {"bonded": (), "loose": ("bonds.law=none",)}
    for axes, (name, settings) in zip(maps, cases.items(), strict=True):
        run = bench.run(f"strait-{name}", "strait", *settings)
        hours, y = run.grains("time") / 3600, run.grains("y")
        north = np.sum(run.grains("area") * (y > MOUTH), axis=1) / 1e6
        passed = north[0] - north
        late = (passed[-1] - passed[len(passed) // 2]) / (
            hours[-1] - hours[len(hours) // 2]
        )
        text = f"{name}: {passed[-1]:.0f} km² enter the strait, {late:.1f} km²/h in the second half"
        # Free drift, at 0.25 m/s, would carry 18 km²/h through 20 km.
        bench.check(late < 0.2 if name == "bonded" else late > 5, text)
        if name == "bonded":
            x = run.grains("x")[-1]
            held = (
                (np.abs(x - 30e3) < 2e3)
                & (np.abs(run.grains("v")[-1]) < 0.01)
                & (y[-1] > 60e3)
            )
            crown = np.min((y - run.grains("radius"))[-1, held]) - MOUTH
            bench.check(
                crown > 0, f"the arch stands {crown / 1e3:.1f} km upwind of the mouth"
            )
        flow.plot(hours, passed, "o-", label=name)
        run.draw(axes, unit=1e3)
        for west in (0, 40):
            axes.add_patch(Rectangle((west, 40), 20, 30, color="tan"))
        axes.set(
            title=f"{name}, {hours[-1]:.0f} h", xlim=(0, 60), ylim=(0, 120), xlabel="km"
        )
    flow.set(xlabel="time (h)", ylabel="ice that has entered the strait (km²)")
    flow.legend()
    bench.save(figure, "strait")
