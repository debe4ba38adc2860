"""Runs the channel, prints what passed between ocean and ice, and draws them."""

import argparse
from pathlib import Path

import numpy as np
from channel import CELL, INNER, STEP, Channel
from matplotlib.collections import EllipseCollection
from matplotlib.figure import Figure


def draw(channel: Channel, path: Path) -> None:
    ocean, grains, (nx, ny) = (
        channel.state.variables,
        channel.ice.grains(),
        channel.cells,
    )
    u, v, water = (
        it[INNER][..., -1, ocean.tau].T for it in (ocean.u, ocean.v, ocean.temp)
    )
    x, y = ((np.arange(count) + 0.5) * CELL / 1e3 for count in (nx, ny))
    figure = Figure(figsize=(9, 6), layout="constrained")
    axes = figure.subplots()
    shown = axes.pcolormesh(x, y, water, cmap="plasma")
    centres, widths = (
        np.column_stack([grains["x"], grains["y"]]) / 1e3,
        grains["radius"] / 500,
    )
    floes = EllipseCollection(
        widths,
        widths,
        0 * widths,
        units="xy",
        offsets=centres,
        offset_transform=axes.transData,
        color="white",
        linewidth=0,
    )
    axes.add_collection(floes)
    axes.streamplot(
        x, y, u, v, color="black", linewidth=0.5, arrowsize=0.6, density=1.3
    )
    axes.set(
        aspect=1,
        xlabel="x (km)",
        ylabel="y (km)",
        xlim=(0, nx * CELL / 1e3),
        ylim=(0, ny * CELL / 1e3),
    )
    axes.set_title(
        f"Floes and the surface current after {channel.ice.time / 86400:g} days"
    )
    figure.colorbar(shown, label="surface temperature (°C)", shrink=0.8)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=float, default=15)
    parser.add_argument(
        "--cells", type=int, nargs=2, default=[60, 44], metavar=("NX", "NY")
    )
    parser.add_argument("--picture", type=Path, default=Path("channel.png"))
    arguments = parser.parse_args()

    channel = Channel(*arguments.cells)
    channel.setup()
    for _ in range(round(arguments.days * 86400 / STEP)):
        channel.step(channel.state)
    for name, (gained, lost) in channel.balances().items():
        print(f"{name}: the ocean gained {gained:.12e}, the ice lost {lost:.12e}")
    timers = channel.state.timers
    share = timers["forcing"].total_time / timers["main"].total_time
    print(f"The ice took {share:.0%} of {timers['main'].total_time:.0f} s.")
    draw(channel, arguments.picture)
    channel.ice.close()


if __name__ == "__main__":
    main()
