//! Making a model again from a restart file.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use super::restart_changes::Changes;
use super::{Model, restart_buoys, restart_host, restart_outlines, upgrade};
use crate::config::Input;
use crate::config::domain::Coast;
use crate::config::fields::{FIELDS, Field};
use crate::coupling::inputs::{Held, Hold};
use crate::dem::{Cell, Grain, Record};
use crate::ice::fluxes::{Driven, Flux};
use crate::ice::ledger::{Ledger, resume_ledger};
use crate::ice::new_ice::NewIce;
use crate::ice::pack::{Pack, Scale};
use crate::ice::parcels::{Size, Wear};
use crate::ice::seed::{Radii, check_count};
use crate::ice::waves::{Crests, Sea};
use crate::ice::{Ice, Setup};
use crate::io::restart::Reader;
use crate::io::time::{Calendar, Clock};
use crate::mesh::{CellMap, Frame, Indexing, Layout, Mesh, Points, Raw};
use crate::physics::law::MOST_SLOTS;
use crate::{Error, Result};

/// Earlier files lack the last columns.
fn row_flux(row: &[f64]) -> Flux {
    let [a, b, c, d, drag, ridged, covered, grown, spread, stirring, x, y] = padded(row);
    let driven = Driven { air: [a, b], ocean: [c, d], drag, ridged, covered, stirring };
    Flux { driven, grown, spread, seabed: [x, y] }
}

pub(super) fn padded<const N: usize>(row: &[f64]) -> [f64; N] {
    std::array::from_fn(|k| *row.get(k).unwrap_or(&0.0))
}

fn coded_layout(&[points, indexing, frame, symmetric]: &[f64; 4]) -> Option<Layout> {
    Some(Layout {
        points: *[Points::A, Points::B, Points::C, Points::Nodes, Points::Elements, Points::Edges]
            .get(points as usize)?,
        indexing: *[Indexing::NorthEast, Indexing::SouthWest].get(indexing as usize)?,
        frame: *[Frame::Grid, Frame::EastNorth].get(frame as usize)?,
        symmetric: symmetric > 0.0,
        halo: [0; 2],
    })
}

impl Model {
    /// Takes up the ice, the time and the set fields of a restart file. If that fails, the model
    /// is as it was.
    pub fn restore(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let Some(mut other) = self.with_land_of(path)? else { return self.take_up(path) };
        other.take_up(path)?;
        self.give_way_to(other);
        Ok(())
    }

    fn take_up(&mut self, path: &Path) -> Result<()> {
        let setup = &self.setup;
        let read = Reader::open(path).and_then(|file| {
            let changes = Changes::of(setup, &file)?;
            let clock =
                Clock::parse(&file.text("start")?, Calendar::parse(&file.text("calendar")?)?)?;
            let own = self.clock();
            if setup.case.time.start.is_some() && clock != own {
                return Err(file.fault(format!(
                    "its run began at {} ({}), but time.start is {} ({}). Time counts from the \
                     first start, so keep that or leave it out.",
                    clock.start,
                    clock.calendar.name(),
                    own.start,
                    own.calendar.name()
                )));
            }
            Ok((
                read_state(setup, &file, &changes)?,
                read_held(setup, &file)?,
                restart_buoys::read(&file)?,
                clock,
                (file, changes),
            ))
        });
        let ((mut state, time, cell, records), held, mut buoys, clock, (file, changes)) =
            setup.ranks.agree(read)?;
        let setup = &mut self.setup;
        let hold = |(field, layout, mut raw): (&Field, Layout, Raw)| {
            layout.send(&setup.mesh, field.component, &mut raw);
            (field.name, Held { layout, raw: Arc::new(raw) })
        };
        // What was set at the start of a run of floes is not the ice of today.
        let is_new_to_host = setup.case.is_hosted() && state.host.is_none();
        let is_stale = |field: &Field| {
            let is_rate = field.input.is_some_and(Input::is_thermal);
            is_new_to_host && (is_rate || field.input.is_some_and(Input::is_state))
        };
        let held: Hold = held.into_iter().filter(|it| !is_stale(it.0)).map(hold).collect();
        let were_disks = !state.pack.has_parcels();
        changes.move_buoys(setup, &mut buoys);
        let fits = setup.enter(|_| state.pack.engine.resume(time, cell, &records));
        if setup.ranks.tally(usize::from(!fits)) > 0 {
            return Err(file.fault("its contacts and bonds do not fit the laws of this case"));
        }
        let refitted = setup.enter(|setup| {
            let refitted = changes.fit_ice(setup, &mut state);
            if file.version == 1 {
                state.pack.smooth_coast(setup);
            }
            state.fit_element(setup);
            resume_ledger(&mut state.pack, &mut state.ledger, setup);
            if is_new_to_host {
                state.hand_over(setup);
            }
            refitted
        });
        refitted
            .into_iter()
            .for_each(|text| self.notes.warn(format!("{}: {text}", path.display())));
        if were_disks && state.pack.has_parcels() {
            self.notes.inform(format!("{} holds disks, which go on as parcels with the same ice and momentum. ice.element = \"disk\" would keep them", path.display()));
        } else if file.version == 1 && setup.case.has_bonds() {
            self.notes.warn(format!(
                "{} is of format 1, whose bonds outlasted the melting and ridging of their grains. \
                 Any such will let go in the first step",
                path.display()
            ));
        }
        self.replace(state, held, clock);
        self.buoys = buoys;
        self.release_buoys();
        Ok(())
    }
}

/// The state with this rank's share of the grains, and what its engine has yet to take up.
fn read_state(
    setup: &Setup,
    file: &Reader,
    changes: &Changes,
) -> Result<(Ice, f64, Cell, Vec<Record>)> {
    let odd = |name: &str| file.fault(format!("its table \"{name}\" has the wrong size"));
    let mut header = file.whole("state")?;
    let more = header.split_off(header.len().min(18));
    let [per_cell, radius, is_due, worn @ ..] =
        if file.version > 2 { padded(&more) } else { [0.0; 5] };
    let header: [f64; 18] = header.try_into().map_err(|_| odd("state"))?;
    let [
        time,
        next_id,
        steps,
        work,
        seconds,
        mean_radius,
        smallest_radius,
        largest_radius,
        spreads,
        forgives,
        cell @ ..,
    ] = header;
    let radii = Radii::of(setup).fitted([mean_radius, smallest_radius, largest_radius]);
    let parents = restart_outlines::read(file)?;
    let scale = Scale {
        has_outlines: !parents.is_empty(),
        mean_radius,
        smallest_radius,
        largest_radius,
        spreads: spreads > 0.0,
        parcels: None,
        radii,
    };
    let saved = if radius > 0.0 { Size::Radius(radius) } else { Size::PerCell(per_cell) };
    let scale = Scale { parcels: (per_cell + radius > 0.0).then_some(saved), ..scale };
    if scale.parcels.is_some() && !setup.case.has_parcels() {
        return Err(file
            .fault("its ice is parcels, and this case has disks. Set ice.element = \"parcel\"."));
    }
    let coast = if file.version == 1 { Coast::Stepped } else { setup.case.coast() };
    let mut state = Ice::from(Pack::new(setup, scale, forgives > 0.0, coast));
    (state.pack.next_id, state.steps, state.work, state.fluxes.seconds) =
        (next_id as u64, steps as u64, work, seconds);
    (state.pack.is_due, state.pack.parents) = (is_due > 0.0, parents);
    state.pack.wear = Wear { seconds: worn[0], radii: worn[1] };
    state.ledger = Ledger::read(file.whole("ledger")?).ok_or_else(|| odd("ledger"))?;
    state.host = restart_host::read(setup, file)?;
    state.pack.is_hosted = state.host.is_some();
    let new_ice = |row: &[f64]| {
        let [area, volume, x, y, births] = padded(row);
        NewIce { area, volume, momentum: [x, y], births: births as u64 }
    };
    let mesh = &setup.mesh;
    state.new_ice = read_cells(mesh, file, ("young", 0, 1), new_ice)?.pop().unwrap_or_default();
    state.fluxes.cells =
        read_cells(mesh, file, ("fluxes", 0, 1), row_flux)?.pop().unwrap_or_default();
    state.fluxes.holders = file.whole("holders")?.as_chunks().0.to_vec();
    let crests = |row: &[f64]| Crests::try_from(row).unwrap_or_default();
    let (mut waves, mut fade) =
        (read_cells(mesh, file, ("waves", 1, 2), crests)?.into_iter(), None);
    file.stream("waves", |values| fade = fade.or(values.first_chunk().copied()))?;
    state.sea = Sea { now: waves.next(), before: waves.next(), fade: fade.unwrap_or_default() };

    let ([count, numbers], ranks) = (file.shape("grains"), &setup.ranks);
    // Earlier files lack the last columns, from the sea on.
    let numbers = if count == 0 { Grain::NUMBERS } else { numbers };
    let widths: &[usize] = if file.version > 2 { &[19, Grain::NUMBERS] } else { &[18] };
    if count > 0 && !widths.contains(&numbers) {
        return Err(odd("grains"));
    }
    let finer = Size::given(&setup.case.ice).filter(|_| scale.spreads && setup.case.has_parcels());
    check_count(
        setup,
        count as f64
            * finer.map_or(1.0, |size| (mean_radius / size.usual_radius(setup)).powi(2).max(1.0)),
    )?;
    let grain =
        |row: &[f64]| changes.moved(setup, Grain::from_numbers(&padded::<{ Grain::NUMBERS }>(row)));
    let own = count * ranks.index() / ranks.count()..count * (ranks.index() + 1) / ranks.count();
    let mut seen = 0;
    file.stream("grains", |values| {
        let rows = (seen..).zip(values.chunks_exact(numbers)).filter(|(row, _)| own.contains(row));
        state.pack.engine.add(rows.map(|(_, row)| grain(row)));
        seen += values.len() / numbers;
    })?;
    let ids: HashSet<u64> = state.pack.engine.grains().map(|grain| grain.tag.id).collect();
    let widths = state
        .pack
        .engine
        .rules()
        .classes
        .iter()
        .map(|class| class.law.widths().0)
        .chain([MOST_SLOTS]);
    let (mut records, mut partners) = (Vec::new(), HashSet::new());
    let pairs = state.pack.engine.rules().classes.len();
    for (class, width) in widths.enumerate() {
        let (name, mut record) = (format!("links_{class}"), Record { width, ..Record::default() });
        if !changes.keeps(state.pack.engine.rules(), class) {
            records.push(record);
            continue;
        }
        let [rows, columns] = file.shape(&name);
        if rows > 0 && columns < 3 {
            return Err(odd(&name));
        }
        file.stream(&name, |values| {
            let is_own = |id: f64| ids.contains(&(id as u64));
            for row in values
                .chunks(columns)
                .filter(|row| is_own(row[0]) || (class < pairs && is_own(row[1])))
            {
                partners.extend(
                    row[..2]
                        .iter()
                        .filter(|&&id| class < pairs && !is_own(id))
                        .map(|&id| id as u64),
                );
                record.ends.push([row[0] as u64, row[1] as u64]);
                record.values.extend_from_slice(&row[2..]);
                record.width = columns - 2;
            }
        })?;
        records.push(record);
    }
    let mut copies = Vec::new();
    if !partners.is_empty() {
        file.stream("grains", |values| {
            let rows =
                values.chunks_exact(numbers).filter(|row| partners.contains(&(row[0] as u64)));
            copies.extend(rows.map(grain));
        })?;
    }
    state.pack.engine.add_copies(&copies);
    if file.version == 1 && !changes.has_other_laws() {
        let radii = state.pack.engine.grains().chain(copies).map(|it| (it.tag.id, it.body.radius));
        upgrade::from_first(setup, &state, &radii.collect(), &mut records);
    }
    upgrade::fit_bonds(&state, &mut records);
    let [a, b, c, d, rates @ ..] = cell;
    let cell = Cell {
        sides: [[a, b], [c, d]],
        rates: [[rates[0], rates[1]], [rates[2], rates[3]]],
        ..*state.pack.engine.cell()
    };
    Ok((state, time, cell, records))
}

/// This rank's own cells of a table that has, after so many `other` rows, a row for each cell of
/// the grid, up to `most` times over.
pub(super) fn read_cells<T: Copy + Default>(
    mesh: &Mesh,
    file: &Reader,
    (name, other, most): (&str, usize, usize),
    value: impl Fn(&[f64]) -> T,
) -> Result<Vec<CellMap<T>>> {
    let mut maps = vec![CellMap::default(); most];
    let count = visit_cells(mesh, file, (name, other, most), |map, cell, row| {
        maps[map][cell] = value(row)
    })?;
    maps.truncate(count);
    Ok(maps)
}

/// Calls `each` with the time over, the cell and the row for those that are not all zero. Returns
/// how many times over there are.
pub(super) fn visit_cells(
    mesh: &Mesh,
    file: &Reader,
    (name, other, most): (&str, usize, usize),
    mut each: impl FnMut(usize, usize, &[f64]),
) -> Result<usize> {
    let [rows, columns] = file.shape(name);
    let Some(count) = (0..=most).find(|&count| rows == other.min(count) + count * mesh.len())
    else {
        return Err(file.fault(format!("its table \"{name}\" has the wrong size")));
    };
    let mut places = 0usize..;
    file.stream(name, |values| {
        for (row, place) in values.chunks(columns).zip(&mut places) {
            let Some(place) = place.checked_sub(other).filter(|_| row.iter().any(|&x| x != 0.0))
            else {
                continue;
            };
            if let Some(cell) = mesh.own_at(place % mesh.len()) {
                each(place / mesh.len(), cell, row);
            }
        }
    })?;
    Ok(count)
}

/// The fields that had been set, in this rank's own cells.
fn read_held(setup: &Setup, file: &Reader) -> Result<Vec<(&'static Field, Layout, Raw)>> {
    let (mesh, mut all) = (&setup.mesh, Vec::new());
    for field in FIELDS.iter().filter(|field| field.is_input()) {
        let name = format!("set_{}", field.name);
        let length: usize = file.shape(&name).iter().product();
        let (mut layout, mut raw, mut places) = (None, Raw::default(), 0usize..);
        file.stream(&name, |values| {
            if places.start == 0 {
                let fits = |layout: &Layout| length == 4 + layout.raw_len(mesh, field.component);
                layout = values.first_chunk().and_then(coded_layout).filter(fits);
            }
            for (&value, place) in
                values.iter().zip(&mut places).filter(|(value, _)| **value != 0.0)
            {
                if let Some((layout, place)) = layout.zip(place.checked_sub(4)) {
                    layout.keep_raw(mesh, field.component, &mut raw, (place, value));
                }
            }
        })?;
        if length > 0 {
            let odd = || -> Error {
                file.fault(format!("its field {} does not fit the grid", field.name))
            };
            all.push((field, layout.ok_or_else(odd)?, raw));
        }
    }
    Ok(all)
}
