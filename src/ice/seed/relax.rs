//! Spreading scattered disks until they hardly overlap.

use std::sync::Arc;

use crate::Result;
use crate::dem::{Cell, Class, Engine, Grain, Role, Rules, Walls};
use crate::ice::Setup;
use crate::mesh::OpenEdge;
use crate::physics::parting::Parting;

/// Runs of steps, and the share of their motion that the disks keep after each. They are stopped
/// often while they overlap deeply, then left to carry a push further.
const EARLY: (usize, u64, f64) = (4, 5, 0.0);
const LATE: (u64, f64) = (14, 0.3);

/// A small pack costs little, and gets more of the late runs.
fn late_runs(count: usize) -> usize {
    (2_000_000 / count.max(1)).clamp(10, 100)
}

/// The disks, moved apart. Only their ids, positions and radii mean anything.
pub fn relax(setup: &Setup, disks: Vec<Grain>, mean_radius: f64) -> Result<Engine> {
    let mesh = &setup.mesh;
    let cell = Cell::new(mesh.period());
    let edge = |edge: &OpenEdge| {
        let [from, to] = edge.ends;
        let sea_on_left = (to[1] - from[1]) * edge.normal[0] > (to[0] - from[0]) * edge.normal[1];
        let [[x, y], [u, v]] = if sea_on_left { [from, to] } else { [to, from] };
        [mesh.number(edge.cell) as f64, x, y, u, v]
    };
    let mut edges = setup.ranks.gather_on_first(setup.open_edges.iter().map(edge).collect());
    edges.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let mut lines = setup.coast(setup.case.coast()).to_vec();
    lines.extend(edges.into_iter().map(|[_, x, y, u, v]| vec![[x, y], [u, v]]));
    let mut walls = Walls::new(&lines, cell, mesh.curvature());
    for wall in &setup.case.walls {
        let [from, to] = [wall.from, wall.to].map(|[x, y]| mesh.to_plane(x, y));
        walls.add_barrier(from, to, Default::default());
    }
    let class = Class {
        role: Role::Contact,
        kinds: [0; 2],
        watches: true,
        law: Arc::new(Parting),
        joined: None,
    };
    let rules = Rules { classes: vec![class], curvature: mesh.curvature(), ..Rules::default() };
    let mut engine =
        Engine::new(rules, cell, walls.shared(&setup.ranks, None), setup.ranks.clone());
    engine.add(disks.into_iter().map(|mut disk| {
        // A large disk has more neighbours, and needs the inertia to bear them.
        disk.tag.mass = disk.body.radius / mean_radius;
        disk.body.inverse_mass = disk.tag.mass.recip();
        disk
    }));

    let mut limits = engine.limits();
    let count = setup.ranks.tally(engine.len());
    // A small disk may be thrown from a large one at any speed.
    limits.smallest_radius = f64::INFINITY;
    let early = std::iter::repeat_n((EARLY.1, EARLY.2), EARLY.0);
    for (steps, kept) in
        early.chain(std::iter::repeat_n(LATE, late_runs(count))).filter(|_| count > 0)
    {
        engine.advance(engine.time() + 0.9 * limits.step * steps as f64, steps, &limits)?;
        engine.scale_motion(kept);
    }
    Ok(engine)
}
