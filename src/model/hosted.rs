//! The calls for a host that keeps the state of its ice.

use super::Model;
use crate::config::Input;
use crate::coupling::fields::{Field, Output};
use crate::coupling::hosted::{self, Source};
use crate::grid::{CellMap, Cells, HostReal};
use crate::ice::kept::Medium;
use crate::{Error, Result};

/// So many layers are carried side by side.
const AT_ONCE: usize = 8;

/// After the name of a medium, this asks for the first-order scheme.
const UPWIND: &str = "_upwind";

impl Model {
    /// The ice that a source makes of that which is kept. All ranks call together.
    pub(super) fn ice_from(&mut self, source: Source) -> Result<CellMap<[f64; 2]>> {
        let (kept, none) =
            (self.state.as_ref().and_then(|it| it.kept.as_ref()), CellMap::default());
        self.inputs.ice(&self.setup, source, kept.map_or(&none, |kept| &kept.ice))
    }

    /// An output that follows from the host's ice, as it was last moved or set.
    pub(super) fn hosted_cells(&mut self, output: Output) -> Result<Option<Cells>> {
        let is_state = hosted::of_ice(&self.setup, &CellMap::default(), output).is_some();
        if !(is_state && self.setup.case.is_hosted()) {
            return Ok(None);
        }
        self.seed()?;
        let ice = match self.state.as_ref().and_then(|state| state.kept.as_ref()) {
            Some(kept) if !self.inputs.has_new_ice() => kept.ice.map(|_, it| it.amounts()),
            _ => self.ice_from(Source::Host)?,
        };
        Ok(hosted::of_ice(&self.setup, &ice, output))
    }

    /// Adds the snow, as it was last given, to the mass of the cells that have ice.
    pub(super) fn add_snow(&mut self, mass: Cells) -> Result<Cells> {
        let (snow, grid) = (self.inputs.at(Input::SnowMass, self.time())?, &self.setup.grid);
        let (Some(snow), Cells::Scalars(ice)) = (snow, &mass) else { return Ok(mass) };
        let both = |cell: usize, ice: f64| ice + snow(grid, cell)[0].max(0.0);
        Ok(Cells::Scalars(ice.map(|cell, it| if it > 0.0 { both(cell, it) } else { 0.0 })))
    }

    /// Moves amounts per cell area as the ice moved in the last step, and keeps their totals.
    ///
    /// They go `with` its `"area"` or its `"volume"`. The array holds any number of layers, one
    /// after another, each arranged as `concentration` or `volume` is declared. Ice that came in by
    /// an open edge has the ratio of the cell that it entered. Layers that add up to the area or
    /// volume itself, as thickness categories do, go on doing so.
    ///
    /// ```
    /// use floelink::{Case, Model};
    ///
    /// let mut model = Model::new(Case::parse(
    ///     "grid = { nx = 4, ny = 4, dx = 1e4, dy = 1e4, periodic = [true, true] }
    ///      ice = { state = 'host', concentration = 0.5, thickness = 1.0 }
    ///      forcing.wind = [10.0, 0.0]",
    /// )?)?;
    /// let mut snow = [0.0; 16];
    /// snow[5] = 0.1;
    /// model.step(3600.0)?;
    /// model.carry("area", &mut snow)?;
    /// assert!(snow[6] > 0.0 && (snow.iter().sum::<f64>() - 0.1).abs() < 1e-15);
    /// # Ok::<(), floelink::Error>(())
    /// ```
    pub fn carry<T: HostReal>(&mut self, with: &str, values: &mut [T]) -> Result<()> {
        self.carry_layers(with, values, None)
    }

    /// As [`Self::carry`], with the amounts that ice brings in by open edges, for each unit of its
    /// area or volume. `inflow` is arranged as `values` is, and counts in the cells that ice enters.
    pub fn carry_with_inflow<T: HostReal>(
        &mut self,
        with: &str,
        values: &mut [T],
        inflow: &[T],
    ) -> Result<()> {
        self.carry_layers(with, values, Some(inflow))
    }

    /// The medium with a name, and the field that its layers are arranged as.
    fn medium(&self, with: &str) -> Result<(Medium, &'static Field)> {
        if !self.setup.case.is_hosted() {
            return Err(Error::argument("carry needs ice.state = \"host\" in the case"));
        }
        match with.strip_suffix(UPWIND).unwrap_or(with) {
            "area" => Ok((Medium::Area, Field::named("concentration")?)),
            "volume" => Ok((Medium::Volume, Field::named("volume")?)),
            _ => Err(Error::argument(format!(
                "nothing is carried with {with:?}. Choose \"area\" or \"volume\", or either with \
                 \"{UPWIND}\" after it."
            ))),
        }
    }

    pub(crate) fn carry_layers<T: HostReal>(
        &mut self,
        with: &str,
        values: &mut [T],
        inflow: Option<&[T]>,
    ) -> Result<()> {
        let checked = self.medium(with).and_then(|(medium, field)| {
            let (layout, length) = (self.declaration(field).layout, self.field_length(field.name)?);
            if !values.len().is_multiple_of(length) || (values.is_empty() && length > 0) {
                return Err(Error::argument(format!(
                    "the array to carry has {} values, which is not one or more layers of {length}, \
                     as {} is declared",
                    values.len(),
                    field.name
                )));
            }
            if inflow.is_some_and(|inflow| inflow.len() != values.len()) {
                return Err(Error::argument("the inflow must be as long as the array to carry"));
            }
            layout.check_layers(&self.setup.grid, "the array to carry", values)?;
            inflow.map_or(Ok(()), |it| layout.check_layers(&self.setup.grid, "the inflow", it))?;
            Ok((medium, layout, length))
        });
        let ranks = self.setup.ranks.clone();
        let (medium, layout, length) = ranks.agree(checked)?;
        // A rank without tiles has no layers to count.
        let own = values.len().checked_div(length).map(|count| count as f64);
        let [layers] = ranks.max([own.unwrap_or(0.0)]);
        let is_upwind = with.ends_with(UPWIND);
        let choices = 4 * u8::from(is_upwind) + 2 * medium as u8 + u8::from(inflow.is_some());
        let code = 8.0 * own.unwrap_or(layers) + f64::from(choices);
        ranks.check_same(code, "what they carry, or its number of layers")?;
        self.seed()?;
        let Self { setup, state: Some(state), .. } = &*self else { unreachable!("just seeded") };
        let (grid, Some(kept)) = (&setup.grid, &state.kept) else { unreachable!("it is hosted") };
        let (mut carriers, mut stirred) = (kept.carriers(setup, medium), kept.stirred(medium));
        carriers.iter_mut().filter(|_| is_upwind).for_each(|carrier| carrier.make_upwind());
        grid.host().spread(&mut stirred);
        let span = |chunk: usize| {
            chunk * AT_ONCE * length..values.len().min((chunk + 1) * AT_ONCE * length)
        };
        let spans: Vec<_> = (0..(layers as usize).div_ceil(AT_ONCE)).map(span).collect();
        let gather = |all: &[T]| -> Vec<CellMap<[f64; AT_ONCE]>> {
            spans.iter().map(|it| layout.gather_layers(grid, &stirred, &all[it.clone()])).collect()
        };
        let (mut chunks, brought) = (gather(values), inflow.map(gather));
        let are_parts = layers > 1.0 && !is_upwind && kept.is_made_of(setup, medium, &chunks);
        for carrier in &carriers {
            let balance = are_parts.then(|| carrier.balance(grid, &mut chunks));
            for (index, amounts) in chunks.iter_mut().enumerate() {
                let inflow = |cell: usize| Some(brought.as_ref()?[index][cell]);
                carrier.carry(grid, amounts, balance.as_ref(), inflow, |_, _, _| ());
            }
        }
        for (amounts, span) in chunks.into_iter().zip(spans) {
            layout.scatter_layers(grid, &stirred, amounts, &mut values[span]);
        }
        Ok(())
    }
}
