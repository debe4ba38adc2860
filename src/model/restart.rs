//! Writing a restart file.
//!
//! Its tables are all of doubles. `docs/running.md` gives their columns.

use std::path::Path;

use super::{Model, restart_buoys, restart_host, restart_land, restart_outlines};
use crate::Result;
use crate::config::fields::FIELDS;
use crate::coupling::inputs::Held;
use crate::dem::{Grain, Record};
use crate::diagnostics::listing::in_order;
use crate::ice::Ice;
use crate::ice::fluxes::Flux;
use crate::ice::new_ice::NewIce;
use crate::ice::parcels::Size;
use crate::io::restart::Writer;
use crate::mesh::{CellMap, Layout, Mesh};
use crate::parallel::columns::Columns;
use crate::physics::law::MOST_SLOTS;

const LINK_COLUMNS: usize = 2 + MOST_SLOTS;

const FLUX_COLUMNS: usize = 12;

fn new_ice_row(ice: &NewIce) -> [f64; 5] {
    // Adding zero takes the sign off a zero, as reading the file would.
    [ice.area, ice.volume, ice.momentum[0] + 0.0, ice.momentum[1] + 0.0, ice.births as f64]
}

fn flux_row(&Flux { driven, grown, spread, seabed: [x, y] }: &Flux) -> [f64; FLUX_COLUMNS] {
    let [a, b, c, d, drag, ridged, covered, stirring] = driven.row();
    [a, b, c, d, drag, ridged, covered, grown, spread, stirring, x, y]
}

fn header(state: &Ice) -> Vec<f64> {
    let (scale, cell) = (state.pack.scale, state.pack.engine.cell());
    let counts = [state.pack.next_id as f64, state.steps as f64, state.work, state.fluxes.seconds];
    let sizes = [scale.mean_radius, scale.smallest_radius, scale.largest_radius];
    let size = match scale.parcels {
        None => [0.0; 2],
        Some(Size::PerCell(count)) => [count, 0.0],
        Some(Size::Radius(radius)) => [0.0, radius],
    };
    let flags = [scale.spreads, state.pack.forgives].map(f64::from);
    [
        &[state.pack.engine.time()],
        &counts[..],
        &sizes,
        &flags,
        cell.sides.as_flattened(),
        cell.rates.as_flattened(),
        &size,
        &[f64::from(state.pack.is_due), state.pack.wear.seconds, state.pack.wear.radii],
    ]
    .concat()
}

/// The four numbers that go before a held array.
fn layout_codes(layout: Layout) -> [f64; 4] {
    [layout.points as u8, layout.indexing as u8, layout.frame as u8, layout.symmetric.into()]
        .map(f64::from)
}

/// How many rows a table of cells has: none if it would hold only zeros.
fn rows_of<T: Copy, const N: usize>(
    mesh: &Mesh,
    map: &CellMap<T>,
    row: fn(&T) -> [f64; N],
) -> [usize; 2] {
    let has_any = mesh.sea_in(map.slots()).any(|cell| row(&map[cell]) != [0.0; N]);
    [if mesh.ranks().any(has_any) { mesh.len() } else { 0 }, N]
}

impl Model {
    /// Writes a restart file. The path holds either the file that was there or the whole new one.
    pub fn save(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let records = self.work(|_, state, _| {
            state.pack.drop_shares();
            state.pack.engine.records()
        })?;
        let Self { setup, state: Some(state), inputs, .. } = &*self else {
            unreachable!("just worked on")
        };
        let (mesh, ranks, sea) = (&setup.mesh, &setup.ranks, &state.sea);
        let crests = || sea.now.iter().chain(&sea.before);
        let held = || FIELDS.iter().filter_map(|field| Some((field, inputs.held.get(field.name)?)));
        let [new_ice, fluxes] = [
            rows_of(mesh, &state.new_ice, new_ice_row),
            rows_of(mesh, &state.fluxes.cells, flux_row),
        ];
        let mut shapes = vec![("grains".to_owned(), [state.pack.count(), Grain::NUMBERS])];
        for (class, record) in records.iter().enumerate() {
            shapes.push((
                format!("links_{class}"),
                [ranks.tally(record.ends.len()), 2 + record.width],
            ));
        }
        let others = [
            ("state", [header(state).len(), 1]),
            ("ledger", [state.ledger.0.len(), 1]),
            ("young", new_ice),
            ("fluxes", fluxes),
            ("waves", [crests().count() * mesh.len() + sea.now.iter().count(), 3]),
            ("holders", [state.fluxes.holders.len(), 2]),
            (restart_land::TABLE, [if restart_land::is_needed(mesh) { mesh.len() } else { 0 }, 2]),
        ];
        shapes.extend(others.map(|(name, shape)| (name.to_owned(), shape)));
        let mut whole = Vec::from(restart_buoys::tables(&self.buoys, self.time()));
        whole.push(restart_outlines::table(&state.pack.parents));
        shapes.extend(
            whole.iter().map(|(name, columns, values)| {
                (name.to_string(), [values.len() / columns, *columns])
            }),
        );
        shapes.extend(state.host.iter().flat_map(|kept| restart_host::shapes(mesh, kept)));
        shapes.extend(held().map(|(field, held)| {
            (format!("set_{}", field.name), [4 + held.layout.raw_len(mesh, field.component), 1])
        }));
        let clock = self.clock();
        let texts = [
            ("model", setup.fingerprint()),
            ("start", clock.start.to_string()),
            ("calendar", clock.calendar.name().to_owned()),
            ("case", setup.case.text()),
            ("constants", self.constants()),
            restart_buoys::names(&self.buoys),
            restart_outlines::names(&state.pack.parents),
        ];
        let created = (ranks.index() == 0).then(|| Writer::create(path.as_ref(), &texts, &shapes));
        let mut writer = ranks.agree(created.transpose())?;
        let mut put = |name: &str, values: &[f64]| {
            writer.as_mut().map_or(Ok(()), |file| file.append(name, values))
        };

        let ids = (0..state.pack.engine.len()).map(|slot| state.pack.engine.id(slot));
        in_order(
            &state.pack,
            ids,
            |slot| state.pack.engine.grain(slot).numbers(),
            |rows| put("grains", rows.as_flattened()),
        )?;
        for (class, Record { width, ends, values }) in records.iter().enumerate() {
            let row = |link: usize| {
                let mut row = [0.0; LINK_COLUMNS];
                row[..2].copy_from_slice(&ends[link].map(|end| end as f64));
                row[2..2 + width].copy_from_slice(&values[link * width..][..*width]);
                row
            };
            in_order(&state.pack, ends.iter().map(|ends| ends[0]), row, |rows| {
                let values: Vec<f64> =
                    rows.iter().flat_map(|row| &row[..2 + width]).copied().collect();
                put(&format!("links_{class}"), &values)
            })?;
        }
        ranks.agree(put("waves", &[sea.fade[0], sea.fade[1], 0.0]))?;
        for crests in crests() {
            mesh.visit_rows(|cell| crests[cell], |rows| put("waves", rows.as_flattened()))?;
        }
        if restart_land::is_needed(mesh) {
            mesh.visit_rows(
                |it| restart_land::row(mesh, it),
                |rows| put(restart_land::TABLE, rows.as_flattened()),
            )?;
        }
        if new_ice[0] > 0 {
            mesh.visit_rows(
                |it| new_ice_row(&state.new_ice[it]),
                |rows| put("young", rows.as_flattened()),
            )?;
        }
        if fluxes[0] > 0 {
            let cells = &state.fluxes.cells;
            mesh.visit_rows(|it| flux_row(&cells[it]), |rows| put("fluxes", rows.as_flattened()))?;
        }
        state.host.as_ref().map_or(Ok(()), |kept| restart_host::write(mesh, kept, &mut put))?;
        for (field, Held { layout, raw }) in held() {
            let (name, all) =
                (format!("set_{}", field.name), layout.whole_raw(mesh, field.component, raw));
            ranks.agree(put(&name, &layout_codes(*layout)).and_then(|()| put(&name, &all)))?;
        }
        let small = [
            ("state", &header(state)[..]),
            ("ledger", &state.ledger.0),
            ("holders", state.fluxes.holders.as_flattened()),
        ];
        let mut small =
            small.into_iter().chain(whole.iter().map(|(name, _, values)| (*name, &values[..])));
        let written = small.try_for_each(|(name, values)| put(name, values));
        ranks.agree(written.and_then(|()| writer.map_or(Ok(()), Writer::finish)))
    }
}
