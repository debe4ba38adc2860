//! What can be read from files, and the names under which it is found.

/// What a file is read for. The ice beyond an open edge is read as any other ice is.
pub use crate::config::Input as Quantity;
use crate::config::source::Frame::{self, Geographic, Grid};
use crate::io::units::{
    ANGLE, Dimension, LENGTH, LOAD, NUMBER, RATE, SPEED, STRESS, TEMPERATURE, TIME,
};

/// The names of a scalar or of the two components of a vector, and the frame that they imply.
pub(super) type Names = (&'static [&'static str], Option<Frame>);

const fn one(name: &'static [&'static str; 1]) -> Names {
    (name, None)
}

const fn either(names: &'static [&'static str; 2]) -> Names {
    (names, None)
}

const fn east(names: &'static [&'static str; 2]) -> Names {
    (names, Some(Geographic))
}

const fn grid(names: &'static [&'static str; 2]) -> Names {
    (names, Some(Grid))
}

impl Quantity {
    /// Those that a case can take from files.
    pub fn in_files() -> impl Iterator<Item = Self> + Clone {
        Self::all().filter(|&it| it.about().key.contains('.') && it.as_read() == it)
    }

    /// What it is called in a file.
    pub(super) fn as_read(self) -> Self {
        match self {
            Self::InflowConcentration => Self::Concentration,
            Self::InflowThickness => Self::Thickness,
            other => other,
        }
    }

    pub fn name(self) -> &'static str {
        self.about().name
    }

    /// The SI unit that it is read in, and what that measures.
    fn measure(self) -> (&'static str, Dimension) {
        match self.about().units {
            "m s-1" => ("m/s", SPEED),
            "s-1" => ("1/s", RATE),
            "degree" => ("rad", ANGLE),
            "Pa" => ("Pa", STRESS),
            "m" => ("m", LENGTH),
            "s" => ("s", TIME),
            "kg m-2" => ("kg/m2", LOAD),
            "1" => ("1", NUMBER),
            "K" => ("K", TEMPERATURE),
            other => unreachable!("no input is in {other}"),
        }
    }

    pub fn unit(self) -> &'static str {
        self.measure().0
    }

    pub(super) fn dimension(self) -> Dimension {
        self.measure().1
    }

    /// The number of variables that hold it.
    pub(super) fn variables(self) -> usize {
        self.about().parts.len()
    }

    /// The number of components that it is given with.
    pub fn components(self) -> usize {
        if self == Self::WaveDirection { 2 } else { self.variables() }
    }

    pub(super) fn is_in_air(self) -> bool {
        matches!(self, Self::Wind | Self::WindStress | Self::AirTemperature)
    }

    /// The lowest and highest value that nature allows, in SI units.
    pub(super) fn limits(self) -> [f64; 2] {
        self.about().range_in_files
    }

    /// CF standard names, the best first.
    pub(super) fn standard_names(self) -> &'static [Names] {
        match self {
            Self::Wind => {
                const {
                    &[
                        east(&["eastward_wind", "northward_wind"]),
                        grid(&["x_wind", "y_wind"]),
                        grid(&["grid_eastward_wind", "grid_northward_wind"]),
                    ]
                }
            }
            Self::WindStress => {
                const {
                    &[
                        east(&[
                            "surface_downward_eastward_stress",
                            "surface_downward_northward_stress",
                        ]),
                        grid(&["surface_downward_x_stress", "surface_downward_y_stress"]),
                    ]
                }
            }
            Self::Current => {
                const {
                    &[
                        east(&[
                            "surface_eastward_sea_water_velocity",
                            "surface_northward_sea_water_velocity",
                        ]),
                        east(&["eastward_sea_water_velocity", "northward_sea_water_velocity"]),
                        grid(&["surface_sea_water_x_velocity", "surface_sea_water_y_velocity"]),
                        grid(&["sea_water_x_velocity", "sea_water_y_velocity"]),
                        grid(&["x_sea_water_velocity", "y_sea_water_velocity"]),
                        east(&[
                            "surface_geostrophic_eastward_sea_water_velocity",
                            "surface_geostrophic_northward_sea_water_velocity",
                        ]),
                    ]
                }
            }
            Self::Ssh => {
                const {
                    &[
                        one(&["sea_surface_height_above_geoid"]),
                        one(&["sea_surface_elevation"]),
                        one(&["sea_surface_height"]),
                        one(&["sea_surface_height_above_mean_sea_level"]),
                        one(&["sea_surface_height_above_sea_level"]),
                    ]
                }
            }
            Self::Concentration => const { &[one(&["sea_ice_area_fraction"])] },
            Self::Thickness | Self::Volume => {
                const { &[one(&["sea_ice_thickness"]), one(&["sea_ice_amount"])] }
            }
            Self::IceVelocity => {
                const {
                    &[
                        east(&["eastward_sea_ice_velocity", "northward_sea_ice_velocity"]),
                        grid(&["sea_ice_x_velocity", "sea_ice_y_velocity"]),
                    ]
                }
            }
            Self::GrowthRate => {
                const { &[one(&["tendency_of_sea_ice_thickness_due_to_thermodynamics"])] }
            }
            Self::AreaRate => {
                const { &[one(&["tendency_of_sea_ice_area_fraction_due_to_thermodynamics"])] }
            }
            Self::WaveHeight => const { &[one(&["sea_surface_wave_significant_height"])] },
            Self::WavePeriod => {
                const {
                    &[
                        one(&["sea_surface_wave_period_at_variance_spectral_density_maximum"]),
                        one(&["sea_surface_wave_mean_period"]),
                    ]
                }
            }
            Self::WaveDirection => {
                const {
                    &[
                        one(&["sea_surface_wave_from_direction"]),
                        one(&["sea_surface_wave_to_direction"]),
                    ]
                }
            }
            Self::Depth => {
                const {
                    &[
                        one(&["sea_floor_depth_below_geoid"]),
                        one(&["sea_floor_depth_below_mean_sea_level"]),
                        one(&["sea_floor_depth_below_sea_level"]),
                        one(&["sea_floor_depth_below_sea_surface"]),
                        one(&["sea_floor_depth"]),
                        one(&["bedrock_altitude"]),
                    ]
                }
            }
            Self::AirTemperature => const { &[one(&["air_temperature"])] },
            // CF's amount of snow may be per ice area, or on land.
            _ => &[],
        }
    }

    /// Names that products use, in lower case, the best first.
    pub(super) fn usual_names(self) -> &'static [Names] {
        match self {
            Self::Wind => {
                const {
                    &[
                        either(&["u10", "v10"]),
                        either(&["10u", "10v"]),
                        either(&["u10m", "v10m"]),
                        east(&["u_10m", "v_10m"]),
                        either(&["uwind_speed", "vwind_speed"]),
                        either(&["u_10", "v_10"]),
                        east(&["u_10_mod", "v_10_mod"]),
                        east(&["uas", "vas"]),
                        east(&["wndewd", "wndnwd"]),
                        east(&["uwind_eastward", "vwind_northward"]),
                        grid(&["x_wind_10m", "y_wind_10m"]),
                        grid(&["exfuwind", "exfvwind"]),
                        grid(&["wind_x", "wind_y"]),
                        either(&["ugrd_10maboveground", "vgrd_10maboveground"]),
                        either(&["uwind", "vwind"]),
                        either(&["uwnd", "vwnd"]),
                        either(&["wind_u", "wind_v"]),
                        either(&["u_wind", "v_wind"]),
                        either(&["air_u", "air_v"]),
                        grid(&["uatm", "vatm"]),
                        either(&["u", "v"]),
                    ]
                }
            }
            Self::WindStress => {
                const {
                    &[
                        grid(&["sistrxdtop", "sistrydtop"]),
                        grid(&["utau_ai", "vtau_ai"]),
                        grid(&["strairx", "strairy"]),
                        grid(&["fa_x", "fa_y"]),
                        grid(&["air_stress_x", "air_stress_y"]),
                        east(&["tauu", "tauv"]),
                        east(&["iews", "inss"]),
                        east(&["metss", "mntss"]),
                        grid(&["exftaux", "exftauy"]),
                        grid(&["utau", "vtau"]),
                        grid(&["sustr", "svstr"]),
                        grid(&["tauuo", "tauvo"]),
                        grid(&["wind_stress_x", "wind_stress_y"]),
                        either(&["taux", "tauy"]),
                    ]
                }
            }
            Self::Current => {
                const {
                    &[
                        east(&["u_eastward", "v_northward"]),
                        east(&["u_sur_eastward", "v_sur_northward"]),
                        east(&["ssu_east", "ssv_north"]),
                        east(&["urot", "vrot"]),
                        east(&["water_u", "water_v"]),
                        east(&["surfacevelocityzonal", "surfacevelocitymeridional"]),
                        east(&["velocityzonal", "velocitymeridional"]),
                        either(&["unod", "vnod"]),
                        either(&["ucur", "vcur"]),
                        either(&["uo", "vo"]),
                        either(&["uos", "vos"]),
                        grid(&["vxo", "vyo"]),
                        either(&["ssu", "ssv"]),
                        grid(&["vozocrtx", "vomecrty"]),
                        grid(&["uvel", "vvel"]),
                        grid(&["uvelmass", "vvelmass"]),
                        grid(&["uocn", "vocn"]),
                        grid(&["u_sur", "v_sur"]),
                        grid(&["current_x", "current_y"]),
                        either(&["u", "v"]),
                    ]
                }
            }
            Self::Ssh => {
                const {
                    &[
                        one(&["zos"]),
                        one(&["ssh"]),
                        one(&["zeta"]),
                        one(&["sossheig"]),
                        one(&["surf_el"]),
                        one(&["etan"]),
                        one(&["sea_level"]),
                        one(&["adt"]),
                        one(&["eta"]),
                    ]
                }
            }
            Self::Concentration => {
                const {
                    &[
                        one(&["cdr_seaice_conc"]),
                        one(&["ice_conc"]),
                        one(&["siconc"]),
                        one(&["aice"]),
                        one(&["siarea"]),
                        one(&["a_ice"]),
                        one(&["iceareacell"]),
                        one(&["concentration"]),
                        one(&["sic"]),
                        one(&["fice"]),
                        one(&["icec"]),
                        one(&["ci"]),
                        one(&["ileadfra"]),
                        one(&["ice_concentration"]),
                        one(&["sea_ice_concentration"]),
                        one(&["ice_coverage"]),
                        one(&["ice"]),
                    ]
                }
            }
            Self::Thickness | Self::Volume => {
                const {
                    &[
                        one(&["sithick"]),
                        one(&["sithic"]),
                        one(&["thickness"]),
                        one(&["ice_thickness"]),
                        one(&["sea_ice_thickness"]),
                        one(&["sit"]),
                        one(&["sivol"]),
                        one(&["sivolu"]),
                        one(&["volume"]),
                        one(&["siheff"]),
                        one(&["m_ice"]),
                        one(&["icevolumecell"]),
                        one(&["heff"]),
                        one(&["hice"]),
                        one(&["hi"]),
                        one(&["simass"]),
                    ]
                }
            }
            Self::IceVelocity => {
                const {
                    &[
                        east(&["uice_eastward", "vice_northward"]),
                        grid(&["siu", "siv"]),
                        either(&["usi", "vsi"]),
                        grid(&["vxsi", "vysi"]),
                        grid(&["siuice", "sivice"]),
                        grid(&["sivelu", "sivelv"]),
                        grid(&["ice_velocity_x", "ice_velocity_y"]),
                        either(&["uice", "vice"]),
                        east(&["uvelocitygeo", "vvelocitygeo"]),
                        either(&["uuice", "vvice"]),
                        either(&["ice_u", "ice_v"]),
                        grid(&["uvel", "vvel"]),
                        grid(&["uvele", "vveln"]),
                        grid(&["ui", "vi"]),
                        either(&["u", "v"]),
                    ]
                }
            }
            Self::GrowthRate => const { &[one(&["growth_rate"]), one(&["dvidtt"])] },
            Self::AreaRate => {
                const { &[one(&["area_rate"]), one(&["sidconcth"]), one(&["daidtt"])] }
            }
            Self::WaveHeight => {
                const { &[one(&["swh"]), one(&["vhm0"]), one(&["hs"]), one(&["wave_height"])] }
            }
            Self::WavePeriod => {
                const {
                    &[
                        one(&["pp1d"]),
                        one(&["vtpk"]),
                        one(&["tp"]),
                        one(&["mwp"]),
                        one(&["wave_period"]),
                    ]
                }
            }
            Self::WaveDirection => {
                const { &[one(&["mwd"]), one(&["vmdr"]), one(&["wave_direction"])] }
            }
            Self::Slope => const { &[grid(&["slope_x", "slope_y"])] },
            Self::SnowMass => const { &[one(&["snow_mass"])] },
            Self::AirTemperature => {
                const {
                    &[
                        one(&["t2m"]),
                        one(&["2t"]),
                        one(&["tas"]),
                        one(&["air_temperature_2m"]),
                        one(&["t_10_mod"]),
                        one(&["t_10"]),
                        one(&["tair"]),
                        one(&["exfatemp"]),
                        one(&["air_temperature"]),
                    ]
                }
            }
            Self::Depth => {
                const {
                    &[
                        one(&["deptho"]),
                        one(&["bathymetry"]),
                        one(&["bottomdepth"]),
                        one(&["bathy_metry"]),
                        one(&["model_depth"]),
                        one(&["depth"]),
                        one(&["elevation"]),
                        one(&["topo"]),
                        one(&["rose"]),
                        one(&["altitude"]),
                        one(&["z"]),
                    ]
                }
            }
            _ => &[],
        }
    }
}
