import os
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import floelink
import numpy as np
import pytest

ROOT = Path(__file__).parents[2]
BOX = {"nx": 6, "ny": 4, "dx": 1e4, "dy": 1e4, "periodic_x": True, "periodic_y": True}
ICE = {"concentration": 0.6, "thickness": 0.5}


def pack(**ice):
    return floelink.Model(settings={"ice": ICE | ice, "ridging": {}}, **BOX)


def test_ice_drifts_freely_and_passes_the_wind_on(tmp_path):
    (tmp_path / "ice.toml").write_text("ice.concentration = 0.5\ndrag.air_skin = 2e-3")
    with floelink.Model(
        tmp_path / "ice.toml", settings={"ice.thickness": np.float32(0.5)}, **BOX
    ) as ice:
        ice.set(wind_x=np.full((4, 6), 10, dtype=np.int32))
        ice.step(20_000)
        ice.step(3600)
        assert ice.time == 23_600
        assert ice.get("ice_velocity_x") == pytest.approx(
            np.full((4, 6), 10 * np.sqrt(1.3 * 2e-3 / (1026 * 5.5e-3))), rel=1e-6
        )
        assert ice.get("ocean_stress_x").mean() == pytest.approx(
            0.5 * 1.3 * 2e-3 * 100, rel=1e-6
        )
    with pytest.raises(floelink.ArgumentError, match="closed"):
        ice.step(1)


@pytest.mark.parametrize("order", ["C", "F"])
def test_x_is_the_last_axis_whatever_the_order_in_memory(order):
    cover = np.asarray(np.random.default_rng(1).uniform(0.2, 0.9, (4, 6)), order=order)
    ice = floelink.Model(settings={"ice.state": "host"}, **BOX)
    ice.set(concentration=cover, thickness=1)
    dataset = ice.fields_dataset("concentration")
    assert np.array_equal(ice.get("concentration"), cover)
    assert dataset.concentration.sel(x=45e3, y=15e3) == cover[1, 4]


@pytest.mark.parametrize(
    ("call", "error", "text"),
    [
        (lambda ice: ice.set(wind_x=np.zeros((6, 4))), ValueError, "last axis"),
        (lambda ice: ice.set(wind_x=np.zeros(6)), ValueError, r"needs \(4, 6\)"),
        (lambda ice: ice.set(wind_x=np.ma.masked_all((4, 6))), ValueError, "NaN"),
        (lambda ice: ice.set(wind_x=1j), ValueError, "real numbers"),
        (lambda ice: ice.get("pressur"), ValueError, "pressure"),
        (lambda ice: ice.step(-1), ValueError, "above zero"),
        (lambda ice: ice.declare("wind", points="D"), ValueError, "one of"),
        (lambda ice: ice.restore("missing.nc"), OSError, "missing.nc"),
        (lambda _: pack(thicknes=1), floelink.CaseError, "thickness"),
        (lambda _: floelink.Model(nx=3, ny=3, dx=1e3), ValueError, "only one of"),
        (
            lambda _: floelink.Model(mask=np.full((4, 6), 9), **BOX),
            ValueError,
            "mask holds 9",
        ),
        (
            lambda _: floelink.Model(settings={"ice": ICE, "time.step": 1e4}, **BOX),
            floelink.UnstableError,
            "stable",
        ),
    ],
)
def test_a_refusal_names_its_cause_and_leaves_the_model_sound(call, error, text):
    ice = pack()
    with pytest.raises(error, match=text) as caught:
        call(ice)
    assert isinstance(caught.value, floelink.Error)
    ice.step(600)
    assert ice.budgets()["kinetic_energy"] < 1


def test_a_text_in_the_settings_stays_one_text():
    with pytest.raises(floelink.CaseError, match="state"):
        floelink.Model(settings={"ice.state": 'host"\nice.density = "1'}, **BOX)


def test_a_doubtful_wind_is_a_warning():
    ice = pack()
    ice.set(wind_x=90)
    with pytest.warns(floelink.FloelinkWarning, match="wind"):
        ice.step(60)


def test_a_restart_and_a_snapshot_give_the_same_bits(tmp_path):
    ice, other = pack(), pack()
    ice.set(wind_x=np.random.default_rng(2).uniform(0, 20, (4, 6)))
    ice.step(1800)
    ice.save(tmp_path / "restart.nc")
    snapshot = ice.snapshot()
    ice.step(1800)
    expected = ice.grains_dataset()
    ice.rewind(snapshot)
    other.restore(tmp_path / "restart.nc")
    for model in (ice, other):
        model.step(1800)
        assert model.grains_dataset().identical(expected)


def test_layers_move_with_the_ice_and_keep_their_totals():
    ice = pack(state="host", velocity=[0.2, 0.0])
    ice.declare("current", points="C", symmetric=True, halo_y=1)
    assert ice.shape("current_x") == (6, 7)
    ice.set(current_x=0.2)
    ice.step(5000)
    snow = np.zeros((2, 3, 4, 6))
    snow[..., 2] = np.arange(6).reshape(2, 3, 1)
    moved = ice.carry("area_upwind", snow)
    assert moved.sum(axis=(2, 3)) == pytest.approx(snow.sum(axis=(2, 3)))
    assert moved[..., 3] == pytest.approx(0.1 * snow[..., 2], rel=0.1)
    assert not snow[..., 3].any()


def test_volumes_that_ride_on_their_areas_keep_their_thicknesses():
    ice = pack(state="host", velocity=[0.2, 0.1])
    ice.set(current_x=0.2, current_y=0.1)
    ice.step(5000)
    areas = np.random.default_rng(1).random((3, 4, 6)) / 3
    thicknesses = np.array([0.3, 1.0, 5.0])[:, None, None]
    state = np.concatenate([areas, areas * thicknesses])
    moved = ice.carry("area", state, parents=np.array([-1, -1, -1, 0, 1, 2]))
    assert abs(moved[:3] - areas).max() > 0.01
    assert moved[3:] == pytest.approx(moved[:3] * thicknesses, rel=1e-13)
    with pytest.raises(floelink.ArgumentError, match="none of the 6 layers"):
        ice.carry("area", state, parents=[-2] * 6)


def test_datasets_on_the_sphere_have_coordinates_units_and_no_land():
    longitude, latitude = np.meshgrid(np.arange(5.0, 360, 10), np.arange(70.0, 80, 2))
    sea = latitude > 71
    ice = floelink.Model(
        settings={"ice": ICE}, longitude=longitude, latitude=latitude, mask=sea
    )
    fields, grains = ice.fields_dataset(), ice.grains_dataset()
    assert np.array_equal(fields.latitude, latitude)
    assert np.array_equal(fields.volume.notnull(), sea)
    assert fields.concentration.standard_name == "sea_ice_area_fraction"
    band = 2 * np.pi * 6.371e6**2 * np.diff(np.sin(np.radians([71, 79])))[0]
    assert float((grains.area * grains.thickness).sum()) == pytest.approx(
        0.3 * band, rel=0.01
    )
    assert grains.latitude.min() > 71


def test_ctrl_c_ends_an_endless_step_and_the_model_goes_on():
    ice = pack()
    ice.set(wind_x=10)
    # A job that a shell starts in the background begins by ignoring this signal.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer can fire only if the step lets go of the lock.
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        ice.step(1e11)
    reached = ice.time
    assert 0 < reached < 1e11
    ice.step(600)
    assert ice.time == reached + 600
    assert ice.budgets()["volume"] == pytest.approx(0.3 * 24e8)


def test_the_command_gives_its_output_and_its_status():
    def run(*arguments):
        command = [sys.executable, "-m", "floelink", *arguments]
        return subprocess.run(command, check=False, capture_output=True, text=True)

    assert run("--version").stdout.split() == ["floelink", floelink.__version__]
    refused = run("check", "missing.toml")
    assert refused.returncode == 1 and "missing.toml" in refused.stderr


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_of_the_manual_run(page, tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert blocks
    subprocess.run([sys.executable, "-c", "\n".join(blocks)], cwd=tmp_path, check=True)


def test_buoys_are_added_and_ride_with_the_ice():
    with pack(velocity=[0.25, 0]) as ice:
        ice.set(current_x=0.25)
        ice.add_buoys([1e4, 2e4], 5e3)
        ice.add_buoys(3e4, 2e4, names="late", time=1000)
        assert np.isnan(ice.buoys()["x"][2])
        ice.step(4000)
        buoys = ice.buoys()
        assert list(buoys["name"]) == ["0", "1", "late"]
        assert buoys["x"] == pytest.approx([11_000, 21_000, 30_750], abs=1)
        with pytest.raises(floelink.ArgumentError, match="1 names for 2"):
            ice.add_buoys([1, 2], 3, names=["a"])
