//! The one table of what a host, a case or a file can give: names, units and limits.

/// What a host or a case can give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Input {
    Wind,
    WindStress,
    Current,
    Ssh,
    Concentration,
    Thickness,
    Volume,
    IceVelocity,
    GrowthRate,
    AreaRate,
    WaveHeight,
    WavePeriod,
    WaveDirection,
    InflowConcentration,
    InflowThickness,
    Slope,
    SnowMass,
    Depth,
    Strength,
    WaterDrag,
    AirDrag,
}

/// What is known of one input.
#[derive(Clone, Copy, Debug)]
pub struct About {
    /// Of its field, without the `_x` or `_y` of a vector.
    pub name: &'static str,
    /// In a case file, or its name if only a host gives it.
    pub key: &'static str,
    /// As UDUNITS spells them.
    pub units: &'static str,
    /// The values that the Earth has room for. One beyond them is a fill value or in other units.
    pub range: [f64; 2],
    /// The range that a file must keep to. It is mostly narrower, as its units may be misstated.
    /// An angle is in radians here.
    #[cfg_attr(not(feature = "netcdf"), expect(dead_code, reason = "for files"))]
    pub range_in_files: [f64; 2],
    /// The most that the polar seas show, and the slip of units that gives more.
    pub usual: Option<(f64, &'static str)>,
}

const fn about(
    name: &'static str,
    key: &'static str,
    units: &'static str,
    [range, range_in_files]: [[f64; 2]; 2],
) -> About {
    About { name, key, units, range, range_in_files, usual: None }
}

/// Both ranges, from their upper ends.
const fn signed(most: f64, in_files: f64) -> [[f64; 2]; 2] {
    [[-most, most], [-in_files, in_files]]
}

const fn up_to(most: f64, in_files: f64) -> [[f64; 2]; 2] {
    [[0.0, most], [0.0, in_files]]
}

/// A host's concentration, or its volume in m, may be out by this much.
pub const ROUNDING: f64 = 1e-6;

/// Concentration that is summed over categories in 4-byte reals may pass 1 a little.
const FULL: f64 = 1.0 + ROUNDING;

impl About {
    const fn usually(self, most: f64, slip: &'static str) -> Self {
        Self { usual: Some((most, slip)), ..self }
    }
}

impl Input {
    pub const COUNT: usize = Self::AirDrag as usize + 1;

    /// Those that act on the ice as it moves. The others describe it at the start.
    pub const ACTING: [Self; 17] = [
        Self::Wind,
        Self::WindStress,
        Self::Current,
        Self::Ssh,
        Self::GrowthRate,
        Self::AreaRate,
        Self::WaveHeight,
        Self::WavePeriod,
        Self::WaveDirection,
        Self::InflowConcentration,
        Self::InflowThickness,
        Self::Slope,
        Self::SnowMass,
        Self::Depth,
        Self::Strength,
        Self::WaterDrag,
        Self::AirDrag,
    ];

    #[rustfmt::skip]
    pub const fn about(self) -> About {
        match self {
            Self::Wind => about("wind", "forcing.wind", "m s-1", signed(200.0, 150.0)).usually(75.0, "km/h or knots"),
            Self::WindStress => about("wind_stress", "forcing.wind_stress", "Pa", signed(200.0, 50.0)).usually(20.0, "dyn/cm2"),
            Self::Current => about("current", "forcing.current", "m s-1", signed(50.0, 15.0)).usually(6.0, "cm/s"),
            Self::Ssh => about("ssh", "forcing.ssh", "m", signed(500.0, 60.0)).usually(15.0, "cm"),
            Self::Concentration => about("concentration", "ice.concentration", "1", up_to(FULL, 1.0)),
            Self::Thickness => about("thickness", "ice.thickness", "m", up_to(900.0, 500.0)),
            Self::Volume => about("volume", "ice.volume", "m", up_to(900.0, 500.0)),
            Self::IceVelocity => about("ice_velocity", "ice.velocity", "m s-1", signed(50.0, 15.0)),
            Self::GrowthRate => about("growth_rate", "forcing.growth_rate", "m s-1", signed(1.0, 0.01)).usually(2e-4, "m/day or kg m-2 s-1"),
            Self::AreaRate => about("area_rate", "forcing.area_rate", "s-1", signed(1.0, 1.0)).usually(5e-3, "1/day"),
            Self::WaveHeight => about("wave_height", "waves.height", "m", up_to(50.0, 100.0)),
            Self::WavePeriod => about("wave_period", "waves.period", "s", up_to(900.0, 100.0)),
            Self::WaveDirection => about("wave_direction", "waves.direction", "degree", signed(720.0, 7.0)),
            Self::InflowConcentration => about("inflow_concentration", "inflow.concentration", "1", up_to(FULL, 1.0)),
            Self::InflowThickness => about("inflow_thickness", "inflow.thickness", "m", up_to(900.0, 500.0)),
            Self::Slope => about("slope", "forcing.slope", "1", signed(1.0, 0.1)).usually(1e-3, "m/km"),
            Self::SnowMass => about("snow_mass", "forcing.snow_mass", "kg m-2", [[-ROUNDING, 1e5], [0.0, 1e5]]).usually(3e3, "g/m2"),
            Self::Depth => about("depth", "forcing.depth", "m", up_to(12e3, 12e3)),
            Self::Strength => about("strength", "strength", "N m-1", up_to(1e9, 1e9)),
            Self::WaterDrag => about("water_drag_coefficient", "water_drag_coefficient", "1", up_to(1.0, 1.0)).usually(0.1, "thousandths"),
            Self::AirDrag => about("air_drag_coefficient", "air_drag_coefficient", "1", up_to(1.0, 1.0)).usually(0.1, "thousandths"),
        }
    }

    /// Whether it describes the ice at the start, and not what acts on it later.
    pub fn is_initial(self) -> bool {
        !Self::ACTING.contains(&self)
    }

    /// Whether it is part of the state that a host may keep.
    pub fn is_state(self) -> bool {
        matches!(self, Self::Concentration | Self::Thickness | Self::Volume)
    }

    /// Whether it has two components once it has been read. A direction becomes a unit vector.
    pub fn is_vector(self) -> bool {
        use Input::{Current, IceVelocity, Slope, WaveDirection, Wind, WindStress};
        matches!(self, Wind | WindStress | Current | Slope | IceVelocity | WaveDirection)
    }

    /// The other way to give the same thing.
    pub fn rival(self) -> Option<Self> {
        match self {
            Self::Wind => Some(Self::WindStress),
            Self::WindStress => Some(Self::Wind),
            Self::Ssh => Some(Self::Slope),
            Self::Slope => Some(Self::Ssh),
            Self::Thickness => Some(Self::Volume),
            Self::Volume => Some(Self::Thickness),
            _ => None,
        }
    }
}
