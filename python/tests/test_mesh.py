import floelink
import numpy as np
import pytest

ICE = {"ice": {"concentration": 0.4, "thickness": 0.5}}
DRIFT = np.sqrt(1.3 * 1.2e-3 / (1026 * 5.5e-3))


def triangles(count=8):
    y, x = 2e4 * np.indices((count + 1, count + 1)).reshape(2, -1)
    first = np.flatnonzero((x < x.max()) & (y < y.max()))[:, None]
    rows = [first + [0, 1, count + 2], first + [0, count + 1, count + 2]]
    return {"x": x, "y": y, "elements": np.concatenate(rows)}


@pytest.mark.parametrize(("cells", "count"), [("nodes", 81), ("elements", 128)])
def test_fields_have_one_axis(cells, count):
    model = floelink.Model(
        settings=ICE | {"ice.state": "host"}, cells=cells, **triangles()
    )
    model.declare("ice_velocity", points="edges")
    model.set(wind_x=np.full(count, 10.0))
    model.step(14400)
    x, y = model.positions("edges")
    inside = np.hypot(x - 8e4, y - 8e4) < 3e4
    assert len(x) == 208
    assert model.get("ice_velocity_x")[inside] == pytest.approx(10 * DRIFT, rel=5e-3)
    moved, area = model.carry("area", np.ones((2, count))), model.get("cell_area")
    assert moved @ area == pytest.approx([16e4**2] * 2)
    assert model.fields_dataset("volume").volume.shape == (count,)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"cells": None}, "say where the ice is"),
        ({"nx": 3}, "nx cannot be given"),
        ({"elements": [[0.0, 1.0, 10.0]]}, "must hold integers"),
        ({"elements": [[0, 1, 81]]}, "element 0 .* out of range"),
        ({"area": np.ones(5)}, "area has the shape"),
        ({"mesh": "a.nc"}, "with the file of a mesh"),
    ],
)
def test_bad_meshes_are_refused(keywords, words):
    with pytest.raises(floelink.ArgumentError, match=words):
        floelink.Model(**(triangles() | {"cells": "nodes"} | keywords))
