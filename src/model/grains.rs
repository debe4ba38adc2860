//! Grains and their links, as a user sees them.

use super::Model;
use crate::Result;
use crate::engine::Grain;
use crate::ice::Setup;
use crate::ice::listing::Link;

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
        use crate::config::Input::{AreaRate, GrowthRate, InflowConcentration};
        let grows =
            [GrowthRate, AreaRate, InflowConcentration].iter().any(|&input| self.inputs.has(input));
        self.work(|_, state, _| (state.next_id, grows))
    }
}
