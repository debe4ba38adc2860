//! Fields in and out, in the host's own arrays.

use std::sync::Arc;

use super::Model;
use crate::config::fields::{FIELDS, Field, Output};
use crate::config::forcing::SurfaceTilt;
use crate::config::{Input, ROUNDING};
use crate::coupling::inputs::Held;
use crate::coupling::outputs::{Projections, cell_areas};
use crate::ice::reach::follow;
use crate::ice::{Ice, Setup};
use crate::mesh::{Cells, Expected, Frame, HostReal, Layout, Points};
use crate::{Error, Result};

/// A halo wider than this is a mistake.
const WIDEST_HALO: usize = 1000;

/// How a host keeps a field. Start from the default, then set what differs.
///
/// ```
/// use floelink::{Case, Coordinates, Declaration, GridSpec, Model, Points};
///
/// let grid = GridSpec::new(4, 3, Coordinates::Uniform { dx: 1e4, dy: 1e4 });
/// let mut model = Model::with_grid(Case::parse("")?, grid)?;
/// let mut faces = Declaration::default();
/// faces.layout.points = Points::C;
/// faces.layout.symmetric = true;
/// model.declare("current", faces)?;
/// assert_eq!(model.field_shape("current_x")?, [5, 3]);
/// # Ok::<(), floelink::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Declaration {
    /// The arrangement of its array.
    pub layout: Layout,
    /// Whether a stress on the ice or the ocean is per ice area, and not per cell area. That area is
    /// the mean over the interval, as the stress is.
    pub per_ice_area: bool,
}

/// An input that has been checked but not yet taken.
struct Staged(&'static Field, Input, Held);

fn is_flux(output: Option<Output>) -> bool {
    use Output::{AirStress, OceanDrag, OceanStress, OceanStressMagnitude};
    matches!(output, Some(OceanStress | OceanStressMagnitude | AirStress | OceanDrag))
}

/// Whether an output can be found without a look at the grains, and so without the model's threads.
fn lies_in_cells(state: &Ice, output: Output) -> bool {
    match output {
        Output::Advection => state.host.is_some(),
        _ => is_flux(Some(output)) && state.fluxes.unshared.is_none(),
    }
}

/// A number that tells which field this is and how its values are read, whatever its halo.
fn held_code(field: &Field, layout: Layout) -> f64 {
    let index = FIELDS.iter().position(|known| known.name == field.name).unwrap_or(0);
    let digits = [
        layout.points as usize,
        layout.indexing as usize,
        layout.frame as usize,
        layout.symmetric.into(),
    ];
    digits.into_iter().fold(index, |code, digit| 8 * code + digit) as f64
}

/// The fields that a name stands for, if they can be kept so.
fn declarable(name: &str, declaration: Declaration) -> Result<Vec<&'static Field>> {
    let mut fields: Vec<&Field> =
        FIELDS.iter().filter(|field| name == "*" || name == field.stem()).collect();
    if fields.is_empty() {
        fields.push(Field::named(name)?);
    }
    if declaration.per_ice_area && !fields.iter().any(|field| is_flux(field.output)) {
        return Err(Error::argument(format!(
            "{name} cannot be per ice area: only ocean_stress, its magnitude, air_stress and \
             ocean_drag can"
        )));
    }
    if let Some(halo) = declaration.layout.halo.into_iter().find(|&halo| halo > WIDEST_HALO) {
        return Err(Error::argument(format!(
            "{name}: a halo of {halo} is wider than the most, {WIDEST_HALO}"
        )));
    }
    Ok(fields)
}

impl Model {
    /// Says how the host keeps a field from now on.
    ///
    /// Either component of a vector, or its name without `_x`, declares both. The name `"*"`
    /// declares every field.
    pub fn declare(&mut self, name: &str, declaration: Declaration) -> Result<()> {
        let fits = declaration.layout.check_on(&self.setup.mesh).map_err(|error| error.at(name));
        let fields = self.setup.ranks.agree(fits.and_then(|()| declarable(name, declaration)))?;
        self.declarations.extend(fields.iter().map(|field| (field.stem(), declaration)));
        Ok(())
    }

    pub(super) fn declaration(&self, field: &Field) -> Declaration {
        self.declarations.get(field.stem()).copied().unwrap_or_default()
    }

    /// The lengths along x and y of the array that a field takes, halos included. With several
    /// tiles, the array has a block of this shape for each.
    pub fn field_shape(&self, name: &str) -> Result<[usize; 2]> {
        let field = Field::named(name)?;
        Ok(self.declaration(field).layout.block_shape(&self.setup.mesh, field.component))
    }

    /// The length of the array that a field takes, with all its blocks.
    pub fn field_length(&self, name: &str) -> Result<usize> {
        let field = Field::named(name)?;
        Ok(self.declaration(field).layout.length(&self.setup.mesh, field.component))
    }

    /// Refuses an array that is not as long as its field is declared.
    pub(crate) fn check_length(&self, name: &str, length: usize) -> Result<()> {
        let field = Field::named(name)?;
        self.declaration(field).layout.check(&self.setup.mesh, field.component, name, length)
    }

    /// Sets a field. It holds until it is set again, and overrides the case.
    pub fn set<T: HostReal>(&mut self, name: &str, values: &[T]) -> Result<()> {
        let staged = self.stage(name, values)?;
        self.take(staged);
        Ok(())
    }

    fn stage<T: HostReal>(&self, name: &str, values: &[T]) -> Result<Staged> {
        let setup = &self.setup;
        let gathered = self.settable(name).and_then(|(field, input)| {
            let layout = self.declaration(field).layout;
            self.check_length(name, values.len())?;
            let (mut range, units) = (input.about().range, field.units);
            if input.is_state() && setup.case.is_hosted() {
                range[0] = -ROUNDING;
            }
            let expected = Expected { name, component: field.component, range, units };
            Ok((field, input, layout, layout.gather(&setup.mesh, expected, values)?))
        });
        let (field, input, layout, mut raw) = setup.ranks.agree(gathered)?;
        let code = held_code(field, layout);
        setup.ranks.check_same(code, "the field that they set, or its declaration")?;
        layout.send(&setup.mesh, field.component, &mut raw);
        Ok(Staged(field, input, Held { layout, raw: Arc::new(raw) }))
    }

    fn settable(&self, name: &str) -> Result<(&'static Field, Input)> {
        let field = Field::named(name)?;
        let refuse = |why: &str| Err(Error::argument(format!("{name} cannot be set: {why}")));
        let is_hosted = self.setup.case.is_hosted();
        match field.input {
            None => refuse("it is an output"),
            Some(input) if input.is_state() && is_hosted => Ok((field, input)),
            Some(input) if input.is_thermal() && is_hosted => refuse(
                "with ice.state = \"host\", set the concentration and the volume that it leads to",
            ),
            Some(Input::IceVelocity) if self.time() > 0.0 => {
                refuse("it gives the ice before the first step")
            }
            Some(input) if input.is_initial() && self.time() > 0.0 => refuse(
                "it gives the ice before the first step. Change the ice with growth_rate and \
                 area_rate, or keep it yourself with ice.state = \"host\".",
            ),
            Some(Input::WaveHeight | Input::WavePeriod | Input::WaveDirection)
                if self.setup.case.waves.is_none() =>
            {
                refuse("the case has no [waves] table. An empty one will do.")
            }
            Some(
                Input::Ssh
                | Input::Slope
                | Input::GrowthRate
                | Input::AreaRate
                | Input::AirTemperature
                | Input::SnowMass
                | Input::Depth,
            ) if self.setup.is_slice() => refuse("a vertical slice has no such process"),
            Some(Input::Strength) if !self.setup.case.has_parcels() => {
                refuse("only parcels take a strength. Set ice.element = \"parcel\".")
            }
            Some(input) => Ok((field, input)),
        }
    }

    fn take(&mut self, Staged(field, input, held): Staged) {
        let tilt = self.setup.case.forcing.sea_surface_tilt;
        if matches!(input, Input::Ssh | Input::Slope)
            && tilt.is_some_and(|it| it != SurfaceTilt::Ssh)
        {
            self.notes.warn(format!(
                "{} is set but not used, since forcing.sea_surface_tilt is not \"ssh\"",
                field.stem()
            ));
        }
        if input == Input::InflowConcentration && !self.setup.has_open_edges {
            self.notes
                .warn("inflow_concentration is set, but the grid has no open edge".to_owned());
        }
        if input.is_initial() && self.time() == 0.0 {
            (self.state, self.projections) = Default::default();
        }
        self.forcing.forget(input);
        self.inputs.hold(field, input, held);
    }

    /// Lets the case give every field again.
    pub(crate) fn release(&mut self) {
        (self.inputs.held, self.forcing) = Default::default();
    }

    fn gettable(&self, name: &str, length: usize) -> Result<(&'static Field, Output)> {
        let field = Field::named(name)?;
        let output = field.output.ok_or_else(|| {
            Error::argument(format!("{name} is an input, and cannot be read back"))
        })?;
        self.check_length(name, length)?;
        let Layout { points, frame, .. } = self.declaration(field).layout;
        if output == Output::Advection
            && matches!(points, Points::B | Points::C)
            && frame == Frame::EastNorth
            && self.setup.mesh.is_geographic()
        {
            return Err(Error::argument(format!(
                "{name} lies along the grid on faces and corners. Declare it so, or at the centres."
            )));
        }
        Ok((field, output))
    }

    /// Fills the host's array with a field. Land gets zero, and halos are left as they are.
    pub fn get<T: HostReal>(&mut self, name: &str, values: &mut [T]) -> Result<()> {
        let (field, output) = self.setup.ranks.agree(self.gettable(name, values.len()))?;
        let declaration = self.declaration(field);
        // The points change how these are worked out, which the ranks do together.
        let is_flow = matches!(output, Output::AreaTransport | Output::VolumeTransport)
            && self.setup.mesh.polygons().is_some();
        let points = if output == Output::Advection || is_flow {
            declaration.layout.points
        } else {
            Points::A
        };
        let code = held_code(field, Layout { points, ..Layout::default() })
            + f64::from(declaration.per_ice_area);
        self.setup
            .ranks
            .check_same(code, "the field that they get, or whether it is per ice area")?;
        self.has_read_ice |= field.input.is_some_and(Input::is_state);
        let mut cells = self.cells((field, output), declaration)?;
        cells.spread(self.setup.mesh.host());
        declaration.layout.export(&self.setup.mesh, field.component, &cells, values);
        Ok(())
    }

    /// A field on the whole grid, at cell centres and along the grid's axes, whatever was declared.
    pub fn field(&mut self, name: &str) -> Result<Vec<f64>> {
        let (field, output) = self.gettable(name, self.field_length(name)?)?;
        let mut cells = self.cells((field, output), Declaration::default())?;
        cells.spread(self.setup.mesh.rim());
        // Of several ranks, only the first gets it.
        Ok(self.setup.enter(|Setup { mesh, .. }| {
            mesh.whole_on_threads(|cell| {
                Layout::default().at_centre(mesh, field.component, &cells, cell)
            })
        }))
    }

    /// An input at a time, arranged as a [`Self::field`], if anyone gives it. A vector lies along the
    /// grid's axes, and a scalar is the first of the two.
    pub(crate) fn input(&mut self, input: Input, time: f64) -> Result<Option<[Vec<f64>; 2]>> {
        let (Some(formula), mesh) = (self.inputs.at(input, time)?, &self.setup.mesh) else {
            return Ok(None);
        };
        let mut both = [0, 1].map(|_| vec![0.0; mesh.len()]);
        for cell in mesh.sea() {
            let [x, y] = formula(mesh, cell);
            let turned = || mesh.axes(cell).map(|axis| axis[0] * x + axis[1] * y);
            let value = if input.is_vector() { turned() } else { [x, y] };
            (0..2).for_each(|k| both[k][mesh.place(cell)] = value[k]);
        }
        Ok(Some(both))
    }

    /// Whether an input stays the same throughout.
    pub(crate) fn is_steady(&self, input: Input) -> bool {
        self.inputs.is_steady(input)
    }

    pub(super) fn cells(
        &mut self,
        (field, output): (&Field, Output),
        declaration: Declaration,
    ) -> Result<Cells> {
        if output == Output::CellArea {
            // A host may ask for this before it has given the ice.
            return Ok(cell_areas(&self.setup));
        }
        if output == Output::FloeDiameter && self.work(|_, state, _| state.pack.scale.spreads)? {
            self.notes.inform(format!("floe_diameter: {}", super::floes::TOO_LARGE));
        }
        let is_given = output == Output::Strength && self.inputs.is_held(Input::Strength);
        if let Some(given) =
            is_given.then(|| self.inputs.at(Input::Strength, 0.0)).transpose()?.flatten()
        {
            let mesh = &self.setup.mesh;
            return Ok(Cells::Scalars(mesh.sea().map(|it| (it, given(mesh, it)[0])).collect()));
        }
        let cells = match self.hosted_cells(output)? {
            Some(cells) => cells,
            None => {
                let find = |setup: &mut Setup, state: &mut Ice, projections: &mut Projections| {
                    if output == Output::Advection {
                        return projections.advection(setup, state, declaration.layout.points);
                    }
                    let cells = projections.cells(setup, state, output, field.indices());
                    match declaration.per_ice_area && is_flux(Some(output)) {
                        true => projections.per_ice_area(setup, state, cells),
                        false => cells,
                    }
                };
                self.seed()?;
                match &mut self.state {
                    // To wake the model's thread would cost a small grid more than the field does.
                    Some(state) if lies_in_cells(state, output) => {
                        find(&mut self.setup, state, &mut self.projections)
                    }
                    _ => self.work(|setup, state, projections| {
                        follow(&mut state.pack, &state.new_ice, setup);
                        find(setup, state, projections)
                    })?,
                }
            }
        };
        match cells {
            Cells::Sides(flows) => Ok(self.setup.mesh.flows_for(declaration.layout.points, flows)),
            cells if output == Output::Mass => self.add_snow(cells),
            cells => Ok(cells),
        }
    }

    /// Sets fields, steps, and gets fields. If any of it is refused, none of it is done.
    pub fn exchange<T: HostReal>(
        &mut self,
        seconds: f64,
        inputs: &[(&str, &[T])],
        outputs: &mut [(&str, &mut [T])],
    ) -> Result<()> {
        let fit = outputs
            .iter()
            .try_for_each(|(name, values)| self.gettable(name, values.len()).map(drop));
        self.setup.ranks.agree(fit)?;
        let counts = (inputs.len() * FIELDS.len() + outputs.len()) as f64;
        self.setup.ranks.check_same(counts, "the fields that they exchange")?;
        let staged: Vec<Staged> =
            inputs.iter().map(|(name, values)| self.stage(name, values)).collect::<Result<_>>()?;
        if let Some(Staged(field, ..)) = staged.iter().find(|Staged(_, input, _)| {
            staged.iter().any(|Staged(_, other, _)| input.rival() == Some(*other))
        }) {
            return Err(Error::argument(format!(
                "{} is given together with the field that would replace it. Give wind or \
                 wind_stress, ssh or slope, and thickness or volume.",
                field.name
            )));
        }
        let reseeds =
            self.time() == 0.0 && staged.iter().any(|Staged(_, input, _)| input.is_initial());
        let (held, start) = (self.inputs.held.clone(), self.time());
        let earlier = self.state.take_if(|_| reseeds);
        staged.into_iter().for_each(|staged| self.take(staged));
        self.step(seconds).inspect_err(|_| {
            if self.time() == start {
                (self.inputs.held, self.forcing) = (held, Default::default());
                if reseeds {
                    self.state = earlier;
                }
            }
        })?;
        outputs.iter_mut().try_for_each(|(name, values)| self.get(name, values))
    }
}
