//! Advecting a host's own amounts with its ice.

use super::Model;
use crate::config::fields::Field;
use crate::ice::host_state::Medium;
use crate::mesh::HostReal;
use crate::transport::Layers;
use crate::{Error, Result};

/// After the name of a medium, this asks for the first-order scheme.
const UPWIND: &str = "_upwind";

/// Refuses parents that are not one for each layer, or that lead round in a ring.
fn check_parents(parents: &[Option<usize>], layers: Option<usize>) -> Result<()> {
    let count = layers.unwrap_or(parents.len());
    if parents.len() != count {
        return Err(Error::argument(format!(
            "there are {} parents for {count} layers. Give one for each.",
            parents.len()
        )));
    }
    if let Some(layer) = parents.iter().position(|it| it.is_some_and(|parent| parent >= count)) {
        return Err(Error::argument(format!(
            "the parent of layer {layer}, counted from 0, is none of the {count} layers"
        )));
    }
    let is_in_ring =
        |&layer: &usize| std::iter::successors(Some(layer), |&it| parents[it]).nth(count).is_some();
    match (0..count).find(is_in_ring) {
        Some(layer) => Err(Error::argument(format!(
            "the parents of layer {layer}, counted from 0, lead round in a ring, and never to the medium"
        ))),
        None => Ok(()),
    }
}

impl Model {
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
        self.carry_layers(with, values, None, None)
    }

    /// As [`Self::carry`], with the amounts that ice brings in by open edges, for each unit of its
    /// area or volume. `inflow` is arranged as `values` is, and counts in the cells that ice enters.
    pub fn carry_with_inflow<T: HostReal>(
        &mut self,
        with: &str,
        values: &mut [T],
        inflow: &[T],
    ) -> Result<()> {
        self.carry_layers(with, values, None, Some(inflow))
    }

    /// As [`Self::carry_with_inflow`], where a layer with a parent rides on that layer and not on
    /// the medium, as a category's volume does on its area. Its ratio to that layer then makes no
    /// new extreme.
    pub fn carry_riding<T: HostReal>(
        &mut self,
        with: &str,
        values: &mut [T],
        parents: &[Option<usize>],
        inflow: Option<&[T]>,
    ) -> Result<()> {
        self.carry_layers(with, values, Some(parents), inflow)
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
        parents: Option<&[Option<usize>]>,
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
            parents.map_or(Ok(()), |it| check_parents(it, values.len().checked_div(length)))?;
            let bears = |layer: usize| parents.is_some_and(|it| it.contains(&Some(layer)));
            layout.check_layers(&self.setup.mesh, "the array to carry", values, bears)?;
            inflow.map_or(Ok(()), |it| layout.check_layers(&self.setup.mesh, "the inflow", it, bears))?;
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
        let alone = vec![None; layers as usize];
        let tree = parents.unwrap_or(&alone);
        let code =
            tree.iter().fold(0, |code, it| (31 * code + it.map_or(0, |it| it + 1)) % (1 << 40));
        ranks.check_same(code as f64, "the parents of what they carry")?;
        self.seed()?;
        let Self { setup, state: Some(state), notes, has_read_ice, .. } = self else {
            unreachable!("just seeded")
        };
        let (mesh, Some(host)) = (&setup.mesh, &state.host) else { unreachable!("it is hosted") };
        let (mut advections, mut stirred) =
            (host.advections(setup, medium), host.stirred(mesh, medium));
        advections.iter_mut().filter(|_| is_upwind).for_each(|advection| advection.make_upwind());
        mesh.host().spread(&mut stirred);
        let gather = |all: &[T]| {
            Layers::new(tree, |layers| layout.gather_layers(mesh, &stirred, all, layers))
        };
        let (mut all, brought) = (gather(values), inflow.map(gather));
        let are_parts = host.is_made_of(setup, medium, all.on_medium());
        let is_blind =
            inflow.is_none() && ranks.any(advections.iter().any(|it| it.enters_open_water()));
        if is_blind && tree.iter().any(Option::is_some) {
            return Err(Error::argument(
                "ice has flowed in to open water, so nothing tells what its layers hold. Pass `inflow`.",
            ));
        }
        // Where there is no ice yet, any zeros add up to it. A host that reads the ice does not
        // carry it.
        let is_ice = is_blind && are_parts && !*has_read_ice;
        let name = with.strip_suffix(UPWIND).unwrap_or(with);
        if is_ice {
            notes.warn(format!(
                "ice has flowed in to open water. Layers that add up to its {name} are taken to be that, \
                 and share it equally. If they are something else, pass `inflow` to carry"
            ));
        }
        let are_categories = are_parts && all.count_on_medium() > 1;
        if are_categories && medium == Medium::Volume && parents.is_none() {
            notes.warn(
                "the volumes of categories are carried apart from their areas, which does not keep their \
                 thicknesses. Carry both with \"area\" in one call, and pass `parents`".to_owned(),
            );
        }
        for advection in &advections {
            all.carry(mesh, advection, are_categories && !is_upwind, (brought.as_ref(), is_ice));
        }
        all.into_each(|layers, amounts| {
            layout.scatter_layers(mesh, &stirred, amounts, (values, layers))
        });
        Ok(())
    }
}
