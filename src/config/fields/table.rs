//! Every field that a host, a case or a file can give, and that can be read back.
//!
//! A line makes its [`Input`] and [`Output`], its names in C, Fortran, Python and NetCDF, any key of
//! `[forcing]`, and its row in the manual. Hosts can list the fields by number, so new ones go last.

use super::about::{About, Part, ROUNDING, signed, up_to};

/// Concentration that is summed over categories in 4-byte reals may pass 1 a little.
const FULL: f64 = 1.0 + ROUNDING;

macro_rules! scalar {
    ($name:literal, $units:literal, $meaning:literal) => {
        About::new($name, $units, &[Part($name, $meaning)])
    };
}

/// The axis goes between the two halves of the meaning.
macro_rules! vector {
    ($name:literal, $units:literal, $before:literal, $after:literal) => {
        About::new(
            $name,
            $units,
            &[
                Part(concat!($name, "_x"), concat!($before, "x", $after)),
                Part(concat!($name, "_y"), concat!($before, "y", $after)),
            ],
        )
    };
}

macro_rules! tensor {
    ($name:literal, $units:literal, [$xx:literal, $yy:literal, $xy:literal]) => {
        About::new(
            $name,
            $units,
            &[
                Part(concat!($name, "_xx"), $xx),
                Part(concat!($name, "_yy"), $yy),
                Part(concat!($name, "_xy"), $xy),
            ],
        )
    };
}

macro_rules! fields {
    ($($(in $input:ident)? $(out $output:ident)? = $about:expr;)*) => {
        /// What a host or a case can give.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Input { $($($input,)?)* }

        /// What can be read back.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Output { $($($output,)?)* }

        pub(super) const INPUTS: &[Input] = &[$($(Input::$input,)?)*];
        pub(super) const TABLE: &[About] =
            &[$($about$(.sets(Input::$input))?$(.gets(Output::$output))?,)*];
    };
}

fields! {
    in Wind = vector!("wind", "m s-1", "wind at 10 m along ", "").cf(&["x_wind", "y_wind"]).within(signed(200.0, 150.0)).usually(75.0, "km/h or knots").key("forcing.wind").felt();
    in WindStress = vector!("wind_stress", "Pa", "stress of the air per ice area along ", ", in place of wind").within(signed(200.0, 50.0)).usually(20.0, "dyn/cm2").key("forcing.wind_stress").felt();
    in Current = vector!("current", "m s-1", "surface current along ", "").cf(&["sea_water_x_velocity", "sea_water_y_velocity"]).within(signed(50.0, 15.0)).usually(6.0, "cm/s").key("forcing.current").felt();
    in Ssh = scalar!("ssh", "m", "height of the sea surface").cf(&["sea_surface_height_above_geoid"]).within(signed(500.0, 60.0)).usually(15.0, "cm").key("forcing.ssh").felt();
    in GrowthRate = scalar!("growth_rate", "m s-1", "growth of ice volume per cell area; negative melts").within(signed(1.0, 0.01)).usually(2e-4, "m/day or kg m-2 s-1").key("forcing.growth_rate");
    in AreaRate = scalar!("area_rate", "s-1", "growth of concentration; negative melts").within(signed(1.0, 1.0)).usually(5e-3, "1/day").key("forcing.area_rate");
    in WaveHeight = scalar!("wave_height", "m", "significant wave height").cf(&["sea_surface_wave_significant_height"]).within(up_to(50.0, 100.0)).key("waves.height").felt();
    in WavePeriod = scalar!("wave_period", "s", "wave period").within(up_to(900.0, 100.0)).key("waves.period");
    in WaveDirection = scalar!("wave_direction", "degree", "direction of travel, anticlockwise from x").within(signed(720.0, 7.0)).key("waves.direction");
    in InflowConcentration = scalar!("inflow_concentration", "1", "concentration of the ice beyond an open edge").within(up_to(FULL, 1.0)).key("inflow.concentration");
    in InflowThickness = scalar!("inflow_thickness", "m", "thickness of the ice beyond an open edge").within(up_to(900.0, 500.0)).key("inflow.thickness");
    in Concentration out Concentration = scalar!("concentration", "1", "share of the cell that ice covers").cf(&["sea_ice_area_fraction"]).within(up_to(FULL, 1.0)).key("ice.concentration").initial();
    in Thickness out Thickness = scalar!("thickness", "m", "mean thickness over the ice").cf(&["sea_ice_thickness"]).within(up_to(900.0, 500.0)).key("ice.thickness").initial();
    in Volume out Volume = scalar!("volume", "m", "ice volume per cell area").cf(&["sea_ice_thickness"]).within(up_to(900.0, 500.0)).key("ice.volume").initial();
    out Mass = scalar!("mass", "kg m-2", "mass of ice, and of any snow, per cell area").cf(&["sea_ice_amount"]);
    in IceVelocity out Velocity = vector!("ice_velocity", "m s-1", "ice velocity along ", ", weighted by mass").cf(&["sea_ice_x_velocity", "sea_ice_y_velocity"]).within(signed(50.0, 15.0)).key("ice.velocity").initial();
    out OceanStress = vector!("ocean_stress", "Pa", "stress of the ice on the ocean along ", ", per cell area, mean over the interval").cf(&["downward_x_stress_at_sea_ice_base", "downward_y_stress_at_sea_ice_base"]);
    out AirStress = vector!("air_stress", "Pa", "stress of the air on the ice along ", ", per cell area, mean over the interval").cf(&["surface_downward_x_stress", "surface_downward_y_stress"]);
    out OceanDrag = scalar!("ocean_drag", "kg m-2 s-1", "ocean stress over the speed of the ice through the water, per cell area, mean over the interval");
    out Stress = tensor!("stress", "N m-1", ["internal stress, xx, tension positive", "internal stress, yy, tension positive", "internal stress, xy"]);
    out BondStress = tensor!("bond_stress", "N m-1", ["part of stress_xx that bonds carry", "part of stress_yy that bonds carry", "part of stress_xy that bonds carry"]);
    out ContactStress = tensor!("contact_stress", "N m-1", ["part of stress_xx that unbonded contacts carry", "part of stress_yy that unbonded contacts carry", "part of stress_xy that unbonded contacts carry"]);
    out Pressure = scalar!("pressure", "N m-1", "minus half the sum of the principal stresses");
    out ShearStress = scalar!("shear_stress", "N m-1", "half the difference of the principal stresses").cf(&["maximum_over_coordinate_rotation_of_sea_ice_horizontal_shear_stress"]);
    out StressDivergence = vector!("stress_divergence", "Pa", "force of contacts, bonds and walls along ", ", per cell area").cf(&["sea_ice_x_internal_stress", "sea_ice_y_internal_stress"]);
    out Divergence = scalar!("divergence", "s-1", "sum of the principal strain rates").cf(&["divergence_of_sea_ice_velocity"]);
    out Shear = scalar!("shear", "s-1", "difference of the principal strain rates").cf(&["maximum_over_coordinate_rotation_of_sea_ice_horizontal_shear_strain_rate"]);
    out FloeDiameter = scalar!("floe_diameter", "m", "diameter of a disk with the area of a bonded cluster, weighted by area").cf(&["sea_ice_floe_diameter"]);
    out Damage = scalar!("damage", "1", "broken share of the bonds that have existed");
    out RidgingRate = scalar!("ridging_rate", "s-1", "loss of concentration to ridging, mean over the interval");
    out AppliedGrowth = scalar!("applied_growth_rate", "m s-1", "growth_rate as it was applied, mean over the interval");
    out AppliedArea = scalar!("applied_area_rate", "s-1", "area_rate as it was applied, mean over the interval");
    out CellArea = scalar!("cell_area", "m2", "area of the cell").cf(&["cell_area"]);
    in Slope = vector!("slope", "1", "slope of the sea surface along ", ", in place of ssh").within(signed(1.0, 0.1)).usually(1e-3, "m/km").key("forcing.slope").felt();
    in SnowMass = scalar!("snow_mass", "kg m-2", "mass of snow and ponds per cell area").within([[-ROUNDING, 1e5], [0.0, 1e5]]).usually(3e3, "g/m2").key("forcing.snow_mass");
    in Depth = scalar!("depth", "m", "depth of the sea, for grounded ice").cf(&["sea_floor_depth_below_geoid"]).within(up_to(12e3, 12e3)).key("forcing.depth");
    out AreaTransport = vector!("area_transport", "m2 s-1", "ice area through a face along ", ", mean over the interval");
    out VolumeTransport = vector!("volume_transport", "m3 s-1", "ice volume through a face along ", ", mean over the interval");
    out OceanStressMagnitude = scalar!("ocean_stress_magnitude", "Pa", "size of the stress of the ice on the ocean, per cell area, mean over the interval");
    out SeabedStress = vector!("seabed_stress", "Pa", "stress of the seabed on the ice along ", ", per cell area, mean over the interval");
    out Closing = scalar!("closing_rate", "s-1", "area of ice and open water that closed, per cell area, mean over the interval");
    out Opening = scalar!("opening_rate", "s-1", "area of water that opened, per cell area, mean over the interval");
    in Strength out Strength = scalar!("strength", "N m-1", "strength of the ice in compression").within(up_to(1e9, 1e9));
    in WaterDrag = scalar!("water_drag_coefficient", "1", "in place of drag.water_skin").within(up_to(1.0, 1.0)).usually(0.1, "thousandths").felt();
    in AirDrag = scalar!("air_drag_coefficient", "1", "in place of drag.air_skin").within(up_to(1.0, 1.0)).usually(0.1, "thousandths").felt();
    out Advection = vector!("advection_velocity", "m s-1", "velocity along ", " with which to advect the ice, mean over the interval");
    in AirTemperature = scalar!("air_temperature", "K", "temperature of the air, by which ice freezes in place of the rates").cf(&["air_temperature"]).within([[170.0, 340.0]; 2]).key("forcing.air_temperature");
}
