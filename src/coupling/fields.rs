//! The table of fields, which the C ABI, the NetCDF files and the manual all draw on.

use crate::config::{Input, nearest};
use crate::ice::host_state::Medium;
use crate::mesh::Component;
use crate::{Error, Result};

/// What can be read back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Output {
    Concentration,
    Thickness,
    Volume,
    Mass,
    Velocity,
    OceanStress,
    AirStress,
    OceanDrag,
    Stress([usize; 2]),
    BondStress([usize; 2]),
    ContactStress([usize; 2]),
    Pressure,
    ShearStress,
    StressDivergence,
    Divergence,
    Shear,
    FloeDiameter,
    Damage,
    RidgingRate,
    AppliedGrowth,
    AppliedArea,
    CellArea,
    Transport(Medium),
    OceanStressMagnitude,
    SeabedStress,
    Closing,
    Opening,
    Strength,
    Advection,
}

/// A named array on the grid.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    /// As [`crate::Model::set`] and [`crate::Model::get`] take it.
    pub name: &'static str,
    /// As UDUNITS spells them.
    pub units: &'static str,
    /// From the CF table; empty if that has none.
    pub standard_name: &'static str,
    /// One line.
    pub meaning: &'static str,
    /// Whether it is a scalar or one half of a vector.
    pub(crate) component: Component,
    pub(crate) input: Option<Input>,
    pub(crate) output: Option<Output>,
}

const fn field(name: &'static str, units: &'static str, meaning: &'static str) -> Field {
    let component = match name.as_bytes() {
        [.., b'_', b'x'] => Component::X,
        [.., b'_', b'y'] => Component::Y,
        _ => Component::Scalar,
    };
    Field { name, units, standard_name: "", meaning, component, input: None, output: None }
}

/// A field that can be set, in the units of its input.
const fn input(input: Input, name: &'static str, meaning: &'static str) -> Field {
    Field { input: Some(input), ..field(name, input.about().units, meaning) }
}

impl Field {
    const fn cf(self, standard_name: &'static str) -> Self {
        Self { standard_name, ..self }
    }

    const fn gets(self, output: Output) -> Self {
        Self { output: Some(output), ..self }
    }

    /// Whether a host can set it.
    pub fn is_input(&self) -> bool {
        self.input.is_some()
    }

    /// Whether a host can get it.
    pub fn is_output(&self) -> bool {
        self.output.is_some()
    }

    /// The name without the `_x` or `_y` of a vector.
    pub(crate) fn stem(&self) -> &'static str {
        let suffix = if self.component == Component::Scalar { 0 } else { 2 };
        &self.name[..self.name.len() - suffix]
    }

    /// The field with this name.
    pub fn named(name: &str) -> Result<&'static Self> {
        FIELDS.iter().find(|field| field.name == name).ok_or_else(|| {
            let hint = nearest(name, FIELDS.iter().map(|field| field.name))
                .map(|known| format!(" Did you mean \"{known}\"?"));
            Error::argument(format!("there is no field {name:?}.{}", hint.unwrap_or_default()))
        })
    }
}

/// Every field.
#[rustfmt::skip]
pub static FIELDS: &[Field] = &[
    input(Input::Wind, "wind_x", "wind at 10 m along x").cf("x_wind"),
    input(Input::Wind, "wind_y", "wind at 10 m along y").cf("y_wind"),
    input(Input::WindStress, "wind_stress_x", "stress of the air per ice area along x, in place of wind"),
    input(Input::WindStress, "wind_stress_y", "stress of the air per ice area along y, in place of wind"),
    input(Input::Current, "current_x", "surface current along x").cf("sea_water_x_velocity"),
    input(Input::Current, "current_y", "surface current along y").cf("sea_water_y_velocity"),
    input(Input::Ssh, "ssh", "height of the sea surface").cf("sea_surface_height_above_geoid"),
    input(Input::GrowthRate, "growth_rate", "growth of ice volume per cell area; negative melts"),
    input(Input::AreaRate, "area_rate", "growth of concentration; negative melts"),
    input(Input::WaveHeight, "wave_height", "significant wave height").cf("sea_surface_wave_significant_height"),
    input(Input::WavePeriod, "wave_period", "wave period"),
    input(Input::WaveDirection, "wave_direction", "direction of travel, anticlockwise from x"),
    input(Input::InflowConcentration, "inflow_concentration", "concentration of the ice beyond an open edge"),
    input(Input::InflowThickness, "inflow_thickness", "thickness of the ice beyond an open edge"),
    input(Input::Concentration, "concentration", "share of the cell that ice covers").cf("sea_ice_area_fraction").gets(Output::Concentration),
    input(Input::Thickness, "thickness", "mean thickness over the ice").cf("sea_ice_thickness").gets(Output::Thickness),
    input(Input::Volume, "volume", "ice volume per cell area").cf("sea_ice_thickness").gets(Output::Volume),
    field("mass", "kg m-2", "mass of ice, and of any snow, per cell area").cf("sea_ice_amount").gets(Output::Mass),
    input(Input::IceVelocity, "ice_velocity_x", "ice velocity along x, weighted by mass").cf("sea_ice_x_velocity").gets(Output::Velocity),
    input(Input::IceVelocity, "ice_velocity_y", "ice velocity along y, weighted by mass").cf("sea_ice_y_velocity").gets(Output::Velocity),
    field("ocean_stress_x", "Pa", "stress of the ice on the ocean along x, per cell area, mean over the interval").cf("downward_x_stress_at_sea_ice_base").gets(Output::OceanStress),
    field("ocean_stress_y", "Pa", "stress of the ice on the ocean along y, per cell area, mean over the interval").cf("downward_y_stress_at_sea_ice_base").gets(Output::OceanStress),
    field("air_stress_x", "Pa", "stress of the air on the ice along x, per cell area, mean over the interval").cf("surface_downward_x_stress").gets(Output::AirStress),
    field("air_stress_y", "Pa", "stress of the air on the ice along y, per cell area, mean over the interval").cf("surface_downward_y_stress").gets(Output::AirStress),
    field("ocean_drag", "kg m-2 s-1", "ocean stress over the speed of the ice through the water, per cell area, mean over the interval").gets(Output::OceanDrag),
    field("stress_xx", "N m-1", "internal stress, xx, tension positive").gets(Output::Stress([0, 0])),
    field("stress_yy", "N m-1", "internal stress, yy, tension positive").gets(Output::Stress([1, 1])),
    field("stress_xy", "N m-1", "internal stress, xy").gets(Output::Stress([0, 1])),
    field("bond_stress_xx", "N m-1", "part of stress_xx that bonds carry").gets(Output::BondStress([0, 0])),
    field("bond_stress_yy", "N m-1", "part of stress_yy that bonds carry").gets(Output::BondStress([1, 1])),
    field("bond_stress_xy", "N m-1", "part of stress_xy that bonds carry").gets(Output::BondStress([0, 1])),
    field("contact_stress_xx", "N m-1", "part of stress_xx that unbonded contacts carry").gets(Output::ContactStress([0, 0])),
    field("contact_stress_yy", "N m-1", "part of stress_yy that unbonded contacts carry").gets(Output::ContactStress([1, 1])),
    field("contact_stress_xy", "N m-1", "part of stress_xy that unbonded contacts carry").gets(Output::ContactStress([0, 1])),
    field("pressure", "N m-1", "minus half the sum of the principal stresses").gets(Output::Pressure),
    field("shear_stress", "N m-1", "half the difference of the principal stresses").cf("maximum_over_coordinate_rotation_of_sea_ice_horizontal_shear_stress").gets(Output::ShearStress),
    field("stress_divergence_x", "Pa", "force of contacts, bonds and walls along x, per cell area").cf("sea_ice_x_internal_stress").gets(Output::StressDivergence),
    field("stress_divergence_y", "Pa", "force of contacts, bonds and walls along y, per cell area").cf("sea_ice_y_internal_stress").gets(Output::StressDivergence),
    field("divergence", "s-1", "sum of the principal strain rates").cf("divergence_of_sea_ice_velocity").gets(Output::Divergence),
    field("shear", "s-1", "difference of the principal strain rates").cf("maximum_over_coordinate_rotation_of_sea_ice_horizontal_shear_strain_rate").gets(Output::Shear),
    field("floe_diameter", "m", "diameter of a disk with the area of a bonded cluster, weighted by area").cf("sea_ice_floe_diameter").gets(Output::FloeDiameter),
    field("damage", "1", "broken share of the bonds that have existed").gets(Output::Damage),
    field("ridging_rate", "s-1", "loss of concentration to ridging, mean over the interval").gets(Output::RidgingRate),
    field("applied_growth_rate", "m s-1", "growth_rate as it was applied, mean over the interval").gets(Output::AppliedGrowth),
    field("applied_area_rate", "s-1", "area_rate as it was applied, mean over the interval").gets(Output::AppliedArea),
    field("cell_area", "m2", "area of the cell").cf("cell_area").gets(Output::CellArea),
    input(Input::Slope, "slope_x", "slope of the sea surface along x, in place of ssh"),
    input(Input::Slope, "slope_y", "slope of the sea surface along y, in place of ssh"),
    input(Input::SnowMass, "snow_mass", "mass of snow and ponds per cell area"),
    input(Input::Depth, "depth", "depth of the sea, for grounded ice").cf("sea_floor_depth_below_geoid"),
    field("area_transport_x", "m2 s-1", "ice area through a face along x, mean over the interval").gets(Output::Transport(Medium::Area)),
    field("area_transport_y", "m2 s-1", "ice area through a face along y, mean over the interval").gets(Output::Transport(Medium::Area)),
    field("volume_transport_x", "m3 s-1", "ice volume through a face along x, mean over the interval").gets(Output::Transport(Medium::Volume)),
    field("volume_transport_y", "m3 s-1", "ice volume through a face along y, mean over the interval").gets(Output::Transport(Medium::Volume)),
    field("ocean_stress_magnitude", "Pa", "size of the stress of the ice on the ocean, per cell area, mean over the interval").gets(Output::OceanStressMagnitude),
    field("seabed_stress_x", "Pa", "stress of the seabed on the ice along x, per cell area, mean over the interval").gets(Output::SeabedStress),
    field("seabed_stress_y", "Pa", "stress of the seabed on the ice along y, per cell area, mean over the interval").gets(Output::SeabedStress),
    field("closing_rate", "s-1", "area of ice and open water that closed, per cell area, mean over the interval").gets(Output::Closing),
    field("opening_rate", "s-1", "area of water that opened, per cell area, mean over the interval").gets(Output::Opening),
    input(Input::Strength, "strength", "strength of the ice in compression").gets(Output::Strength),
    input(Input::WaterDrag, "water_drag_coefficient", "in place of drag.water_skin"),
    input(Input::AirDrag, "air_drag_coefficient", "in place of drag.air_skin"),
    field("advection_velocity_x", "m s-1", "velocity along x with which to advect the ice, mean over the interval").gets(Output::Advection),
    field("advection_velocity_y", "m s-1", "velocity along y with which to advect the ice, mean over the interval").gets(Output::Advection),
];

#[cfg(feature = "netcdf")]
impl Field {
    /// How a file declares it. Without `means`, the values are all those of an instant.
    pub(crate) fn variable(&self, means: bool) -> crate::io::output::Variable {
        use Output::*;
        let over_area = match self.output {
            Some(Thickness | FloeDiameter) => "area: mean where sea_ice",
            Some(Concentration | Volume | Mass) => "area: mean where sea",
            Some(
                AirStress | OceanStress | OceanStressMagnitude | OceanDrag | SeabedStress
                | StressDivergence,
            ) => "area: mean where sea_ice over sea",
            _ => "",
        };
        let (long_name, over_time) = match self.meaning.strip_suffix(", mean over the interval") {
            Some(_) if means => (self.meaning, "time: mean"),
            rest => (rest.unwrap_or(self.meaning), "time: point"),
        };
        let plain = crate::io::output::Variable::new(self.name, self.units, long_name);
        crate::io::output::Variable {
            methods: [over_area, over_time],
            ..plain.cf(self.standard_name)
        }
    }
}
