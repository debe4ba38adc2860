"""A polar channel in Veros, coupled both ways to floelink.

Cold, fresh water lies under ice in the north. Its front is unstable, and the eddies pull the floes
out over warm water, where they melt. Veros's arrays have x first and halos of 2.
"""

from pathlib import Path
from typing import Any

import floelink
import numpy as np
from thermodynamics import (
    FREEZING,
    ICE_DENSITY,
    LATENT_HEAT,
    WATER_HEAT,
    Array,
    freeze_and_melt,
)
from veros import VerosSetup, veros_routine
from veros.core.operators import at, update

CELL = 4e3  # m
LAYERS = np.array([110.0, 90.0, 70.0, 50.0, 30.0])  # m, from the bottom up
STEP = 600.0  # s
CORIOLIS = 1.4e-4  # 1/s
SALINITY = 34.0  # g/kg
WIND = 3.0  # m/s, along the channel
OPEN_WATER_STRESS = 1.3 * 1.2e-3 * WIND**2  # Pa

INNER = np.s_[2:-2, 2:-2]


class Channel(VerosSetup):  # type: ignore[misc, unused-ignore]
    def __init__(self, nx: int, ny: int) -> None:
        self.cells = (nx, ny)
        # Per unit area of the channel: in J/m² and N s/m².
        self.air_heat = self.open_water_impulse = self.last_impulse = 0.0
        super().__init__()

    @veros_routine
    def set_parameter(self, state: Any) -> None:
        settings = state.settings
        settings.identifier = "channel"
        settings.nx, settings.ny, settings.nz = *self.cells, len(LAYERS)
        settings.dt_mom = settings.dt_tracer = STEP
        settings.coord_degree = False
        settings.enable_cyclic_x = True
        settings.eq_of_state_type = 3
        settings.enable_superbee_advection = True
        settings.enable_biharmonic_friction = True
        settings.A_hbi = 2e-2 * CELL**3
        settings.enable_implicit_vert_friction = True
        settings.kappaM_0, settings.kappaH_0 = 1e-3, 1e-5
        settings.restart_output_filename = None

    @veros_routine
    def set_grid(self, state: Any) -> None:
        ocean = state.variables
        ocean.dxt = update(ocean.dxt, at[...], CELL)
        ocean.dyt = update(ocean.dyt, at[...], CELL)
        ocean.dzt = update(ocean.dzt, at[...], LAYERS)

    @veros_routine
    def set_coriolis(self, state: Any) -> None:
        state.variables.coriolis_t = update(
            state.variables.coriolis_t, at[...], CORIOLIS
        )

    @veros_routine
    def set_topography(self, state: Any) -> None:
        state.variables.kbot = update(state.variables.kbot, at[...], 1)

    @veros_routine
    def set_initial_conditions(self, state: Any) -> None:
        ocean, (nx, ny) = state.variables, self.cells
        angle = 2 * np.pi * ocean.xt[:, None] / (nx * CELL)
        front = 0.45 * ny * CELL + CELL * (np.sin(3 * angle) + 0.5 * np.cos(4 * angle))
        north = 0.5 + 0.5 * np.tanh((ocean.yt[None, :] - front) / (3 * CELL))
        polar = (north[..., None] * (ocean.zt > -130))[..., None]
        sea = ocean.maskT[..., None]
        ocean.temp = update(ocean.temp, at[...], sea * (0.5 + (FREEZING - 0.5) * polar))
        ocean.salt = update(ocean.salt, at[...], sea * (SALINITY - 1.2 * polar))

        self.ice = floelink.Model(
            Path(__file__).with_name("ice.toml"),
            nx=nx,
            ny=ny,
            dx=CELL,
            dy=CELL,
            periodic_x=True,
            settings={
                "ice.state": "host",
                "ice.density": ICE_DENSITY,
                "drag.water_density": state.settings.rho_0,
                "forcing.coriolis": CORIOLIS,
            },
        )
        self.ice.declare("current", points="C")
        self.ice.declare("ocean_stress", points="C")
        cover = np.where(north[INNER].T > 0.5, 0.7, 0.0)
        self.ice.set(concentration=cover, volume=1.5 * cover, wind_x=WIND)
        self.first = self.contents(state)

    @veros_routine
    def set_forcing(self, state: Any) -> None:
        ocean, ice = state.variables, self.ice
        if ice.time > ocean.time:
            # Veros asks for the first step's forcing twice.
            return

        def top(field: Array) -> Array:
            return field[INNER][..., -1, ocean.tau].T

        def give(name: str, field: Array) -> None:
            setattr(ocean, name, update(getattr(ocean, name), at[INNER], field.T))

        ice.set(current_x=top(ocean.u), current_y=top(ocean.v))
        ice.step(STEP)
        cover, volume = ice.get("concentration"), ice.get("volume")
        open_water = OPEN_WATER_STRESS * (
            1 - 0.5 * (cover + np.roll(cover, -1, axis=1))
        )
        along = ice.get("ocean_stress_x") + open_water
        give("surface_taux", along)
        give("surface_tauy", ice.get("ocean_stress_y"))

        change = freeze_and_melt(cover, volume, top(ocean.temp), STEP)
        ice.set(concentration=change.cover, volume=change.volume)
        brine = SALINITY * ICE_DENSITY / state.settings.rho_0 * (change.volume - volume)
        give("forc_temp_surface", change.water_heat / (WATER_HEAT * STEP))
        give("forc_salt_surface", brine / STEP)

        self.air_heat += change.air_heat.mean()
        self.open_water_impulse += STEP * open_water.mean()
        self.last_impulse = STEP * along.mean()

    @veros_routine
    def set_diagnostics(self, state: Any) -> None:
        state.diagnostics.clear()

    @veros_routine
    def after_timestep(self, state: Any) -> None:
        pass

    def contents(self, state: Any) -> dict[str, float]:
        """What each model holds, per unit area of the channel."""
        ocean = state.variables
        held = {
            name: float(np.mean(getattr(ocean, name)[INNER][..., ocean.tau] @ LAYERS))
            for name in ("u", "temp", "salt")
        }
        return held | {"ice": float(self.ice.get("volume").mean())}

    def balances(self) -> dict[str, tuple[float, float]]:
        """What the ocean has gained from the ice, and what the ice has lost to it, per unit area."""
        now, settings = self.contents(self.state), self.state.settings
        gain = {name: now[name] - self.first[name] for name in now}
        budgets = self.ice.budgets()
        # The Adams-Bashforth scheme runs ahead by this share of its last step.
        ahead = (0.5 + settings.AB_eps) * self.last_impulse
        return {
            "momentum, N s/m²": (
                settings.rho_0 * gain["u"] - self.open_water_impulse - ahead,
                -budgets["ocean_impulse_x"] / budgets["sea_area"],
            ),
            "heat, J/m²": (
                WATER_HEAT * gain["temp"] + self.air_heat,
                LATENT_HEAT * gain["ice"],
            ),
            "fresh water, kg/m²": (
                -settings.rho_0 * gain["salt"] / SALINITY,
                -ICE_DENSITY * gain["ice"],
            ),
        }
