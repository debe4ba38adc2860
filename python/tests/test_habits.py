"""What Python's users do without thinking twice."""

import datetime
import pickle
import subprocess
import sys

import floelink
import numpy as np
import pytest
import xarray

PACK = {"ice": {"concentration": 0.9, "thickness": 1.0}, "ridging": {}}
START = f"""
import floelink
ice = floelink.Model(settings={PACK}, nx=30, ny=30, dx=1e4, dy=1e4)
ice.set(wind_x=10.0)
ice.step(600)
"""


def pack(nx=6, ny=6):
    return floelink.Model(settings=PACK, nx=nx, ny=ny, dx=1e4, dy=1e4)


def script(text, folder):
    command = [sys.executable, "-c", text]
    done = subprocess.run(
        command, cwd=folder, capture_output=True, text=True, timeout=120, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_forked_model_says_what_to_do_and_that_works(tmp_path):
    text = f"""{START}
import multiprocessing
def inherited(_):
    try:
        with ice:
            ice.step(600)
    except floelink.ArgumentError as error:
        return str(error)
def own(snapshot):
    with floelink.Model(settings={PACK}, nx=30, ny=30, dx=1e4, dy=1e4) as member:
        member.rewind(snapshot)
        member.step(600)
        return member.time
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map(inherited, [0]), pool.map(own, [ice.snapshot()] * 2))
"""
    printed = script(text, tmp_path)
    assert "after a fork" in printed and "[1200.0, 1200.0]" in printed


def test_a_signal_handler_saves_in_a_step_which_then_goes_on(tmp_path):
    text = f"""{START}
import signal
times = []
signal.signal(signal.SIGALRM, lambda *_: (ice.save("ice.nc"), times.append(ice.time)))
signal.setitimer(signal.ITIMER_REAL, 0.02)
ice.step(1e6)
print(ice.time, times[0])
ice.restore("ice.nc")
print(ice.time)
"""
    end, saved, restored = map(float, script(text, tmp_path).split())
    assert end == pytest.approx(1e6 + 600, abs=1e-3) and 600 < saved == restored < 1e6


def test_a_snapshot_is_pickled_even_after_its_model_is_closed():
    with pack() as ice:
        ice.set(wind_x=15.0)
        ice.step(3600)
        snapshot = ice.snapshot()
        ice.step(3600)
        expected = ice.get("pressure")
    with pack() as other:
        other.rewind(pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(snapshot)))))
        other.step(3600)
        assert np.array_equal(other.get("pressure"), expected) and expected.max() > 0
        assert other.grains()["id"].dtype == other.grains()["floe"].dtype == np.int64


@pytest.mark.parametrize(
    "names", [("x", "y"), ("lon", "lat"), ("xi_rho", "eta_rho"), ("x", "rows")]
)
@pytest.mark.parametrize("ny", [6, 4])
def test_labelled_axes_are_read_by_their_names(names, ny):
    wind = np.arange(6.0 * ny).reshape(ny, 6)
    stresses = []
    for given in (
        wind,
        xarray.DataArray(wind.T, dims=names),
        xarray.DataArray(wind, dims=names[::-1]),
    ):
        with pack(ny=ny) as ice:
            ice.set(wind_x=given)
            ice.step(60)
            stresses.append(ice.get("air_stress_x"))
    assert all(np.array_equal(it, stresses[0]) for it in stresses)


def test_lengths_of_time_are_read_in_their_units():
    nanoseconds = np.timedelta64(600 * 10**9, "ns")
    settings = PACK | {
        "time.coupling": nanoseconds,
        "time.start": np.datetime64("2024-01-02"),
    }
    with floelink.Model(settings=settings, nx=4, ny=4, dx=1e4, dy=1e4) as ice:
        for span in (
            nanoseconds,
            datetime.timedelta(minutes=10),
            xarray.DataArray(nanoseconds),
        ):
            ice.step(span)
        assert ice.time == 1800 and "time.coupling = 600.0" in ice.constants()
        ice.add_buoys(1e4, 1e4, time=np.timedelta64(1, "h"))
        assert ice.buoys()["release"] == [3600]
        for wrong in (np.timedelta64(1, "M"), np.datetime64("2024-01-03")):
            with pytest.raises(floelink.ArgumentError):
                ice.step(wrong)


@pytest.mark.parametrize(
    "later", ["concentration=0.9, thickness=1.0", "growth_rate=1e-6"]
)
def test_ice_that_comes_after_a_step_and_cannot_fit_is_refused(later, tmp_path):
    state = "floes" if "growth" in later else "host"
    text = f"""
import floelink
settings = {{"ice.state": "{state}", "ice.parcels_per_cell": 1e7, "ridging": {{}}}}
ice = floelink.Model(settings=settings, nx=30, ny=30, dx=1e4, dy=1e4)
ice.step(600)
ice.set({later})
try:
    ice.step(600)
except floelink.Error as error:
    print(ice.time, error)
"""
    assert script(text, tmp_path).startswith(
        "600.0 the ice would be about 9.00e9 grains"
    )
