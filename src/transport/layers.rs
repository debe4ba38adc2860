//! A host's layers of amounts, each of which rides on the medium or on another layer (Lipscomb and
//! Hunke, 2004).

use std::collections::BTreeMap;

use crate::mesh::{CellMap, Mesh};
use crate::transport::TracerAdvection;

/// So many layers are carried side by side.
const AT_ONCE: usize = 8;

type Amounts = CellMap<[f64; AT_ONCE]>;

/// The layers that have one parent: their numbers, and their amounts in as many chunks as they need.
#[derive(Default)]
struct Family {
    numbers: Vec<usize>,
    chunks: Vec<Amounts>,
}

/// By their parent.
pub struct Layers(BTreeMap<Option<usize>, Family>);

impl Layers {
    /// `gather` gives the amounts of the layers with some numbers.
    pub fn new(parents: &[Option<usize>], gather: impl Fn(&[usize]) -> Amounts) -> Self {
        let mut all = BTreeMap::from([(None, Family::default())]);
        for (layer, &parent) in parents.iter().enumerate() {
            all.entry(parent).or_default().numbers.push(layer);
        }
        for family in all.values_mut() {
            family.chunks = family.numbers.chunks(AT_ONCE).map(&gather).collect();
        }
        Self(all)
    }

    pub fn on_medium(&self) -> &[Amounts] {
        &self.0[&None].chunks
    }

    pub fn count_on_medium(&self) -> usize {
        self.0[&None].numbers.len()
    }

    /// Makes one move. Those on the medium may be `parts` of it, which go on adding up. Ice that
    /// flows in brings its `inflow`, or else the ratios of the cell that it enters. If that is
    /// empty it brings nothing, unless the layers `share` it. All ranks call together.
    pub fn carry(
        &mut self,
        mesh: &Mesh,
        advection: &TracerAdvection,
        parts: bool,
        (inflow, share): (Option<&Self>, bool),
    ) {
        // A family is moved only after its children have noted how it will move.
        let mut waiting = vec![(None, None)];
        while let Some((parent, own)) = waiting.pop() {
            let advection: &TracerAdvection = own.as_ref().unwrap_or(advection);
            let Some(mut family) = self.0.remove(&parent) else { continue };
            let balance =
                (parts && parent.is_none()).then(|| advection.balance(mesh, &mut family.chunks));
            let equal = [(family.numbers.len() as f64).recip(); AT_ONCE];
            let chunks = family.chunks.iter_mut().zip(family.numbers.chunks(AT_ONCE));
            for (index, (amounts, numbers)) in chunks.enumerate() {
                for (lane, &layer) in numbers.iter().enumerate() {
                    if self.0.contains_key(&Some(layer)) {
                        let riding = advection.riding(mesh, (amounts, lane), balance.as_ref());
                        waiting.push((Some(layer), Some(riding)));
                    }
                }
                let given = inflow.map(|it| &it.0[&parent].chunks[index]);
                let inflow = |cell: usize, is_empty: bool| {
                    let equal =
                        || std::array::from_fn(|k| if k < numbers.len() { equal[k] } else { 0.0 });
                    given.map(|it| it[cell]).or((share && is_empty).then(equal))
                };
                advection.carry(mesh, amounts, balance.as_ref(), inflow, |_, _, _| ());
            }
            self.0.insert(parent, family);
        }
    }

    /// Calls `each` with the numbers and the amounts of every chunk.
    pub fn into_each(self, mut each: impl FnMut(&[usize], Amounts)) {
        for Family { numbers, chunks } in self.0.into_values() {
            numbers
                .chunks(AT_ONCE)
                .zip(chunks)
                .for_each(|(numbers, amounts)| each(numbers, amounts));
        }
    }
}
