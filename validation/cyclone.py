"""The cyclone on parcels: with bonds and without, beside disks and beside MITgcm."""

import netCDF4
import numpy as np
from following import SEEDS, statistics
from runs import Array, Bench, Run, sheet

# Of a cell, in m, and the sides of the boxes that deformation is averaged over, in cells.
WIDTH = 8e3
BOXES = (1, 2, 4, 8)
CASES = {
    "bonded": [],
    "unbonded": ["bonds.law=none"],
    "no slip": ["bonds.law=none", "grid.slip=none"],
}
TENTH = "share of it in the fastest tenth"


def strain_rates(u: Array, v: Array) -> Array:
    """Divergence and the two shears between each four centres, in 1/s."""

    def slopes(field: Array) -> tuple[Array, Array]:
        along_x, along_y = np.diff(field, axis=-1), np.diff(field, axis=-2)
        return (
            (along_x[..., 1:, :] + along_x[..., :-1, :]) / (2 * WIDTH),
            (along_y[..., 1:] + along_y[..., :-1]) / (2 * WIDTH),
        )

    (ux, uy), (vx, vy) = slopes(u), slopes(v)
    return np.stack([ux + vy, ux - vy, uy + vx])


def exponent(u: Array, v: Array) -> float:
    """The power of the scale with which mean deformation falls, from 8 to 64 km."""
    rates = strain_rates(u, v)[..., 3:59, 3:59]
    means = []
    for side in BOXES:
        shape = (*rates.shape[:-2], 56 // side, side, 56 // side, side)
        boxes = rates.reshape(shape).mean(axis=(-1, -3))
        means.append(np.sqrt((boxes**2).sum(axis=0)).mean())
    return float(-np.polyfit(np.log(BOXES), np.log(means), 1)[0])


def velocity(run: Run, records: slice | int) -> tuple[Array, Array]:
    return run.fields("ice_velocity_x")[records], run.fields("ice_velocity_y")[records]


def through_parcels(run: Run, field: Array) -> Array:
    """A field as it reads after it is sampled at a run's last parcels and spread back."""
    lives = np.isfinite(run.grains("x")[-1])
    x, y = (run.grains(name)[-1][lives] / WIDTH for name in "xy")
    count, spacing = len(field), len(field) / np.sqrt(lives.sum())

    def tail(at: Array) -> Array:
        far = np.abs(at)
        beyond = (np.maximum(1.5 - far, 0) ** 3 - 3 * np.maximum(0.5 - far, 0) ** 3) / 6
        return np.asarray(np.where(at > 0, beyond, 1 - beyond))

    def spline(at: Array) -> Array:
        return -np.diff(tail((np.arange(count + 1) - at[:, None]) / spacing), axis=1)

    def linear(at: Array) -> Array:
        inside = np.clip(at - 0.5, 0, count - 1)
        return np.asarray(np.maximum(1 - np.abs(np.arange(count) - inside[:, None]), 0))

    sampled = np.einsum("pj,ji,pi->p", linear(y), field, linear(x), optimize=True)
    rows, columns = spline(y).T, spline(x)
    return np.asarray((rows * sampled) @ columns / (rows @ columns))


def speckle(run: Run) -> float:
    """RMS of volume less the mean of its four neighbours, over the mean, in the calmest quarter."""
    volume = run.fields("volume")[-1]
    around = volume[2:, 1:-1] + volume[:-2, 1:-1] + volume[1:-1, 2:] + volume[1:-1, :-2]
    rough = (volume[1:-1, 1:-1] - around / 4) / volume.mean()
    shear = run.fields("shear").mean(axis=0)[1:-1, 1:-1]
    return float(np.sqrt(np.mean(rough[shear < np.quantile(shear, 0.25)] ** 2)))


def figures(run: Run, mitgcm: list[Array]) -> dict[str, float]:
    u, v = velocity(run, -1)
    late = slice(len(run.fields("time")) // 2 + 1, None)
    errors = (u - mitgcm[0]) ** 2 + (v - mitgcm[1]) ** 2
    return statistics(run) | {
        "exponent": exponent(*velocity(run, late)),
        "exponent at the end": exponent(u, v),
        "speckle, %": 100 * speckle(run),
        "from MITgcm, cm/s": 100 * float(np.sqrt(errors.mean())),
    }


def read_mitgcm(bench: Bench) -> list[Array]:
    with netCDF4.Dataset(bench.data / "mitgcm_cyclone_8km.nc") as data:
        return [np.asarray(data[name][:], dtype=np.float64) for name in "uv"]


def validate(bench: Bench) -> None:
    mitgcm = read_mitgcm(bench)
    runs = {
        name: [
            bench.run(f"cyclone-{index}-{it}", "cyclone", f"ice.seed={it}", *settings)
            for it in SEEDS
        ]
        for index, (name, settings) in enumerate(CASES.items())
    }
    found = {name: [figures(run, mitgcm) for run in own] for name, own in runs.items()}

    def seeds(case: str, name: str) -> Array:
        return np.array([it[name] for it in found[case]])

    for name in found["bonded"][0]:
        spans = (
            f"{seeds(it, name).mean():.4g} ± {seeds(it, name).std(ddof=1):.2g} {it}"
            for it in CASES
        )
        bench.note(f"{name}: {', '.join(spans)}")
    sampled = [through_parcels(runs["unbonded"][0], field) for field in mitgcm]
    bench.note(
        f"MITgcm's exponent at the end: {exponent(*mitgcm):.3f}, and {exponent(*sampled):.3f} through the parcels"
    )
    for name in (TENTH, "exponent"):
        is_beyond = seeds("bonded", name).min() > seeds("unbonded", name).max()
        bench.check(is_beyond, f"{name}: bonds raise it beyond the scatter of seeds")
    for case in ("unbonded", "no slip"):
        error = seeds(case, "from MITgcm, cm/s").max()
        bench.check(error < 2, f"{case}: within {error:.2f} cm/s of MITgcm")
    fields = {name: velocity(runs[name][0], -1) for name in ("bonded", "no slip")}
    draw(bench, fields | {"MITgcm": (mitgcm[0], mitgcm[1])})


def draw(bench: Bench, velocities: dict[str, tuple[Array, Array]]) -> None:
    figure = sheet(4.5 * len(velocities) + 1, 4.8)
    panels = figure.subplots(1, len(velocities))
    for axes, (title, (u, v)) in zip(panels, velocities.items(), strict=True):
        shear = np.log10(np.hypot(*strain_rates(u, v)[1:]) + 1e-12)
        shown = axes.imshow(shear, cmap="magma", vmin=-7.5, vmax=-5, origin="lower")
        axes.set(title=title, xticks=[], yticks=[])
    figure.colorbar(shown, ax=panels, label="log₁₀ of shear (1/s) after two days")
    bench.save(figure, "cyclone")
