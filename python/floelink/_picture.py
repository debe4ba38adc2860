"""A model as a small SVG picture, for notebooks."""

from __future__ import annotations

import json
from collections.abc import Callable

import numpy as np

from . import _native
from ._arguments import Array
from .errors import ArgumentError

WIDTH = 480
MOST_SHAPES = 20_000
EARTH_RADIUS = 6_371_000.0
WATER, LAND, ICE = "#27496d", "#969696", "#f4f8fc"

Map = Callable[[Array, Array], Array]


def _directions(longitude: Array, latitude: Array) -> Array:
    x, y = np.radians(longitude), np.radians(latitude)
    return np.stack([np.cos(y) * np.cos(x), np.cos(y) * np.sin(x), np.sin(y)], -1)


def _azimuthal(middle: Array) -> Map:
    """To metres east and north of a direction, along great circles."""
    up = middle / np.linalg.norm(middle)
    east = np.cross([0, 0, 1], up) if np.hypot(*up[:2]) > 1e-6 else np.array([0, 1, 0])
    east = east / np.linalg.norm(east)

    def project(longitude: Array, latitude: Array) -> Array:
        points = _directions(longitude, latitude)
        stretch = EARTH_RADIUS / np.sinc(
            np.arccos(np.clip(points @ up, -0.99, 1)) / np.pi
        )
        return np.asarray(
            points @ np.stack([east, np.cross(up, east)], -1) * stretch[:, None]
        )

    return project


def _thinned(count: int) -> tuple[slice, float]:
    """Which of so many shapes to draw, and how much wider."""
    step = max(1, -(-count // MOST_SHAPES))
    return slice(None, None, step), step**0.5


def svg(model: _native.Model) -> str:
    is_geographic, (x, y) = model.centres()
    areas = model.field("cell_area")
    sea = areas > 0
    project: Map = lambda x, y: np.stack([x, y], -1)
    if is_geographic:
        weights = model.field("concentration")[sea] + 1e-6
        project = _azimuthal(weights @ _directions(x[sea], y[sea]) + 1e-12)
    side = float(np.sqrt(np.median(areas[sea])))
    known = np.isfinite(x + y)
    cells = project(x[known], y[known])
    low, high = cells.min(0) - side / 2, cells.max(0) + side / 2
    scale = WIDTH / max(high - low)

    def pixels(points: Array) -> Array:
        return np.asarray((points - [low[0], high[1]]) * [scale, -scale]).round(1)

    land = pixels(cells[~sea[known]])
    chosen, wider = _thinned(len(land))
    size = round(side * scale * wider, 1)
    parts = [
        f'<rect x="{a - size / 2:.1f}" y="{b - size / 2:.1f}" width="{size}" height="{size}" fill="{LAND}"/>'
        for a, b in land[chosen]
    ]
    grains = {name: values for name, *_, values in model.grains()}
    try:
        floes = model.floes() if len(grains["id"]) <= MOST_SHAPES else []
    except ArgumentError:
        floes = []
    for geometry in (json.loads(text)["geometry"] for text in floes):
        shapes = geometry["coordinates"]
        rings = (
            shapes
            if geometry["type"] == "Polygon"
            else [ring for it in shapes for ring in it]
        )
        lines = (
            " ".join(f"{a},{b}" for a, b in pixels(project(*np.array(it).T)))
            for it in rings
        )
        path = "".join(f"M{line}Z" for line in lines)
        parts.append(
            f'<path d="{path}" fill="{ICE}" stroke="{WATER}" stroke-width="0.4"/>'
        )
    if not floes:
        places = [
            grains[it] for it in (("longitude", "latitude") if is_geographic else "xy")
        ]
        chosen, wider = _thinned(len(grains["id"]))
        disks = zip(
            pixels(project(*places))[chosen],
            grains["radius"][chosen],
            grains["concentration"][chosen],
        )
        parts += [
            f'<circle cx="{a}" cy="{b}" r="{radius * scale * wider:.2f}" fill="{ICE}" opacity="{cover:.2f}"/>'
            for (a, b), radius, cover in disks
        ]
    width, height = (high - low) * scale
    caption = f"{len(grains['id'])} grains at {model.time():g} s; {(high - low)[0]:.3g} m across"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height + 20:.0f}">'
        f'<svg width="{width:.0f}" height="{height:.0f}"><rect width="100%" height="100%" fill="{WATER}"/>{"".join(parts)}</svg>'
        f'<text y="{height + 15:.0f}" font-size="13" fill="gray">{caption}</text></svg>'
    )
