//! The smooth coast that a line of cell sides stands for.
//!
//! A coast at an angle to the grid is a flight of stairs, each with a riser one cell long. The
//! line through the middles of the risers is the coast again, and has as much sea on its left.
//! A corner without a riser is a real one, and stays. All lengths here are in cells.

use crate::mesh::vector::{along, difference, dot, left, length, scaled};

/// A riser tilts the coast no further away than this, so that cells keep most of their own sea.
const LONGEST_RAMP: f64 = 4.0;

/// Treads of mixed lengths leave a ripple, which this many rounds of smoothing take out.
const ROUNDS: usize = 12;

/// The most by which those rounds move a point.
const RIPPLE: f64 = 0.15;

/// How a line of sides goes on at the end of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    Left,
    Straight,
    Right,
    /// At an open edge, or beside a pole.
    End,
}

/// A straight stretch, between two numbered corners.
#[derive(Clone, Copy)]
struct Run {
    ends: [usize; 2],
    /// Whether it turns one way at its start and the other way at its end.
    is_stair: bool,
}

impl Run {
    fn length(&self) -> f64 {
        (self.ends[1] - self.ends[0]) as f64
    }

    fn is_riser(&self) -> bool {
        self.is_stair && self.ends[1] - self.ends[0] == 1
    }
}

/// For each side of a line, how far its end moves along it and to its left. `turns` has the turn
/// at each end; unless the last is [`Turn::End`], the first side follows it. A long tread between two
/// risers stays level in its middle, unless the coast `slopes_all`.
pub fn shifts(turns: &[Turn], slopes_all: bool) -> Vec<[f64; 2]> {
    // A loop is laid out again and again, far enough that its middle lap does not feel the ends.
    let before = if turns.last() == Some(&Turn::End) { 0 } else { 3 + 2 * ROUNDS / turns.len() };
    let laid = turns.repeat(2 * before + 1);
    let (mut corners, mut headings) = (vec![[0.0; 2]], vec![[1.0, 0.0]]);
    for (side, turn) in laid.iter().enumerate() {
        let heading = headings[side];
        corners.push(along(corners[side], 1.0, heading));
        headings.push(match turn {
            Turn::Left => left(heading),
            Turn::Right => scaled(left(heading), -1.0),
            Turn::Straight | Turn::End => heading,
        });
    }
    let points = smoothed(&corners, &anchors(&laid, slopes_all));
    let shift = |side: usize| {
        let moved = difference(points[side + 1], corners[side + 1]);
        [dot(moved, headings[side]), dot(moved, left(headings[side]))]
    };
    (before * turns.len()..(before + 1) * turns.len()).map(shift).collect()
}

/// The distances along the line at which the smooth coast meets it, each with whether it is the
/// middle of a riser.
fn anchors(turns: &[Turn], slopes_all: bool) -> Vec<(f64, bool)> {
    let turn_at = |corner: usize| corner.checked_sub(1).map_or(Turn::End, |side| turns[side]);
    let bends = (0..turns.len()).filter(|&corner| turn_at(corner) != Turn::Straight);
    let bends: Vec<usize> = bends.chain([turns.len()]).collect();
    let run = |ends: &[usize]| {
        let turns = (turn_at(ends[0]), turn_at(ends[1]));
        let is_stair = matches!(turns, (Turn::Left, Turn::Right) | (Turn::Right, Turn::Left));
        Run { ends: [ends[0], ends[1]], is_stair }
    };
    let runs: Vec<Run> = bends.windows(2).map(run).collect();

    let mut anchors = Vec::new();
    for (index, run) in runs.iter().enumerate() {
        let [start, end] = run.ends.map(|corner| corner as f64);
        let at = |offset: isize| index.checked_add_signed(offset).and_then(|other| runs.get(other));
        // Where a flight ends on this run, its slope goes on for half a tread.
        let ramps = [-1, 1].map(|way| {
            let tread = at(way).filter(|next| next.is_riser()).and(at(2 * way));
            tread.map(|tread| (0.5 * tread.length().min(run.length())).min(LONGEST_RAMP))
        });
        match ramps {
            _ if run.is_riser() => anchors.push((start + 0.5, true)),
            [Some(_), Some(_)]
                if run.is_stair && (slopes_all || run.length() <= 2.0 * LONGEST_RAMP) => {}
            [after, before] => {
                let after = after.unwrap_or(0.0);
                anchors.extend([(start + after, false), (end - before.unwrap_or(0.0), false)]);
            }
        }
    }
    anchors.dedup();
    anchors
}

/// The corners, moved to the lines between the anchors.
fn smoothed(corners: &[[f64; 2]], anchors: &[(f64, bool)]) -> Vec<[f64; 2]> {
    let at = |distance: f64| {
        let (low, high) = (corners[distance as usize], corners[distance.ceil() as usize]);
        along(low, distance.fract(), difference(high, low))
    };
    let (mut points, mut is_loose) = (corners.to_vec(), vec![false; corners.len()]);
    for pair in anchors.windows(2).filter(|pair| pair[0].1 || pair[1].1) {
        let (from, to) = (pair[0].0, pair[1].0);
        for corner in from as usize + 1..to.ceil() as usize {
            let share = (corner as f64 - from) / (to - from);
            points[corner] = along(at(from), share, difference(at(to), at(from)));
            is_loose[corner] = pair[0].1 && pair[1].1;
        }
    }

    // What is rough in the rough part is ripple. Taking off the rough part itself would also
    // shrink bays and capes.
    let rough = |values: &[[f64; 2]]| {
        let mut smooth = values.to_vec();
        for _ in 0..ROUNDS {
            let last = smooth.clone();
            for k in (0..last.len()).filter(|&k| is_loose[k]) {
                let [back, on] = [k - 1, k + 1].map(|other| difference(last[other], last[k]));
                smooth[k] = along(last[k], 0.25, along(back, 1.0, on));
            }
        }
        values.iter().zip(smooth).map(|(&all, smooth)| difference(all, smooth)).collect::<Vec<_>>()
    };
    let ripples = rough(&rough(&points));
    let level = |(point, ripple): ([f64; 2], [f64; 2])| {
        along(point, -(RIPPLE / length(ripple)).min(1.0), ripple)
    };
    points.into_iter().zip(ripples).map(level).collect()
}
