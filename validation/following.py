"""The cyclone with the ice kept by a host that changes nothing, beside that of the floes."""

import numpy as np
from runs import Array, Bench, Run, sheet

SEEDS = (1, 2, 3, 4, 5)
STATES = ("floes", "host")
DAY = 86400.0

# A host's cells smooth the leads, so this one is known to be lower.
ROUGHNESS = "RMS step of concentration between cells"


def statistics(run: Run) -> dict[str, float]:
    """Means are over the second day's records."""
    late = slice(len(run.fields("time")) // 2 + 1, None)
    u, v = (run.fields(f"ice_velocity_{axis}")[late].mean(axis=0) for axis in "xy")
    shear = np.sort(run.fields("shear")[late].mean(axis=0), axis=None)
    water = 1 - run.fields("concentration")[-1]
    widest = np.sort(water, axis=None)[-water.size // 10 :]
    return {
        "open water, %": 100 * water.mean(),
        "share of it in the most open tenth": widest.sum() / water.sum(),
        ROUGHNESS: roughness(water),
        "speed, cm/s": 100 * np.hypot(u, v).mean(),
        "pressure, N/m": run.fields("pressure")[late].mean(),
        "shear, 1/day": DAY * shear.mean(),
        "share of it in the fastest tenth": shear[-shear.size // 10 :].sum()
        / shear.sum(),
        "damage": run.fields("damage")[-1].mean(),
    }


def roughness(field: Array) -> float:
    return float(
        np.sqrt(np.mean([np.diff(field, axis=axis).ravel() ** 2 for axis in (0, 1)]))
    )


def validate(bench: Bench) -> None:
    runs = {
        state: [
            bench.run(
                f"cyclone-{state}-{seed}",
                "cyclone",
                f"ice.state={state}",
                f"ice.seed={seed}",
            )
            for seed in SEEDS
        ]
        for state in STATES
    }
    found = {state: [statistics(run) for run in runs[state]] for state in STATES}
    for name in found["floes"][0]:
        floes, host = (np.array([it[name] for it in found[state]]) for state in STATES)
        text = (
            f"{name}: {host.mean():.4g} with a host, {floes.mean():.4g} without, "
            f"whose seeds give {floes.min():.4g} to {floes.max():.4g}"
        )
        if name == ROUGHNESS:
            bench.note(text)
        else:
            bench.check(abs(host.mean() - floes.mean()) <= np.ptp(floes), text)
    floes, host = (
        np.array([run.series("grains") for run in runs[state]]) for state in STATES
    )
    change = np.abs(host / floes - 1).max()
    bench.check(change < 0.05, f"the number of grains is within {change:.1%}")

    draw(bench, "following", {f'ice.state = "{it}"': runs[it][0] for it in STATES})


def draw(bench: Bench, name: str, runs: dict[str, Run]) -> None:
    figure = sheet(11, 5)
    panels = figure.subplots(1, len(runs))
    for axes, (title, run) in zip(panels, runs.items(), strict=True):
        cover = run.fields("concentration")[-1]
        shown = axes.imshow(cover, cmap="Blues_r", vmin=0.5, vmax=1, origin="lower")
        axes.set(title=title, xticks=[], yticks=[])
    figure.colorbar(shown, ax=panels, label="concentration after two days")
    bench.save(figure, name)
