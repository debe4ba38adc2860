//! Questions that no rank can answer alone, and that need not be put to all.

use std::cmp::Ordering;

use super::Ranks;

/// So many of each rank's keys choose the ranges that the ranks sort.
const SAMPLES: usize = 16;

fn order<const N: usize>(one: &[f64; N], other: &[f64; N]) -> Ordering {
    one.partial_cmp(other).unwrap_or(Ordering::Equal)
}

impl Ranks {
    /// Sends each row to its rank. Returns those that came, in the order of the ranks.
    pub fn send<const N: usize>(
        &self,
        rows: impl Iterator<Item = (usize, [f64; N])>,
    ) -> Vec<[f64; N]> {
        let mut lists = vec![Vec::new(); self.count()];
        rows.for_each(|(rank, row)| lists[rank].extend(row));
        self.deal(lists).concat().as_chunks().0.to_vec()
    }

    /// Puts each question `to` a rank, which is given all that came to it and has an `answer` for each.
    pub fn ask<const Q: usize, const A: usize>(
        &self,
        questions: &[[f64; Q]],
        to: impl Fn(&[f64; Q]) -> usize,
        answer: impl FnOnce(&[[f64; Q]]) -> Vec<[f64; A]>,
    ) -> Vec<[f64; A]> {
        if self.count() == 1 {
            return answer(questions);
        }
        let mut lists = vec![Vec::new(); self.count()];
        questions.iter().for_each(|question| lists[to(question)].extend(question));
        let came = self.deal(lists);
        let mut answers = answer(came.concat().as_chunks().0).into_iter();
        let back = self.deal(
            came.iter()
                .map(|list| answers.by_ref().take(list.len() / Q).flatten().collect())
                .collect(),
        );
        let mut back: Vec<_> = back.iter().map(|list| list.as_chunks::<A>().0.iter()).collect();
        questions
            .iter()
            .map(|question| *back[to(question)].next().expect("each is answered"))
            .collect()
    }

    /// The place of each key among those of all ranks, which must differ, and how many there are.
    pub fn places<const N: usize>(&self, keys: &[[f64; N]]) -> (Vec<usize>, usize) {
        let mut samples =
            self.gather(keys.iter().copied().step_by(keys.len() / SAMPLES + 1).collect());
        if samples.is_empty() {
            return (Vec::new(), 0);
        }
        samples.sort_unstable_by(order);
        let to = |key: &[f64; N]| {
            samples.partition_point(|it| it <= key) * self.count() / (samples.len() + 1)
        };
        let mut total = 0;
        let places = self.ask(keys, to, |keys| {
            let counts = self.gather(vec![[keys.len() as f64]]);
            let sum = |ranks: usize| counts[..ranks].iter().map(|&[count]| count as usize).sum();
            total = sum(counts.len());
            let mut sorted: Vec<usize> = (0..keys.len()).collect();
            sorted.sort_unstable_by(|&a, &b| order(&keys[a], &keys[b]));
            let mut places = vec![[0.0]; keys.len()];
            sorted
                .into_iter()
                .zip(sum(self.index())..)
                .for_each(|(key, place): (usize, usize)| places[key] = [place as f64]);
            places
        });
        (places.into_iter().map(|[place]| place as usize).collect(), total)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::Ranks;

    proptest! {
        #![proptest_config(crate::testing::seeded(20))]

        #[test]
        fn keys_have_their_places_however_they_are_dealt(
            dealt in prop::collection::btree_map(0..1000u32, 0..4usize, 0..200),
        ) {
            Ranks::on_threads(5, |ranks| {
                let own = dealt.iter().enumerate().rev().filter(|(_, it)| *it.1 == ranks.index());
                let (places, keys): (_, Vec<_>) = own.map(|(k, it)| (k, [f64::from(*it.0)])).unzip();
                assert_eq!(ranks.places(&keys), (places, dealt.len()));
            });
        }
    }
}
