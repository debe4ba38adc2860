"""Draws the last record of ocean.nc as ocean.png. Needs matplotlib and netCDF4."""

import matplotlib.pyplot as plt
import netCDF4


def main() -> None:
    with netCDF4.Dataset("ocean.nc") as file:
        x, y = file["x"][:] / 1e3, file["y"][:] / 1e3
        hours = float(file["time"][-1]) / 3600
        cover, rise = file["concentration"][-1], file["rise"][-1]

    figure, axes = plt.subplots(
        1, 3, figsize=(8.4, 3.9), sharey=True, layout="constrained"
    )
    most = abs(rise).max()
    maps = [
        (cover, "Blues_r", 0, 1, "Ice concentration"),
        (rise, "RdBu_r", -most, most, "Rise of the layer's base (m)"),
    ]
    for axis, (values, colours, low, high, title) in zip(axes, maps, strict=False):
        figure.colorbar(
            axis.pcolormesh(x, y, values, cmap=colours, vmin=low, vmax=high)
        )
        axis.contour(x, y, cover, [0.4], colors="black", linewidths=1)
        axis.set(title=title, xlabel="x (km)", facecolor="0.55", aspect="equal")
    axes[0].set(ylabel="y (km)")
    axes[2].plot(rise.mean(axis=1), y)
    axes[2].axvline(0, color="0.7", linewidth=0.8)
    axes[2].set(title="Mean along x", xlabel="rise (m)")
    figure.suptitle(
        f"After {hours:.0f} hours of wind from the east. Black lines are the ice edges."
    )
    figure.savefig("ocean.png", dpi=90)


if __name__ == "__main__":
    main()
