"""Floes at their real size, as Python gives, reads and steers them."""

from xml.etree import ElementTree

import floelink
import numpy as np
import pytest
import shapely
from shapely.geometry import shape

GRID = {"nx": 8, "ny": 8, "dx": 500.0, "dy": 500.0}
RING = shapely.Point(1000, 1000).buffer(600) - shapely.Point(1100, 1000).buffer(250)
WEDGE = np.array([[2000.0, 2000.0], [3500.0, 2200.0], [2300.0, 3100.0]])


def test_shapely_polygons_and_arrays_come_back_as_they_went_in():
    settings = {"ice.thickness": 1.0, "ice.outlines": [RING, WEDGE]}
    with floelink.Model(settings=settings, **GRID) as ice:
        features = ice.outlines()["features"]
    for feature, given in zip(features, [RING, shapely.Polygon(WEDGE)], strict=True):
        found = shape(feature["geometry"])
        assert (found & given).area / (found | given).area > 0.999
        assert feature["properties"]["area"] == pytest.approx(given.area, rel=1e-9)


def test_an_array_of_labels_has_its_first_row_in_the_north():
    labels = np.zeros((8, 8), dtype=np.uint16)
    labels[1:3, 4:7] = 12
    outlines = {"labels": labels, "pixel": 500}
    with floelink.Model(
        settings={"ice.thickness": 1, "ice.outlines": outlines}, **GRID
    ) as ice:
        (floe,) = (it["properties"] for it in ice.outlines()["features"])
    assert floe["parent"] == "12"
    assert floe["centre"] == pytest.approx([2750, 3000], abs=1)


def test_floes_are_added_pushed_and_removed():
    settings = {"bonds": {}, "drag.water_skin": 0, "ice.density": 900}
    with floelink.Model(settings=settings, **GRID) as ice:
        disks = ice.add_floes([3000, 3500], 500, 100, 2.0)
        (ring,) = ice.add_outlines(RING, 1.0, radius=80)
        ice.push_floes([disks[0], ring], impulse_y=[900 * 2e4 * np.pi, 90 * RING.area])
        ice.remove_floes(disks[1])
        ice.step(100)
        floes = [it["properties"] for it in ice.outlines()["features"]]
        assert [it["floe"] for it in floes] == [disks[0], ring]
        assert [it["v"] for it in floes] == pytest.approx([1, 0.1])
        assert ice.bonds()["grains"].min() == ring
        bounds, sizes = ice.floe_sizes([0, 200, 1000])
        assert bounds.tolist() == [0, 200, 1000]
        assert sizes.sum((1, 2)) * 500**2 == pytest.approx([1e4 * np.pi, RING.area])
        with pytest.raises(floelink.ArgumentError, match="no floe"):
            ice.remove_floes(disks[1])


def test_a_model_draws_itself():
    def count(ice, tag):
        return len(ElementTree.fromstring(ice._repr_svg_()).findall(f".//{{*}}{tag}"))

    settings = {"ice.thickness": 1.0, "ice.outlines": [RING, WEDGE]}
    with floelink.Model(settings=settings, **GRID) as ice:
        assert count(ice, "path") == 2
    grid = {"nx": 12, "ny": 4, "region": [-180, 180, 80, 90]}
    pack = {"grid": grid, "ice": {"concentration": 0.9, "thickness": 1}, "ridging": {}}
    with floelink.Model(settings=pack) as ice:
        assert count(ice, "circle") == len(ice.grains()["id"]) > 0
