//! How far each parcel has been squeezed, and how hard, from the stretch of its joints.

use rayon::prelude::*;

use crate::dem::grains::Quad;
use crate::dem::lanes::{Lanes, Rows, Vectorised, prefetch};
use crate::dem::neighbours::{PairList, Part, WallContact};
use crate::dem::{Engine, Pairs};
use crate::parallel::sums::Quantum;
use crate::physics::joint::{DISTANCE, FIRST_DISTANCE, PUSH, SLOTS, SWEPT, WEIGHTS, WIDTH};
use crate::physics::spring::TINY;
use crate::physics::{Memory, Real};

/// The most that one joint adds to a compression, and to a pressure in N/m.
const MOST: [f64; 2] = [16.0, 1e9];

/// How many joints ahead their rows are asked for.
const AHEAD: usize = 64;

/// The terms of a joint by its weight, rounded so that their sums are exact.
#[inline(always)]
fn weighted<R: Real>(terms: [R; 2], weight: R) -> [R; 4] {
    let mut rounded = [R::zero(); 4];
    for (k, most) in MOST.into_iter().enumerate() {
        rounded[k] =
            Quantum::for_sums_below(64.0 * most).round((terms[k] * weight).within(R::of(most)));
    }
    rounded
}

/// The joints of one list, with a sum for each slot of its part from the `first` on, and one for all
/// other slots.
struct Stretch<'a> {
    list: &'a mut PairList,
    first: usize,
    sums: &'a mut [Quad],
}

impl Vectorised for Stretch<'_> {
    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self { list, first, sums } = self;
        let (memory, last, sums) = (list.memory.raw(), sums.len() - 1, sums.as_mut_ptr());
        let idle = list.idle.raw();
        assert!(memory.rows == SWEPT && idle.rows == SLOTS - SWEPT);
        for pair in (0..list.len).step_by(V::WIDTH) {
            // SAFETY: the tables are filled up to whole batches, and are borrowed here.
            let (swept, mut rows) = unsafe { (Rows::at(memory, pair), Rows::at(idle, pair)) };
            prefetch::<true>(memory.item(pair + AHEAD), PUSH + 1);
            prefetch::<true>(idle.item(pair + AHEAD), idle.rows);
            let (now, then, width): (V, V, V) =
                (swept.get(DISTANCE), rows.get(FIRST_DISTANCE - SWEPT), rows.get(WIDTH - SWEPT));
            let push: V = swept.get(PUSH);
            let terms = [(then - now) * (then + now) / (now * now), push / (width + TINY)];
            rows.set(FIRST_DISTANCE - SWEPT, now);
            for (side, row) in WEIGHTS.into_iter().enumerate() {
                let place =
                    |lane: usize| list.slots(pair + lane)[side].wrapping_sub(first).min(last);
                let sum = |lane: usize| sums.wrapping_add(place(lane)).cast();
                // SAFETY: no place lies beyond the last.
                unsafe { V::add_quads(weighted(terms, rows.get(row - SWEPT)), [1.0; 4], sum) };
            }
        }
    }
}

impl Engine {
    /// For each slot, the area that it had at the last call over that which it has, less one. Then the
    /// pressure that its joints bear, in N/m.
    ///
    /// Under any uniform strain the first is the mean over all directions of (old length / new)² − 1.
    pub fn take_compression(&mut self) -> Vec<[f64; 2]> {
        self.prepare();
        let (Pairs::Listed(lists), instructions) = (&mut self.pairs, self.instructions) else {
            unreachable!("just prepared")
        };
        let of_part = |Part { owned, lists, wall_contacts, .. }: &mut Part| {
            let mut sums = vec![Quad::default(); owned.len() + 1];
            for list in lists {
                instructions.run(Stretch { list, first: owned.start, sums: &mut sums });
            }
            for WallContact { slot, memory, .. } in wall_contacts {
                let [now, first] = [memory[DISTANCE], memory[FIRST_DISTANCE]];
                let terms = [2.0 * (first - now), first * memory[PUSH] / memory[WIDTH]];
                let sum = sums[*slot as usize - owned.start].0.iter_mut();
                sum.zip(weighted(terms, memory[WEIGHTS[0]])).for_each(|(sum, term)| *sum += term);
                memory[FIRST_DISTANCE] = now;
            }
            sums[..owned.len()].iter().map(|Quad(sum)| [sum[0], sum[1]]).collect::<Vec<_>>()
        };
        lists.parts.par_iter_mut().map(of_part).collect::<Vec<_>>().concat()
    }
}
