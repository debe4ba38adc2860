//! Dividing the plane among ranks, so that each has as many grains.

/// Cuts across the longer side, again and again, as a tree in one list.
#[derive(Clone, Debug)]
pub struct Partition {
    /// The cut at index k has ranks up to k below it, and those from k + 1 above.
    cuts: Vec<(usize, f64)>,
}

impl Partition {
    /// From a sample of the grains' positions.
    pub fn new(mut points: Vec<[f64; 2]>, ranks: usize) -> Self {
        let mut partition = Self { cuts: vec![(0, 0.0); ranks - 1] };
        partition.cut(&mut points, 0, ranks);
        partition
    }

    fn cut(&mut self, points: &mut [[f64; 2]], first: usize, end: usize) {
        if end - first < 2 || points.is_empty() {
            return;
        }
        let extent = |axis: usize| {
            let along = || points.iter().map(|point| point[axis]);
            along().fold(f64::NEG_INFINITY, f64::max) - along().fold(f64::INFINITY, f64::min)
        };
        let (axis, middle) = (usize::from(1.1 * extent(1) > extent(0)), (first + end) / 2);
        let below = points.len() * (middle - first) / (end - first);
        points.select_nth_unstable_by(below, |a, b| a[axis].total_cmp(&b[axis]));
        self.cuts[middle - 1] = (axis, points[below][axis]);
        let (low, high) = points.split_at_mut(below);
        self.cut(low, first, middle);
        self.cut(high, middle, end);
    }

    pub fn owner(&self, point: [f64; 2]) -> usize {
        let (mut first, mut end) = (0, self.cuts.len() + 1);
        while end - first > 1 {
            let middle = (first + end) / 2;
            let (axis, at) = self.cuts[middle - 1];
            if point[axis] < at { end = middle } else { first = middle }
        }
        first
    }

    /// Adds every rank whose region may lie within `reach` of a point.
    pub fn near(&self, point: [f64; 2], reach: f64, found: &mut Vec<usize>) {
        self.search(point, reach, (0, self.cuts.len() + 1), found);
    }

    fn search(
        &self,
        point: [f64; 2],
        reach: f64,
        (first, end): (usize, usize),
        found: &mut Vec<usize>,
    ) {
        if end - first == 1 {
            return found.push(first);
        }
        let middle = (first + end) / 2;
        let (axis, at) = self.cuts[middle - 1];
        if point[axis] - reach < at {
            self.search(point, reach, (first, middle), found);
        }
        if point[axis] + reach >= at {
            self.search(point, reach, (middle, end), found);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::Partition;

    proptest! {
        #![proptest_config(crate::testing::seeded(40))]
        #[test]
        fn ranks_get_equal_shares_and_know_their_neighbours(
            points in prop::collection::vec([0.0..1.0f64, 0.0..3.0f64], 50..120),
            ranks in 1..9usize,
        ) {
            let partition = Partition::new(points.clone(), ranks);
            for rank in 0..ranks {
                let share = points.iter().filter(|&&point| partition.owner(point) == rank).count();
                prop_assert!(share.abs_diff(points.len() / ranks) <= 2);
            }
            for a in &points {
                let mut near = Vec::new();
                partition.near(*a, 0.2, &mut near);
                for b in points.iter().filter(|b| (a[0] - b[0]).hypot(a[1] - b[1]) < 0.2) {
                    prop_assert!(near.contains(&partition.owner(*b)));
                }
            }
        }
    }
}
