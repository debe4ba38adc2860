//! Grains and their links, as a user sees them.

use std::f64::consts::{PI, TAU};

use super::Model;
use crate::Result;
use crate::dem::Grain;
use crate::diagnostics::floes::clusters;
use crate::diagnostics::listing::{Link, in_order, links_and_breaks};
use crate::ice::Setup;
use crate::parallel::columns::{Columns, columns};

/// One grain. On the sphere its velocity is east and north.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct GrainState {
    /// Counted from 0, in the order of the list or of birth.
    pub id: u64,
    /// In the plane, in m.
    pub position: [f64; 2],
    /// Longitude and latitude in degrees; the position again on a flat grid.
    pub coordinates: [f64; 2],
    /// In m/s.
    pub velocity: [f64; 2],
    /// Anticlockwise, in rad/s.
    pub spin: f64,
    /// In m. That of a parcel is of a disk as large as its sea.
    pub radius: f64,
    /// In m.
    pub thickness: f64,
    /// The ice that it stands for, in m².
    pub area: f64,
    /// Its slope along the plane's x and y.
    pub tilt: [f64; 2],
    /// How far waves have raised it, in m.
    pub heave: f64,
    /// The lowest id among the grains that it is bonded with.
    pub floe: u64,
    /// Whether its motion is prescribed.
    pub fixed: bool,
    /// Its kind of ice: 0, or the place of its name among those of `[kinds]`, from 1.
    pub kind: u16,
    /// A parcel's area of ice over that of its sea; 1 for a disk.
    pub concentration: f64,
    /// Bit k is set if a parcel has a broken joint between k and k + 1 32nds of a turn from the
    /// plane's x axis.
    pub cracks: u32,
}

/// How many bits of [`GrainState::cracks`] there are.
pub const CRACK_DIRECTIONS: u32 = u32::BITS;

columns! {
    /// A [`GrainState`] on its way from its rank.
    struct Sent {
        id: f64,
        position: [f64; 2],
        velocity: [f64; 2],
        spin: f64,
        radius: f64,
        thickness: f64,
        area: f64,
        tilt: [f64; 2],
heave: f64,
floe: f64,
        fixed: f64,
        kind: f64,
concentration: f64,
cracks: f64,
}
}

columns! {
    /// A link on its way from its rank, after the id of its first grain.
    struct Numbered {
        id: f64,
        link: Link,
    }
}

impl Sent {
    fn of(setup: &Setup, grain: &Grain, floe: u64, cracks: u32) -> Self {
        let sea = Some(grain.tag.sea).filter(|&sea| sea > 0.0);
        let (body, position) = (&grain.body, setup.position(grain));
        let [cosine, sine] = setup.mesh.east(position);
        Self {
            id: grain.tag.id as f64,
            position,
            velocity: [body.u * cosine + body.v * sine, body.v * cosine - body.u * sine],
            spin: body.spin,
            radius: sea.map_or(body.radius, |sea| (sea / PI).sqrt()),
            thickness: body.thickness,
            area: setup.area(grain),
            tilt: [grain.tilt[0], grain.tilt[1]],
            heave: grain.heave[0],
            floe: floe as f64,
            fixed: f64::from(!body.is_free()),
            kind: f64::from(grain.tag.kind),
            concentration: sea.map_or(1.0, |sea| (setup.area(grain) / sea).min(1.0)),
            cracks: cracks.into(),
        }
    }

    fn state(self, setup: &Setup) -> GrainState {
        GrainState {
            id: self.id as u64,
            position: self.position,
            coordinates: setup.mesh.to_geographic(self.position),
            velocity: self.velocity,
            spin: self.spin,
            radius: self.radius,
            thickness: self.thickness,
            area: self.area,
            tilt: self.tilt,
            heave: self.heave,
            floe: self.floe as u64,
            fixed: self.fixed > 0.0,
            kind: self.kind as u16,
            concentration: self.concentration,
            cracks: self.cracks as u32,
        }
    }
}

impl Model {
    /// Every grain, in the order of the ids.
    pub fn grains(&mut self) -> Result<Vec<GrainState>> {
        let mut all = Vec::new();
        self.visit_grains(|grains| {
            all.extend_from_slice(grains);
            Ok(())
        })?;
        Ok(all)
    }

    /// Calls `each` with the grains, some at a time, in the order of the ids.
    pub(crate) fn visit_grains(
        &mut self,
        mut each: impl FnMut(&[GrainState]) -> Result<()>,
    ) -> Result<()> {
        let floes: Vec<u64> = self.work(|setup, state, _| match setup.case.has_bonds() {
            true => clusters(&mut state.pack, setup).iter().map(|cluster| cluster.id).collect(),
            false => Vec::new(),
        })?;
        let Self { setup, state: Some(state), .. } = &*self else { unreachable!("just worked on") };
        let mut cracks = vec![0; state.pack.engine.len()];
        if state.pack.has_parcels() && setup.case.has_bonds() {
            state.pack.engine.interactions(|link| {
                if link.other.is_some()
                    && link.response.bonded == 0.0
                    && state.pack.engine.grain(link.slot).tag.broken > 0
                {
                    let turns = (link.normal[1].atan2(link.normal[0]) / TAU).rem_euclid(1.0);
                    cracks[link.slot] |=
                        1 << ((turns * f64::from(CRACK_DIRECTIONS)) as u32 % CRACK_DIRECTIONS);
                }
            });
        }
        let row = |slot: usize| {
            let grain = state.pack.engine.grain(slot);
            Sent::of(setup, &grain, floes.get(slot).copied().unwrap_or(grain.tag.id), cracks[slot])
                .row()
        };
        let view = |row: &[f64; _]| Sent::from_row(*row).state(setup);
        let ids = (0..state.pack.engine.len()).map(|slot| state.pack.engine.id(slot));
        in_order(&state.pack, ids, row, |rows| each(&rows.iter().map(view).collect::<Vec<_>>()))
    }

    /// Calls `each` with the contacts and bonds, and the bonds that broke since the last call, some
    /// at a time and in the order of their ids.
    pub(crate) fn visit_links(
        &mut self,
        mut each: impl FnMut(&[Link]) -> Result<()>,
    ) -> Result<()> {
        let links = self.work(|setup, state, _| links_and_breaks(&mut state.pack, setup))?;
        let Some(state) = &self.state else { unreachable!("just worked on") };
        let row = |link: usize| Numbered { id: links[link][7], link: links[link] }.row();
        in_order(&state.pack, links.iter().map(|link| link[7] as u64), row, |rows| {
            let mut links: Vec<Link> =
                rows.iter().map(|&row| Numbered::from_row(row).link).collect();
            let key = |link: &Link| [7, 8, 4, 2, 3].map(|column| link[column]);
            links.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
            each(&links)
        })
    }

    /// Whether the grains are parcels, or will be when they are seeded.
    #[cfg(feature = "cli")]
    pub(crate) fn has_parcels(&self) -> bool {
        self.state.as_ref().map_or(self.setup.case.has_parcels(), |state| state.pack.has_parcels())
    }

    /// How many ids have been given out, and whether there may be more.
    pub(crate) fn ids(&mut self) -> Result<(u64, bool)> {
        use crate::config::Input;
        let adds = |input: &Input| input.is_thermal() || *input == Input::InflowConcentration;
        let grows = Input::all().filter(adds).any(|input| self.inputs.has(input));
        self.work(|setup, state, _| {
            (state.pack.next_id, grows || setup.case.is_hosted() || state.pack.has_parcels())
        })
    }
}
