//! Air, water and waves at cell centres for one interval, and what they do to a grain.

use std::collections::BTreeMap;

use super::Setup;
use super::loads::Load;
use super::waves::Waves;
use crate::config::forcing::SurfaceTilt;
use crate::config::{Case, Input};
use crate::dem::Grain;
use crate::dem::drive::Drive;
use crate::mesh::{CachedField, Formula, Mesh, Values};
use crate::parallel::columns::{Columns, columns};
use crate::physics::GRAVITY;
use crate::physics::drag::Fluid;
use crate::physics::stefan::FREEZING_POINT;

/// Twice the Earth's rate of rotation, in rad/s.
const POLAR_CORIOLIS: f64 = 2.0 * 7.292_115e-5;

/// f at a point of the plane, in 1/s.
#[inline(always)]
pub fn coriolis(case: &Case, mesh: &Mesh, point: [f64; 2]) -> f64 {
    case.forcing.coriolis.unwrap_or_else(|| POLAR_CORIOLIS * mesh.sin_latitude(point))
}

/// The unit vector at an angle in degrees.
pub fn heading(degrees: f64) -> [f64; 2] {
    let (sine, cosine) = degrees.to_radians().sin_cos();
    [cosine, sine]
}

const SKINS: [Input; 2] = [Input::AirDrag, Input::WaterDrag];

type Stencil = [(usize, f64); 4];

#[derive(Default)]
pub struct Forcing {
    /// For each input, once it has been sampled: its values, or `None` if nobody gives it.
    fields: [Option<Option<Values>>; Input::COUNT],
    /// Of the inputs that grains feel, those that the ranks have given each other, and for which of
    /// their reaches.
    shared: BTreeMap<Input, u64>,
    /// Half the vorticity of the current.
    water_spin: Option<CachedField<f64>>,
    /// Of the sea surface, where `ssh` gives it.
    slope: Option<CachedField<[f64; 2]>>,
    /// What a grain would feel at the centre of each cell, and the reach that this is for.
    cells: Option<(CachedField<Felt>, u64)>,
    /// For each thermal input, the slots of this rank's own patches where it freezes.
    freezing: BTreeMap<Input, Vec<usize>>,
    /// What the fields of waves say, if there are any.
    pub waves: Option<Waves>,
}

columns! {
    /// What the fields give at one place.
    pub struct Felt {
        /// The wind, or its stress if that is given.
        air: [f64; 2],
        water: [f64; 2],
        /// The acceleration down the sea's slope, in m/s², unless that balances the current.
        slope: [f64; 2],
        /// The skin coefficients of air and water, where fields give them.
        skins: [f64; 2],
        /// Half the vorticity of the current.
        water_spin: f64,
    }
}

/// The steady drift of level ice that is too thin to feel the Earth turn.
#[derive(Clone, Copy)]
pub struct ThinDrift {
    /// Of the air on the ice, and of the ice on the ocean, in Pa.
    pub stress: [f64; 2],
    /// That stress over the speed through the water, in kg/(m² s).
    pub resistance: f64,
    pub velocity: [f64; 2],
    /// Of the water, in m/s.
    water: [f64; 2],
    /// Its stress over the speed squared, in kg/m³.
    drag: f64,
}

impl ThinDrift {
    /// The same, with part of its velocity taken off by a coast. Its stress is that on the ocean.
    pub fn slowed(self, setup: &Setup, stopped: [f64; 2]) -> Self {
        if stopped == [0.0; 2] {
            return self;
        }
        let (drag, velocity) = (&setup.case.drag, [0, 1].map(|k| self.velocity[k] - stopped[k]));
        let through = [0, 1].map(|axis| velocity[axis] - self.water[axis]);
        let resistance = self.drag * through[0].hypot(through[1]).max(drag.least_water_speed);
        Self { stress: through.map(|speed| resistance * speed), resistance, velocity, ..self }
    }
}

impl Forcing {
    /// Whether an input has been sampled since it was last forgotten.
    pub fn knows(&self, input: Input) -> bool {
        self.fields[input as usize].is_some()
    }

    /// Takes up how an input is found, or that nobody gives it.
    pub fn set(&mut self, mesh: &Mesh, input: Input, formula: Option<Formula>) {
        if input.is_thermal() {
            let is_cold = |value: f64| match input {
                Input::AirTemperature => value < FREEZING_POINT,
                _ => value > 0.0,
            };
            let freezes = |formula: &Formula, slot: usize| {
                mesh.cells_of(slot).any(|cell| mesh.is_sea(cell) && is_cold(formula(mesh, cell)[0]))
            };
            let slots =
                formula.iter().flat_map(|it| mesh.own_slots().filter(|&slot| freezes(it, slot)));
            self.freezing.insert(input, slots.collect());
        }
        if matches!(input, Input::WaveHeight | Input::WavePeriod | Input::WaveDirection) {
            self.waves = None;
        }
        self.cells.take_if(|_| input.about().is_felt);
        self.shared.remove(&input);
        self.fields[input as usize] = Some(formula.map(|formula| Values::new(mesh, formula)));
    }

    /// Gives each rank what its grains feel, in the patches that they reach. All call together.
    pub fn share(&mut self, setup: &Setup) {
        let (mesh, reach) = (&setup.mesh, setup.mesh.holds());
        for input in Input::all().filter(|input| input.about().is_felt) {
            let Some(Some(values)) = &mut self.fields[input as usize] else { continue };
            if self.shared.insert(input, reach) != Some(reach) {
                values.share(mesh);
                match input {
                    Input::Current => self.water_spin = Some(CachedField::new(mesh)),
                    Input::Ssh => self.slope = Some(CachedField::new(mesh)),
                    _ => {}
                }
            }
        }
        if self.cells.as_ref().is_none_or(|it| it.1 != reach) {
            self.cells = Some((CachedField::new(mesh), reach));
        }
    }

    /// The slots of this rank's own patches where ice can form on open water.
    pub fn freezing(&self) -> impl Iterator<Item = usize> {
        self.freezing.values().flatten().copied()
    }

    #[inline(always)]
    fn water_spin(&self, mesh: &Mesh, current: &Values, cell: usize) -> f64 {
        self.water_spin.as_ref().expect("the current has been shared").at(mesh, cell, |cell| {
            let g =
                mesh.velocity_gradient(cell, |it| current.at(mesh, it), |it| current.has(mesh, it));
            0.5 * (g[1][0] - g[0][1])
        })
    }

    fn slope(&self, mesh: &Mesh, ssh: &Values, cell: usize) -> [f64; 2] {
        self.slope.as_ref().expect("the height has been shared").at(mesh, cell, |cell| {
            mesh.gradient(cell, |it| ssh.at(mesh, it)[0], |it| ssh.has(mesh, it))
        })
    }

    /// Has an input sampled again, with the one that it may have displaced.
    pub fn forget(&mut self, input: Input) {
        for input in input.rival().into_iter().chain([input]) {
            self.fields[input as usize] = None;
            self.cells.take_if(|_| input.about().is_felt);
        }
    }

    #[inline]
    pub fn field(&self, input: Input) -> Option<&Values> {
        self.fields[input as usize].as_ref()?.as_ref()
    }

    /// Whether anything but grains and walls acts on the ice.
    pub fn drives(&self, setup: &Setup) -> bool {
        let (drag, case) = (&setup.case.drag, &setup.case);
        let feels_air = drag.air_density * (drag.air_skin + drag.air_form) > 0.0
            || self.field(Input::AirDrag).is_some();
        drag.water_skin + drag.water_form > 0.0
            || (feels_air && (drag.relative_wind || self.field(Input::Wind).is_some()))
            || [
                Input::WindStress,
                Input::Ssh,
                Input::Slope,
                Input::SnowMass,
                Input::Depth,
                Input::WaterDrag,
            ]
            .iter()
            .any(|&input| self.field(input).is_some())
            || case.is_hosted()
            || case.heaves()
            || case.forcing.coriolis.is_some_and(|f| f != 0.0)
            || setup.mesh.is_geographic()
            || setup.is_slice()
    }

    /// Whether ice can freeze, melt or flow in.
    pub fn changes_ice(&self) -> bool {
        let inputs =
            [Input::GrowthRate, Input::AreaRate, Input::AirTemperature, Input::InflowConcentration];
        inputs.iter().any(|&input| self.field(input).is_some())
    }

    /// An input in a cell, or zero if nobody gives it.
    #[inline(always)]
    fn value(&self, mesh: &Mesh, input: Input, cell: usize) -> [f64; 2] {
        self.field(input).map_or([0.0; 2], |field| field.at(mesh, cell))
    }

    /// The wind in a cell, or its stress if that is given.
    #[inline(always)]
    fn air(&self, mesh: &Mesh, cell: usize) -> [f64; 2] {
        self.value(
            mesh,
            if self.field(Input::WindStress).is_some() { Input::WindStress } else { Input::Wind },
            cell,
        )
    }

    /// The stress of that [`Self::air`] on ice that moves at `velocity`, in Pa. `coefficient` is in
    /// kg/m³.
    #[inline(always)]
    fn air_stress(
        &self,
        setup: &Setup,
        air: [f64; 2],
        velocity: [f64; 2],
        coefficient: f64,
    ) -> [f64; 2] {
        if self.field(Input::WindStress).is_some() {
            return air;
        }
        let [mut u, mut v] = air;
        if setup.case.drag.relative_wind {
            (u, v) = (u - velocity[0], v - velocity[1]);
        }
        let factor = coefficient * (u * u + v * v).sqrt();
        [factor * u, factor * v]
    }

    /// The skin coefficients of air and water, given what any fields of them say.
    #[inline(always)]
    fn skins(&self, setup: &Setup, given: [f64; 2]) -> [f64; 2] {
        let drag = &setup.case.drag;
        [
            self.field(SKINS[0]).map_or(drag.air_skin, |_| given[0]),
            self.field(SKINS[1]).map_or(drag.water_skin, |_| given[1]),
        ]
    }

    pub fn thin_drift(&self, setup: &Setup, cell: usize) -> ThinDrift {
        let (drag, mesh) = (&setup.case.drag, &setup.mesh);
        let water = self.value(mesh, Input::Current, cell);
        let [air, sea] = self.skins(setup, SKINS.map(|it| self.value(mesh, it, cell)[0]));
        let stress = self.air_stress(setup, self.air(mesh, cell), water, drag.air_density * air);
        let sea = drag.water_density * sea;
        let resistance =
            (stress[0].hypot(stress[1]) * sea).sqrt().max(sea * drag.least_water_speed);
        let through = |axis: usize| if resistance > 0.0 { stress[axis] / resistance } else { 0.0 };
        let velocity = [0, 1].map(|axis| water[axis] + through(axis));
        ThinDrift { stress, resistance, velocity, water, drag: sea }
    }

    /// Whether the sea's slope is that which balances the current.
    #[inline(always)]
    fn is_geostrophic(&self, setup: &Setup) -> bool {
        match setup.case.forcing.sea_surface_tilt {
            Some(tilt) => tilt == SurfaceTilt::Geostrophic,
            None => self.field(Input::Ssh).or(self.field(Input::Slope)).is_none(),
        }
    }

    /// What the fields give at the centre of a cell.
    #[inline(always)]
    fn felt_in(&self, setup: &Setup, cell: usize) -> Felt {
        let mesh = &setup.mesh;
        let slope = match (setup.case.forcing.sea_surface_tilt, self.field(Input::Ssh)) {
            (Some(SurfaceTilt::Ssh) | None, Some(ssh)) => self.slope(mesh, ssh, cell),
            (Some(SurfaceTilt::Ssh) | None, None) => self.value(mesh, Input::Slope, cell),
            _ => [0.0; 2],
        };

        Felt {
            air: self.air(mesh, cell),
            water: self.value(mesh, Input::Current, cell),
            slope: slope.map(|slope| -GRAVITY * slope),
            skins: [self.value(mesh, SKINS[0], cell)[0], self.value(mesh, SKINS[1], cell)[0]],
            water_spin: self
                .field(Input::Current)
                .map_or(0.0, |it| self.water_spin(mesh, it, cell)),
        }
    }

    #[inline(always)]
    pub fn felt(&self, setup: &Setup, at: &Stencil) -> Felt {
        let ((cells, _), mut sum) =
            (self.cells.as_ref().expect("the fields have been shared"), [0.0; _]);
        for &(cell, weight) in at {
            let own = cells.at(&setup.mesh, cell, |cell| self.felt_in(setup, cell)).row();
            sum = std::array::from_fn(|k| sum[k] + weight * own[k]);
        }
        Felt::from_row(sum)
    }

    /// What the fields give at the point of the sea that is nearest to one of the plane.
    pub fn felt_at(&self, setup: &Setup, point: [f64; 2]) -> Felt {
        self.felt(setup, &setup.mesh.stencil(setup.mesh.locate_nearest(point)))
    }

    #[inline(always)]
    pub fn drive(&self, setup: &Setup, grain: &Grain, felt: &Felt, load: Load) -> Drive {
        let (drag, body, mass) = (&setup.case.drag, &grain.body, grain.tag.mass);
        let (new_ice, snow) = (grain.tag.cover * load.burden, grain.tag.cover * load.snow);
        let (Felt { water, water_spin, .. }, density) = (*felt, setup.density(grain));
        // A parcel that is squeezed offers no more than its sea.
        let squeezed = if grain.tag.sea > 0.0 && load.burden == 0.0 {
            (grain.tag.cover - grain.tag.sea).max(0.0)
        } else {
            0.0
        };
        let new_ice = new_ice - squeezed;
        let area = (setup.area(grain) + new_ice).max(0.0);
        let draft = body.thickness * density / drag.water_density;
        let skins = self.skins(setup, felt.skins);
        let air = Fluid { density: drag.air_density, skin: skins[0], form: drag.air_form };
        let sea = Fluid { density: drag.water_density, skin: skins[1], form: drag.water_form };
        let coefficient = air.coefficient(body.thickness - draft, body.radius);
        let stress = self.air_stress(setup, felt.air, [body.u, body.v], coefficient);

        let f = coriolis(&setup.case, &setup.mesh, body.position());
        let slope =
            if self.is_geostrophic(setup) { [-f * water[1], f * water[0]] } else { felt.slope };
        // A great circle curves in the plane, and turns a velocity as the Coriolis force does.
        let metric = -2.0 * setup.mesh.curvature() * (body.x * body.v - body.y * body.u);
        // The host's ice that it bears turns and slides as its own does.
        let borne = if setup.case.is_hosted() { mass * load.burden } else { 0.0 };
        let f = if borne == 0.0 { f } else { f * (1.0 + borne / (mass + snow)) };
        Drive {
            area: grain.tag.cover + new_ice,
            air: stress.map(|component| component * area),
            slope: slope.map(|component| component * (mass + borne + snow)),
            water,
            water_spin,
            drag: area * sea.coefficient(draft, body.radius),
            coriolis: f + metric,
            displaced: mass * drag.water_density / density,
            load: snow,
            ground: grain.tag.cover * load.ground,
            wide: None,
        }
    }
}
