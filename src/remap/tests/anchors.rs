//! Shares that are anchored, as their grains move.

use super::*;
use crate::dem::{Body, Cell, Engine, Grain, Rules, Tag, Walls};
use crate::parallel::Ranks;

/// For each slot, its cells and weights.
type Listed = Vec<Vec<(usize, f64)>>;

fn listed(cache: &CachedShares, grid: &Mesh, engine: &Engine, sharing: Sharing) -> Listed {
    let footprint = |it: &Grain| Footprint::Spread { width: 1.77 * it.body.radius };
    let shares = cache.get((grid, engine), footprint, sharing);
    (0..engine.len()).map(|slot| shares.of(slot).collect()).collect()
}

#[test]
fn anchored_shares_have_no_past_and_stay_near_those_of_the_true_place() {
    let (grid, mut random, radius) = (build(uniform(24, 20, 8e3)), random(5), 3200.0);
    let cell = Cell::new([None; 2]);
    let mut engine =
        Engine::new(Rules::default(), cell, Walls::new(&[], cell, 0.0), Ranks::default());
    engine.add(random_places(&grid, 1300).into_iter().zip(0..).map(|(place, id)| {
        let [x, y] = grid.position(place);
        let (body, tag) = (Body { x, y, radius, ..Body::default() }, Tag { id, ..Tag::default() });
        Grain { body, tag, ..Grain::default() }
    }));
    let (kept, mut before) = (CachedShares::default(), Listed::new());
    for round in 0..6 {
        for slot in 0..engine.len() {
            let mut grain = engine.grain(slot);
            grain.body.x += random.random_range(-20.0..20.0);
            grain.body.y += random.random_range(-20.0..20.0);
            engine.set_grain(slot, grain);
        }
        if round == 3 {
            engine.remove(&[2, 700]);
        }
        let found = listed(&kept, &grid, &engine, Sharing::Anchored);
        let afresh = |sharing| listed(&CachedShares::default(), &grid, &engine, sharing);
        assert_eq!(found, afresh(Sharing::Anchored));
        // Along each axis an anchor is up to r / 32 away, and the spline's peak is 0.75 / w.
        for (anchored, plain) in found.iter().zip(afresh(Sharing::Plain)) {
            let mut differences = CellMap::<f64>::default();
            anchored.iter().for_each(|&(cell, weight)| differences[cell] += weight);
            plain.iter().for_each(|&(cell, weight)| differences[cell] -= weight);
            let moved: f64 = grid.sea().map(|cell| differences[cell].max(0.0)).sum();
            assert!(moved <= 2.0 * 0.75 / (32.0 * 1.77), "{moved}");
        }
        // A move of 10 m on average along each axis leaves a square of 128 m in 15% of cases.
        let changed = found.iter().zip(&before).filter(|(now, then)| now != then).count();
        assert!([0, 3].contains(&round) || (130..260).contains(&changed), "{changed}");
        before = found;
    }
}
