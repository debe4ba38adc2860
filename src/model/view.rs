//! Grains, links and the cost of a run, as a user sees them.

use super::seed::BYTES_PER_GRAIN;
use super::state::State;
use super::{Model, Setup};
use crate::Result;
use crate::engine::Grain;

/// Grains are gathered from the ranks this many ids at a time.
const CHUNK: u64 = 1 << 15;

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
    /// In m.
    pub radius: f64,
    /// In m.
    pub thickness: f64,
    /// The ice that it stands for, in m².
    pub area: f64,
    /// Its slope along the plane's x and y.
    pub tilt: [f64; 2],
    /// The lowest id among the grains that it is bonded with.
    pub floe: u64,
    /// Whether its motion is prescribed.
    pub fixed: bool,
    /// Its kind of ice: 0, or the place of its name among those of `[kinds]`, from 1.
    pub kind: u16,
}

/// What a run will cost.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Outlook {
    /// How many grains there are.
    pub grains: usize,
    /// The smallest and the largest, in m.
    pub radii: [f64; 2],
    /// The step that will be taken at first, in s.
    pub step: f64,
    /// The longest stable one, in s.
    pub stable_step: f64,
    /// An estimate of the peak memory.
    pub bytes: f64,
}

/// A contact, a bond or a bond that broke: both ends in the plane, the role's code, the normal
/// force with tension positive, the tangential force, both ids (−1 for a wall), the failure's code.
pub type Link = [f64; 10];

fn row(setup: &Setup, grain: &Grain, floe: u64) -> [f64; 14] {
    let (body, [x, y]) = (&grain.body, setup.position(grain));
    let [cosine, sine] = setup.grid.east([x, y]);
    let [u, v] = [body.u * cosine + body.v * sine, body.v * cosine - body.u * sine];
    let (id, fixed, kind) =
        (grain.tag.id as f64, f64::from(!body.is_free()), f64::from(grain.tag.kind));
    let [tilt_x, tilt_y, ..] = grain.tilt;
    [
        id,
        x,
        y,
        u,
        v,
        body.spin,
        body.radius,
        body.thickness,
        setup.area(grain),
        tilt_x,
        tilt_y,
        floe as f64,
        fixed,
        kind,
    ]
}

impl State {
    /// Calls `each` on every rank with the rows that all ranks make of their slots, some at a time
    /// and in order. `ids` gives the id for each of this rank's slots, and a row starts with it.
    pub fn in_order<const N: usize>(
        &self,
        ids: impl Iterator<Item = u64>,
        row: impl Fn(usize) -> [f64; N],
        mut each: impl FnMut(&[[f64; N]]) -> Result<()>,
    ) -> Result<()> {
        let mut order: Vec<(u64, u32)> = ids.zip(0..).collect();
        order.sort_unstable();
        let (ranks, mut rest) = (self.engine.ranks(), order.as_slice());
        loop {
            let [lowest] =
                ranks.max([rest.first().map_or(f64::NEG_INFINITY, |&(id, _)| -(id as f64))]);
            if lowest.is_infinite() {
                return Ok(());
            }
            let (now, later) =
                rest.split_at(rest.partition_point(|&(id, _)| id < -lowest as u64 + CHUNK));
            let mut rows = ranks.gather(now.iter().map(|&(_, slot)| row(slot as usize)).collect());
            rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
            ranks.agree(each(&rows))?;
            rest = later;
        }
    }

    fn links_and_breaks(&mut self, setup: &Setup) -> Vec<Link> {
        self.engine.prepare();
        let mut links = Vec::new();
        self.engine.interactions(|link| {
            if link.first {
                let grain = self.engine.grain(link.slot);
                let ([x, y], response) = (setup.position(&grain), link.response);
                let other = link.other.map(|slot| self.engine.grain(slot));
                let length = other
                    .map_or(link.arm, |other| grain.body.radius + other.body.radius - link.overlap);
                let [dx, dy] = link.normal.map(|part| part * length * setup.grid.scale([x, y]));
                let ids = [grain.tag.id as f64, other.map_or(-1.0, |other| other.tag.id as f64)];
                links.push([
                    x,
                    y,
                    x + dx,
                    y + dy,
                    response.bonded,
                    -response.normal,
                    response.tangential,
                    ids[0],
                    ids[1],
                    0.0,
                ]);
            }
        });
        for broken in self.engine.take_breaks() {
            let [[x1, y1], [x2, y2]] = broken.ends.map(|end| {
                let shift =
                    [0, 1].map(|axis| setup.wrapped(broken.ends[0])[axis] - broken.ends[0][axis]);
                [end[0] + shift[0], end[1] + shift[1]]
            });
            let [one, other] = broken.ids.map(|id| id as f64);
            links.push([x1, y1, x2, y2, 2.0, 0.0, 0.0, one, other, f64::from(broken.failure)]);
        }
        let mut links = self.engine.ranks().gather(links);
        let key = |link: &Link| [7, 8, 4, 2, 3].map(|column| link[column]);
        links.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
        links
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
            true => state.clusters(setup).iter().map(|cluster| cluster.id).collect(),
            false => Vec::new(),
        })?;
        let Self { setup, state: Some(state), .. } = &*self else { unreachable!("just worked on") };
        let row = |slot: usize| {
            let grain = state.engine.grain(slot);
            row(setup, &grain, floes.get(slot).copied().unwrap_or(grain.tag.id))
        };
        let view = |&[
            id,
            x,
            y,
            u,
            v,
            spin,
            radius,
            thickness,
            area,
            tilt_x,
            tilt_y,
            floe,
            fixed,
            kind,
        ]: &[f64; 14]| GrainState {
            id: id as u64,
            position: [x, y],
            coordinates: setup.grid.to_geographic([x, y]),
            velocity: [u, v],
            spin,
            radius,
            thickness,
            area,
            tilt: [tilt_x, tilt_y],
            floe: floe as u64,
            fixed: fixed > 0.0,
            kind: kind as u16,
        };
        let ids = (0..state.engine.len()).map(|slot| state.engine.id(slot));
        state.in_order(ids, row, |rows| each(&rows.iter().map(view).collect::<Vec<_>>()))
    }

    /// The contacts and bonds, and the bonds that broke since the last call.
    pub(crate) fn links(&mut self) -> Result<Vec<Link>> {
        self.work(|setup, state, _| state.links_and_breaks(setup))
    }

    /// How many ids have been given out, and whether there may be more.
    pub(crate) fn ids(&mut self) -> Result<(u64, bool)> {
        use super::fields::Input::{AreaRate, GrowthRate, InflowConcentration};
        let grows =
            [GrowthRate, AreaRate, InflowConcentration].iter().any(|&input| self.inputs.has(input));
        self.work(|_, state, _| (state.next_id, grows))
    }

    /// Steps so far, and grains times steps.
    pub(crate) fn effort(&self) -> (u64, f64) {
        self.state.as_ref().map_or((0, 0.0), |state| (state.steps, state.work))
    }

    /// A line on each field that the case gives.
    pub(crate) fn sources(&self) -> Vec<(&'static str, String)> {
        self.inputs.sources.describe()
    }

    /// Fails unless the case's files cover the time from now to `end`.
    pub(crate) fn check_span(&self, end: f64) -> Result<()> {
        self.setup.ranks.agree(self.inputs.check_span(self.time(), end))
    }

    /// Seeds the ice if need be, and tells what it will cost to step.
    pub fn outlook(&mut self) -> Result<Outlook> {
        const BYTES_PER_CELL: f64 = 600.0;
        const BYTES_AT_LEAST: f64 = 3e7;
        self.seed()?;
        let Self { setup, inputs, around, state: Some(state), .. } = self else {
            unreachable!("just seeded")
        };
        setup.ranks.agree(around.update(setup, inputs, state.engine.time()))?;
        setup.enter(|| {
            state.sample(setup, around, &state.burdens(setup));
            let (limits, grains) = (state.engine.limits(), state.count());
            Ok(Outlook {
                grains,
                radii: [limits.smallest_radius, limits.largest_radius],
                step: state.choose_step(setup, around, &limits)?.min(setup.case.coupling()),
                stable_step: limits.step,
                bytes: BYTES_AT_LEAST
                    + BYTES_PER_GRAIN * grains as f64
                    + BYTES_PER_CELL * setup.grid.len() as f64,
            })
        })
    }
}
