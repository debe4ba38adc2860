"""An Arctic for a host to stand in: its coast, its weather, and how its ice grows."""

from dataclasses import dataclass
from pathlib import Path

import netCDF4
import numpy as np
from library import Ice
from runs import Array

DAY = 86_400.0
YEAR = 365 * DAY

# The map of the NSIDC's grids, on a sphere: true at 70°N, with 45°W pointing down.
MAP_RADIUS = 6.371e6 * (1 + np.sin(np.radians(70)))
PIXEL = 25e3

# West, east, south and north, in m on that map.
BOX = (-2.6e6, 2.2e6, -2.4e6, 2.4e6)

# The flags of that file for a lake, the coast and land.
DRY = (252, 253, 254)

# Latent heat in J/m³, and the conductivity of ice under a little snow in W/(m K).
FUSION = 3.0e8
CONDUCTIVITY = 1.6
# The flux from the surface for each kelvin that it is warmer than the air, in W/(m² K).
EXCHANGE = 20.0
# Hibler's h₀, the thickness with which open water closes, in m.
LEAD_CLOSING = 0.5


@dataclass(frozen=True)
class Basin:
    """Cells on the map. Their centres are in m, and `sea` is 1 or 0."""

    x: Array
    y: Array
    sea: Array
    source: str

    @staticmethod
    def of(file: Path, width: float) -> "Basin":
        """The coast of an NSIDC file of concentration, or a made-up one without the file."""
        x, y = np.meshgrid(
            *(
                np.arange(low + width / 2, high, width)
                for low, high in (BOX[:2], BOX[2:])
            )
        )
        if not file.exists():
            angle, distance = np.arctan2(y, x), np.hypot(x, y)
            shore = 1.75e6 + 2.5e5 * np.cos(3 * angle) + 1.2e5 * np.sin(7 * angle)
            strait = (np.abs(x + 0.6 * y) < 4e5) & (y < 0)
            island = np.hypot(x + 6e5, y + 5e5) < 2.2e5
            sea = ((distance < shore) | strait) & ~island
            return Basin(x, y, sea.astype(np.float64), "a made-up basin")
        with netCDF4.Dataset(file) as data:
            data.set_auto_maskandscale(False)
            wet = ~np.isin(data["cdr_seaice_conc"][0], DRY)
            columns = np.abs(data["xgrid"][:] - x[0][:, None]) < width / 2
            rows = np.abs(data["ygrid"][:] - y[:, 0][:, None]) < width / 2
        share = (1.0 * rows) @ wet @ columns.T / (width / PIXEL) ** 2
        return Basin(
            x, y, (share > 0.5).astype(np.float64), f"the coast of {file.name}"
        )

    @property
    def longitude(self) -> Array:
        return np.asarray(np.degrees(np.arctan2(self.x, -self.y)) - 45)

    @property
    def latitude(self) -> Array:
        colatitude = 2 * np.arctan(np.hypot(self.x, self.y) / MAP_RADIUS)
        return np.asarray(90 - np.degrees(colatitude))

    @staticmethod
    def place(longitude: Array, latitude: Array) -> tuple[Array, Array]:
        """Where points are on the map, in m."""
        distance = MAP_RADIUS * np.tan(np.radians(90 - latitude) / 2)
        angle = np.radians(longitude + 45)
        return distance * np.sin(angle), -distance * np.cos(angle)

    def model(self, library: Path, case: Path) -> Ice:
        return Ice(
            library,
            case,
            longitude=self.longitude,
            latitude=self.latitude,
            mask=self.sea,
        )

    def wind(self, time: float) -> tuple[Array, Array]:
        """A high over the Beaufort Sea, and a storm every three days that lasts six. In m/s."""
        u, v = self._vortex(-9e5, 5e5, 1.1e6, -4.0)
        for number in range(int(time / (3 * DAY)) - 1, int(time / (3 * DAY)) + 1):
            random = np.random.default_rng(number + 1)
            age = time / (6 * DAY) - number / 2
            start, end = random.uniform(-1.8e6, 1.8e6, (2, 2))
            x, y = start + age * (end - start)
            speed = random.uniform(10, 20) * np.sin(np.pi * age)
            more = self._vortex(x, y, random.uniform(4e5, 7e5), speed)
            u, v = u + more[0], v + more[1]
        return u, v

    def _vortex(
        self, x: float, y: float, radius: float, speed: float
    ) -> tuple[Array, Array]:
        """Anticlockwise at `speed` on its radius, and turned 15° towards low pressure."""
        offset = (self.x - x + 1j * (self.y - y)) / radius
        wind = speed * offset * np.exp(0.5 - 0.5 * np.abs(offset) ** 2)
        wind *= np.exp(1j * np.radians(105))
        return wind.real, wind.imag

    def growth(
        self, time: float, cover: Array, thickness: Array
    ) -> tuple[Array, Array]:
        """The rates of volume and of area, after Hibler (1979). Time counts from 1 October."""
        winter = np.cos(2 * np.pi * (time / YEAR - 0.3))
        south = np.clip((82 - self.latitude) / 12, 0, None)
        # The Atlantic side is warmer, in the air and in the water.
        atlantic = np.clip((self.x - self.y - 1.2e6) / 1.5e6, 0, 1) * (self.x > 0)
        cold = 11 + 16 * winter - 3 * south - 12 * atlantic
        sun = 45 * np.clip(-winter, 0, None) ** 2 * (1 + 0.5 * south)
        ocean = 3 + 250 * atlantic**2

        conducted = np.maximum(cold, 0) / (1 / EXCHANGE + thickness / CONDUCTIVITY)
        under_ice = (conducted + 4 * np.minimum(cold, 0) - 0.5 * sun - ocean) / FUSION
        on_water = (EXCHANGE * cold - 2 * sun - ocean) / FUSION
        # Most of the heat that open water gains stays in it.
        on_water = np.where(on_water > 0, on_water, 0.3 * on_water * cover)
        volume = cover * under_ice + (1 - cover) * on_water
        freezing = (1 - cover) * np.maximum(on_water, 0) / LEAD_CLOSING
        melting = np.minimum(volume, 0) / (2 * np.maximum(thickness, 0.05))
        return volume, freezing + melting
