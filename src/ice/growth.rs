//! The host's freezing and melting, and ice that flows in by open edges.

use super::Setup;
use super::birth::{Gain, Inflow};
use super::budget::{Line, momentum};
use super::columns::Columns;
use super::state::{State, Stock};
use super::surroundings::Surroundings;
use super::young;
use crate::config::Input;

/// What is left of a grain or of young ice is nothing below this share.
const NOTHING: f64 = 1e-9;

/// How the ice of one cell changes in one window.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Change {
    /// Shares of the area and of the volume that melt.
    area_lost: f64,
    volume_lost: f64,
    /// Added to all ice, in m.
    thickening: f64,
    /// New ice on open water, in m² and m³.
    new_area: f64,
    new_volume: f64,
}

impl Change {
    /// The change that comes nearest to the area and volume `asked` for, in a cell of size `room`
    /// with so much `open` water.
    ///
    /// Without an area, what freezes on open water has the thickness `fresh` (Hibler, 1979).
    /// Without a volume, area comes at that thickness and goes with the ice that it has.
    fn new(
        [area, volume]: [f64; 2],
        asked: [Option<f64>; 2],
        [room, open]: [f64; 2],
        fresh: f64,
    ) -> Self {
        let on_water = |grown: f64| grown.max(0.0) * (open / room) / fresh;
        let (mut spread, grown) = match asked {
            [Some(spread), Some(grown)] if area + spread.max(0.0) > NOTHING * room => {
                (spread, grown)
            }
            [_, Some(grown)] => (on_water(grown), grown),
            [Some(spread), None] if spread < 0.0 && area > 0.0 => (spread, spread * volume / area),
            [Some(spread), None] => (spread, spread.clamp(0.0, open) * fresh),
            [None, None] => (0.0, 0.0),
        };
        spread = spread.min(if volume + grown > 0.0 { open } else { 0.0 });
        let mut change = Self::default();
        if spread > 0.0 {
            let mean = (volume + grown) / (area + spread);
            change.new_area = spread;
            change.new_volume = match area > NOTHING * room {
                true => grown.min(spread * fresh).max(spread * fresh.min(mean)),
                false => grown.max(0.0),
            };
        } else if area > 0.0 {
            change.area_lost = (-spread / area).min(1.0);
        }
        let rest = grown - change.new_volume;
        if rest > 0.0 && area > 0.0 {
            change.thickening = rest / area;
        } else if rest < 0.0 && volume > 0.0 {
            change.volume_lost = (-rest / volume).min(1.0);
        }
        change
    }

    /// What becomes of some of the area and volume that was there.
    fn apply(&self, [area, volume]: [f64; 2]) -> [f64; 2] {
        let left = [
            area * (1.0 - self.area_lost),
            volume * (1.0 - self.volume_lost) + area * self.thickening,
        ];
        if left[0] > NOTHING * area && left[1] > NOTHING * volume { left } else { [0.0; 2] }
    }
}

impl State {
    /// Applies the rates of growth and the inflow for `seconds`. `grains` is what those have in
    /// each cell. Returns what the young ice of each has gained.
    pub fn freeze_and_melt(
        &mut self,
        setup: &Setup,
        around: &Surroundings,
        grains: &[Stock],
        seconds: f64,
    ) -> Vec<Gain> {
        let grid = &setup.grid;
        self.young(setup);
        let open = self.open_water(setup, grains);
        let change = |cell: usize| {
            let (room, has) =
                (grid.cell_area(cell), grains[cell].plus(self.young[cell].stock(setup)));
            let asked = |input| around.field(input).map(|rate| rate[cell][0] * seconds * room);
            let asked = [Input::AreaRate, Input::GrowthRate].map(asked);
            Change::new(
                [has.area, has.volume],
                asked,
                [room, open[cell]],
                setup.case.ice.new_thickness,
            )
        };
        let changes: Vec<Change> = (0..grid.len())
            .map(|cell| if grid.is_sea(cell) { change(cell) } else { Change::default() })
            .collect();
        let mut applied = self.change_grains(setup, &changes);

        for (cell, (young, change)) in self.young.iter_mut().zip(&changes).enumerate() {
            let [area, volume] = change.apply([young.area, young.volume]);
            let (area, volume) = (area + change.new_area, volume + change.new_volume);
            applied[cell] = [
                applied[cell][0] + (area - young.area),
                applied[cell][1] + (volume - young.volume),
            ];
            self.ledger.enter(Line::Volume, [0.0, volume - young.volume]);
            (young.area, young.volume) = (area, volume);
        }
        for (sums, [area, volume]) in self.fluxes.cells(setup).iter_mut().zip(applied) {
            sums.spread += area;
            sums.grown += volume;
        }

        let frozen = |change: &Change| Gain { frozen: change.new_area, ..Gain::default() };
        let mut gains: Vec<Gain> = changes.iter().map(frozen).collect();
        let grain_area = self.area_of(setup, self.scale.mean_radius);
        let beyond =
            around.field(Input::InflowConcentration).zip(around.field(Input::InflowThickness));
        for (edge, (cover, thickness)) in
            setup.open_edges.iter().filter_map(|edge| Some((edge, beyond?)))
        {
            let (cell, [u, v]) =
                (edge.cell, young::velocity(setup, around, edge.cell, grains[edge.cell]));
            let young = &mut self.young[cell];
            let swept = -(u * edge.normal[0] + v * edge.normal[1]) * edge.length * seconds;
            // A full pack reads over and under 1 by about a grain, which must not hold it back.
            let others = (grains[cell].area - grain_area).max(0.0);
            let open = grid.cell_area(cell) - others - young.area;
            let area = (swept * cover[cell][0]).min(open);
            if area > 0.0 && thickness[cell][0] > 0.0 {
                young.area += area;
                young.volume += area * thickness[cell][0];
                self.ledger.enter(Line::Edges, [area * thickness[cell][0], 0.0]);
                gains[cell].inflows.push(Inflow { edge: *edge, area });
            }
        }
        gains
    }

    /// Changes each grain as the cells that it lies in change. Returns the area and volume that
    /// each cell has gained.
    fn change_grains(&mut self, setup: &Setup, changes: &[Change]) -> Vec<[f64; 2]> {
        let changed = |grain: crate::engine::Grain| {
            let mut mean = Change::default();
            self.share(setup, &grain, |cell, weight| {
                mean.area_lost += weight * changes[cell].area_lost;
                mean.volume_lost += weight * changes[cell].volume_lost;
                mean.thickening += weight * changes[cell].thickening;
            });
            let had = [setup.area(&grain), setup.volume(&grain)];
            // What lies under another floe gets none.
            mean.thickening *= grain.tag.cover / had[0];
            let has = mean.apply(had);
            [has[0], has[1], has[0] - had[0], has[1] - had[1]]
        };
        let after: Vec<[f64; 4]> = self.engine.grains().map(changed).collect();
        let applied = self.project(setup, |slot, _| [after[slot][2], after[slot][3]]);

        let mut gone = Vec::new();
        let ranks = self.engine.ranks().clone();
        let [grown, x, y] =
            ranks.sum(after.iter().enumerate().map(|(slot, &[area, volume, spread, grown])| {
                let mut grain = self.engine.grain(slot);
                let (had, before) = (setup.volume(&grain), momentum(&grain));
                if volume == 0.0 {
                    gone.push(slot);
                    return [-had, -before[0], -before[1]];
                }
                if spread != 0.0 || grown != 0.0 {
                    let (cover, kept) = (grain.tag.cover, (area / (area - spread)).min(1.0));
                    setup.fill(&mut grain, area, volume);
                    grain.body.radius *= kept.sqrt();
                    grain.tag.cover = grain.tag.cover.min(cover * kept);
                    self.engine.shrink_grain(slot, &grain);
                }
                let now = momentum(&grain);
                [setup.volume(&grain) - had, now[0] - before[0], now[1] - before[1]]
            }));
        self.discard(setup, &gone);
        self.ledger.enter(Line::Volume, [0.0, grown]);
        self.ledger.enter(Line::Carried, [x, y]);
        applied
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::Change;

    proptest! {
        #![proptest_config(crate::testing::seeded(500))]
        #[test]
        fn a_cell_gets_the_area_and_volume_that_are_asked_for_where_it_can(
            area in 0.01..0.9f64,
            thickness in 0.02..3.0f64,
            spread in -0.9..0.9f64,
            grown in -0.9..2.0f64,
        ) {
            let has = [area, area * thickness];
            let asked = [spread * area.min(1.0 - area), grown * has[1]];
            let change = Change::new(has, asked.map(Some), [1.0, 1.0 - area], 0.1);
            let [area, volume] = change.apply(has);
            prop_assert!((area + change.new_area - has[0] - asked[0]).abs() < 1e-12);
            prop_assert!((volume + change.new_volume - has[1] - asked[1]).abs() < 1e-12);
        }
    }
}
