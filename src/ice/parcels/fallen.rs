//! Points that have fallen, each in its turn, kept so that those near any place are soon found.
//!
//! They come one by one, and to put each in a tree would take most of the time of seeding.

use rustc_hash::FxHashMap;

/// In place of the point before the first of a bin.
const NONE: u32 = u32::MAX;

/// All the points, in square bins of one size.
struct Bins {
    /// In a metre.
    density: f64,
    /// The last point of each bin that has any, and for each point the one before it there.
    lasts: FxHashMap<[i64; 2], u32>,
    earlier: Vec<u32>,
}

impl Bins {
    fn bin(&self, point: [f64; 2]) -> [i64; 2] {
        point.map(|it| (it * self.density).floor() as i64)
    }
}

pub struct Fallen {
    /// x, y and the turn.
    points: Vec<[f64; 3]>,
    /// Each has bins twice as wide as the last.
    levels: Vec<Bins>,
}

impl Fallen {
    /// It is quickest for distances from the `least` to the `most`, in m.
    pub fn new([least, most]: [f64; 2]) -> Self {
        let widths =
            std::iter::successors(Some(least), |&it| Some(2.0 * it).filter(|&it| it < most));
        let bins = |width: f64| Bins {
            density: 0.5 / width,
            lasts: FxHashMap::default(),
            earlier: Vec::new(),
        };
        Self { points: Vec::new(), levels: widths.map(bins).collect() }
    }

    pub fn add(&mut self, row @ [x, y, _]: [f64; 3]) {
        for bins in &mut self.levels {
            let before = bins.lasts.insert(bins.bin([x, y]), self.points.len() as u32);
            bins.earlier.push(before.unwrap_or(NONE));
        }
        self.points.push(row);
    }

    /// Whether any fell before a turn, and within a distance of a point.
    pub fn is_near(&self, [x, y, turn]: [f64; 3], distance: f64) -> bool {
        let fitting = self.levels.iter().rfind(|it| distance * it.density >= 0.25);
        let bins = fitting.unwrap_or(&self.levels[0]);
        // A little further, so that no rounding hides one.
        let [low, high] = [-1.001, 1.001].map(|way| bins.bin([x, y].map(|it| it + way * distance)));
        for j in low[1]..=high[1] {
            for i in low[0]..=high[0] {
                let mut next = bins.lasts.get(&[i, j]).copied().unwrap_or(NONE);
                while let Some(&[a, b, fell]) = self.points.get(next as usize) {
                    if ((a - x) * (a - x) + (b - y) * (b - y) <= distance * distance)
                        & (fell < turn)
                    {
                        return true;
                    }
                    next = bins.earlier[next as usize];
                }
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::Fallen;

    proptest! {
        #![proptest_config(crate::testing::seeded(300))]
        #[test]
        fn it_answers_as_a_look_at_every_point_does(
            points in prop::collection::vec(prop::array::uniform3(-10.0..10.0f64), 0..60),
            [x, y, turn] in prop::array::uniform3(-10.0..10.0f64),
            distance in 0.1..6.0f64,
            least in 0.3..3.0f64,
        ) {
            let mut fallen = Fallen::new([least, 3.0]);
            points.iter().for_each(|&it| fallen.add(it));
            let is_near = |&[a, b, fell]: &[f64; 3]| (a - x).hypot(b - y) <= distance && fell < turn;
            prop_assert_eq!(fallen.is_near([x, y, turn], distance), points.iter().any(is_near));
        }
    }
}
