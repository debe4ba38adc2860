"""Ice without heat capacity between a cold atmosphere and the top layer of an ocean."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

FREEZING = -1.8  # °C
AIR = -8.0  # °C
ICE_DENSITY = 900.0  # kg/m³
LATENT_HEAT = 3.34e5 * ICE_DENSITY  # J/m³
WATER_HEAT = 4.1e6  # J/(m³ K)
CONDUCTIVITY = 2.0  # W/(m K)
AIR_EXCHANGE = 10.0  # W/(m² K)
BASE_EXCHANGE = 5e-5 * WATER_HEAT  # W/(m² K)
NEW_THICKNESS = 0.3  # m


class Change(NamedTuple):
    cover: Array
    volume: Array
    water_heat: Array
    """Gained by the water, in J/m²."""
    air_heat: Array
    """Lost to the air, in J/m²."""


def freeze_and_melt(
    cover: Array, volume: Array, water: Array, seconds: float
) -> Change:
    """After Hibler (1979). `water` is its temperature, in °C."""
    thickness = np.divide(volume, cover, out=np.zeros_like(volume), where=cover > 0)
    through_ice = (
        seconds
        * cover
        * (FREEZING - AIR)
        / (thickness / CONDUCTIVITY + 1 / AIR_EXCHANGE)
    )
    from_water = seconds * (1 - cover) * AIR_EXCHANGE * (water - AIR)
    # Water below its freezing point makes ice wherever it is.
    is_cold = water < FREEZING
    to_ice = seconds * BASE_EXCHANGE * (water - FREEZING) * np.where(is_cold, 1, cover)
    grown = np.maximum((through_ice - to_ice) / LATENT_HEAT, -volume)

    frozen = np.where(is_cold, -to_ice / LATENT_HEAT, 0)
    melted = np.divide(-grown, volume, out=np.zeros_like(volume), where=grown < 0)
    cover = cover * np.sqrt(1 - melted) + (1 - cover) * -np.expm1(
        -frozen / NEW_THICKNESS
    )
    air_heat = through_ice + from_water
    return Change(cover, volume + grown, grown * LATENT_HEAT - air_heat, air_heat)
