//! What a restart file holds, and how a model is made from it again.
//!
//! The tables are below, all of doubles. `docs/running.md` gives their columns.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use super::{Model, upgrade};
use crate::config::domain::Coast;
use crate::coupling::fields::FIELDS;
use crate::coupling::inputs::{Held, Hold};
use crate::engine::{Cell, Grain, Record};
use crate::grid::{Frame, Indexing, Layout, Points};
use crate::ice::Setup;
use crate::ice::columns::Columns;
use crate::ice::seed::Radii;
use crate::ice::state::{Driven, Flux, Scale, State};
use crate::ice::waves::Sea;
use crate::ice::young::Young;
use crate::io::restart::{Reader, Writer};
use crate::io::time::{Calendar, Clock};
use crate::physics::law::MOST_SLOTS;
use crate::{Error, Result};

const LINK_COLUMNS: usize = 2 + MOST_SLOTS;

const FLUX_COLUMNS: usize = 9;

fn flux_row(flux: &Flux) -> impl Iterator<Item = f64> {
    flux.driven.row().into_iter().chain([flux.grown, flux.spread])
}

fn row_flux(&[driven @ .., grown, spread]: &[f64; FLUX_COLUMNS]) -> Flux {
    Flux { driven: Driven::from_row(driven), grown, spread }
}

fn header(state: &State) -> Vec<f64> {
    let (scale, cell) = (state.scale, state.engine.cell());
    let counts = [state.next_id as f64, state.steps as f64, state.work, state.fluxes.seconds];
    let sizes = [scale.mean_radius, scale.smallest_radius, scale.largest_radius];
    let flags = [scale.spreads, state.forgives].map(f64::from);
    [
        &[state.engine.time()],
        &counts[..],
        &sizes,
        &flags,
        cell.sides.as_flattened(),
        cell.rates.as_flattened(),
    ]
    .concat()
}

/// A held array, after the four numbers of its layout.
fn held_row(Held { layout, raw }: &Held) -> Vec<f64> {
    let codes =
        [layout.points as u8, layout.indexing as u8, layout.frame as u8, layout.symmetric.into()];
    [&codes.map(f64::from), raw.as_slice()].concat()
}

fn row_held(row: &[f64]) -> Option<Held> {
    let ([points, indexing, frame, symmetric], raw) = row.split_first_chunk()?;
    let layout = Layout {
        points: *[Points::A, Points::B, Points::C].get(*points as usize)?,
        indexing: *[Indexing::NorthEast, Indexing::SouthWest].get(*indexing as usize)?,
        frame: *[Frame::Grid, Frame::EastNorth].get(*frame as usize)?,
        symmetric: *symmetric > 0.0,
        halo: [0; 2],
    };
    Some(Held { layout, raw: Arc::new(raw.to_vec()) })
}

impl Model {
    /// Writes a restart file. The path holds either the file that was there or the whole new one.
    pub fn save(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let records = self.work(|_, state, _| state.engine.records())?;
        let Self { setup, state: Some(state), inputs, .. } = &*self else {
            unreachable!("just worked on")
        };
        let young = state.young.iter().flat_map(|ice| {
            [ice.area, ice.volume, ice.momentum[0], ice.momentum[1], ice.births as f64]
        });
        let (sea, [since, span]) = (&state.sea, state.sea.fade);
        let fade = [[since, span, 0.0]].into_iter().filter(|_| !sea.now.is_empty());
        let waves = fade.chain(sea.now.iter().chain(&sea.before).copied()).flatten();
        let mut small: Vec<(String, usize, Vec<f64>)> = vec![
            ("state".into(), 1, header(state)),
            ("ledger".into(), 1, state.ledger.0.to_vec()),
            ("young".into(), 5, young.collect()),
            ("fluxes".into(), FLUX_COLUMNS, state.fluxes.cells.iter().flat_map(flux_row).collect()),
            ("waves".into(), 3, waves.collect()),
            ("holders".into(), 2, state.fluxes.holders.as_flattened().to_vec()),
        ];
        small.extend(
            inputs.held.iter().map(|(name, held)| (format!("set_{name}"), 1, held_row(held))),
        );

        let ranks = &setup.ranks;
        let mut shapes = vec![("grains".to_owned(), [state.count(), Grain::NUMBERS])];
        for (class, record) in records.iter().enumerate() {
            shapes.push((
                format!("links_{class}"),
                [ranks.tally(record.ends.len()), 2 + record.width],
            ));
        }
        shapes.extend(
            small
                .iter()
                .map(|(name, width, values)| (name.clone(), [values.len() / width, *width])),
        );
        let clock = self.clock();
        let texts = [
            ("model", setup.fingerprint()),
            ("start", clock.start.to_string()),
            ("calendar", clock.calendar.name().to_owned()),
            ("case", setup.case.text()),
        ];
        let created = (ranks.index() == 0).then(|| Writer::create(path.as_ref(), &texts, &shapes));
        let mut writer = ranks.agree(created.transpose())?;
        let mut put = |name: &str, values: &[f64]| {
            writer.as_mut().map_or(Ok(()), |file| file.append(name, values))
        };

        let ids = (0..state.engine.len()).map(|slot| state.engine.id(slot));
        state.in_order(
            ids,
            |slot| state.engine.grain(slot).numbers(),
            |rows| put("grains", rows.as_flattened()),
        )?;
        for (class, Record { width, ends, values }) in records.iter().enumerate() {
            let row = |link: usize| {
                let mut row = [0.0; LINK_COLUMNS];
                row[..2].copy_from_slice(&ends[link].map(|end| end as f64));
                row[2..2 + width].copy_from_slice(&values[link * width..][..*width]);
                row
            };
            state.in_order(ends.iter().map(|ends| ends[0]), row, |rows| {
                let values: Vec<f64> =
                    rows.iter().flat_map(|row| &row[..2 + width]).copied().collect();
                put(&format!("links_{class}"), &values)
            })?;
        }
        let written = small.iter().try_for_each(|(name, _, values)| put(name, values));
        ranks.agree(written.and_then(|()| writer.map_or(Ok(()), Writer::finish)))
    }

    /// Takes up the ice, the time and the set fields of a restart file. If that fails, the model
    /// is as it was.
    pub fn restore(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let (setup, path) = (&self.setup, path.as_ref());
        let read = Reader::open(path).and_then(|file| {
            check_fit(setup, &file)?;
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
            Ok((read_state(setup, &file)?, read_held(setup, &file)?, clock, file))
        });
        let ((mut state, time, cell, records), held, clock, file) = setup.ranks.agree(read)?;
        let fits = setup.enter(|| state.engine.resume(time, cell, &records));
        if setup.ranks.tally(usize::from(!fits)) > 0 {
            return Err(file.fault("its contacts and bonds do not fit the laws of this case"));
        }
        setup.enter(|| {
            if file.version == 1 {
                state.smooth_coast(setup);
            }
            state.resume_ledger(setup);
        });
        if file.version == 1 && setup.case.has_bonds() {
            self.notes.warn(format!(
                "{} is of format 1, whose bonds outlasted the melting and ridging of their grains. \
                 Any such will let go in the first step",
                path.display()
            ));
        }
        self.replace(state, held, clock);
        Ok(())
    }
}

fn check_fit(setup: &Setup, file: &Reader) -> Result<()> {
    let (saved, own) = (file.text("model")?, setup.fingerprint());
    // Lines are matched by their names, so that a later release may add more.
    let name = |line: &str| line.split(':').next().map(str::to_owned);
    let mut pairs = saved.lines().filter_map(|saved| {
        own.lines().find(|own| name(own) == name(saved)).map(|own| (saved, own))
    });
    match pairs.find(|(saved, own)| saved != own) {
        Some((saved, own)) => {
            let own = own.split_once(": ").map_or(own, |(_, value)| value);
            Err(file
                .fault(format!("it is of another model. It has {saved}, and this one has {own}.")))
        }
        None => Ok(()),
    }
}

/// The state with this rank's share of the grains, and what its engine has yet to take up.
fn read_state(setup: &Setup, file: &Reader) -> Result<(State, f64, Cell, Vec<Record>)> {
    let odd = |name: &str| file.fault(format!("its table \"{name}\" has the wrong size"));
    let header: [f64; 18] = file.whole("state")?.try_into().map_err(|_| odd("state"))?;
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
    let scale =
        Scale { mean_radius, smallest_radius, largest_radius, spreads: spreads > 0.0, radii };
    let coast = if file.version == 1 { Coast::Stepped } else { setup.case.coast() };
    let mut state = State::new(setup, scale, forgives > 0.0, coast);
    (state.next_id, state.steps, state.work, state.fluxes.seconds) =
        (next_id as u64, steps as u64, work, seconds);
    state.ledger.0 = file.whole("ledger")?.try_into().map_err(|_| odd("ledger"))?;
    let young = |row: &[f64]| {
        let [area, volume, x, y, births] = std::array::from_fn(|k| *row.get(k).unwrap_or(&0.0));
        Young { area, volume, momentum: [x, y], births: births as u64 }
    };
    state.young = file.whole("young")?.chunks(file.shape("young")[1].max(1)).map(young).collect();
    state.fluxes.cells = file.whole("fluxes")?.as_chunks().0.iter().map(row_flux).collect();
    state.fluxes.holders = file.whole("holders")?.as_chunks().0.to_vec();
    if let [[since, span, _], crests @ ..] = file.whole("waves")?.as_chunks().0 {
        let (now, before) = crests.split_at(crests.len().min(setup.grid.len()));
        state.sea = Sea { now: now.to_vec(), before: before.to_vec(), fade: [*since, *span] };
    }
    let waves = [&state.sea.now, &state.sea.before].map(|crests| ("waves", crests.len()));
    let others = [("young", state.young.len()), ("fluxes", state.fluxes.cells.len())];
    for (name, cells) in others.into_iter().chain(waves) {
        if cells != 0 && cells != setup.grid.len() {
            return Err(odd(name));
        }
    }

    let ([count, _], ranks) = (file.shape("grains"), &setup.ranks);
    let own = count * ranks.index() / ranks.count()..count * (ranks.index() + 1) / ranks.count();
    let mut seen = 0;
    file.stream("grains", |values| {
        let rows =
            (seen..).zip(values.chunks_exact(Grain::NUMBERS)).filter(|(row, _)| own.contains(row));
        state.engine.add(rows.map(|(_, row)| Grain::from_numbers(row)));
        seen += values.len() / Grain::NUMBERS;
    })?;
    let ids: HashSet<u64> = state.engine.grains().map(|grain| grain.tag.id).collect();
    let widths =
        state.engine.rules().classes.iter().map(|class| class.law.widths().0).chain([MOST_SLOTS]);
    let (mut records, mut partners) = (Vec::new(), HashSet::new());
    let pairs = state.engine.rules().classes.len();
    for (class, width) in widths.enumerate() {
        let (name, mut record) = (format!("links_{class}"), Record { width, ..Record::default() });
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
            let rows = values
                .chunks_exact(Grain::NUMBERS)
                .filter(|row| partners.contains(&(row[0] as u64)));
            copies.extend(rows.map(Grain::from_numbers));
        })?;
    }
    state.engine.add_copies(&copies);
    if file.version == 1 {
        let radii = state.engine.grains().chain(copies).map(|it| (it.tag.id, it.body.radius));
        upgrade::from_first(setup, &state, &radii.collect(), &mut records);
    }
    upgrade::fit_bonds(&state, &mut records);
    let [a, b, c, d, rates @ ..] = cell;
    let cell = Cell {
        sides: [[a, b], [c, d]],
        rates: [[rates[0], rates[1]], [rates[2], rates[3]]],
        ..*state.engine.cell()
    };
    Ok((state, time, cell, records))
}

fn read_held(setup: &Setup, file: &Reader) -> Result<Hold> {
    let mut hold = Hold::new();
    for field in FIELDS.iter().filter(|field| field.is_input()) {
        let row = file.whole(&format!("set_{}", field.name))?;
        if !row.is_empty() {
            let fits =
                |held: &Held| held.raw.len() == held.layout.raw_len(&setup.grid, field.component);
            let odd = || -> Error {
                file.fault(format!("its field {} does not fit the grid", field.name))
            };
            hold.insert(field.name, row_held(&row).filter(fits).ok_or_else(odd)?);
        }
    }
    Ok(hold)
}
