//! Laws on trial: how far a continuum's velocity lies from that of the floes.

use std::path::Path;

use super::blocks::{BLOCK, Blocks};
use super::continuum::Law;
use super::deformation::Deformation;
use super::experiment::Experiment;
use super::fit::{Calibration, Misfit, calibrate, norm};
use super::record::{Places, Record};
use crate::io::unwritable;
use crate::parallel::thread_pool::ThreadPool;
use crate::{Error, Result};

/// A law counts as better than the usual one if its error is below this share of that one's.
const BETTER: f64 = 0.98;

/// How well a law follows the floes. Errors are root mean squares in m/s.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub struct Check {
    pub velocity_error: f64,
    /// Of the lines for models that take no tension.
    pub velocity_error_without_tension: f64,
    pub default_velocity_error: f64,
    /// Of one seed about the mean of many.
    pub seed_scatter: Option<f64>,
    /// The share of the sea at the end: with the law, with the usual one, and among the floes.
    pub open_water: f64,
    pub default_open_water: f64,
    pub floes_open_water: f64,
    /// The side of the blocks in m, and the first and last time that is compared in s, of the first
    /// run.
    pub block_size: f64,
    pub times: [f64; 2],
}

impl Check {
    pub fn is_better(&self) -> bool {
        self.velocity_error < BETTER * self.default_velocity_error
    }
}

impl std::fmt::Display for Check {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let verdict = if self.is_better() { "better" } else { "NO BETTER" };
        let [own, usual] = [self.velocity_error, self.default_velocity_error].map(|it| 100.0 * it);
        write!(out, "This law follows the floes {verdict} than the usual one: ")?;
        write!(out, "its velocity is off by {own:.2} cm/s, against {usual:.2}; ")?;
        match self.seed_scatter {
            Some(scatter) => write!(out, "the floes' seeds scatter by {:.2}.", 100.0 * scatter),
            None => write!(out, "the scatter between seeds is not known."),
        }
    }
}

/// One experiment at one time.
struct Target {
    blocks: Blocks,
    /// Of the velocity in each block, over the seeds.
    means: Vec<f64>,
    /// For each of those: the root of its share of all the ice that is compared.
    weights: Vec<f64>,
}

impl Target {
    fn misfits(&self, record: &Record) -> impl Iterator<Item = f64> {
        let pairs = self.blocks.means(&record.velocity).into_iter().zip(&self.means);
        pairs.zip(&self.weights).map(|((own, floes), weight)| weight * (own - floes))
    }
}

fn mean_of(rows: &[Vec<f64>]) -> Vec<f64> {
    let mean = |k: usize| rows.iter().map(|row| row[k]).sum::<f64>() / rows.len() as f64;
    (0..rows[0].len()).map(mean).collect()
}

pub struct Trial<'a> {
    /// Each with a target at every time but its first. They have equal say.
    experiments: Vec<(Experiment, Vec<Target>)>,
    pool: &'a ThreadPool,
}

impl<'a> Trial<'a> {
    pub fn new(experiments: Vec<Experiment>, pool: &'a ThreadPool) -> Result<Self> {
        let count = experiments.len() as f64;
        let aim = |experiment: Experiment| {
            let target = |index: usize| {
                let records: Vec<_> = experiment.seeds.iter().map(|seed| &seed[index]).collect();
                let blocks = experiment.blocks(&records);
                let each: Vec<_> = records.iter().map(|it| blocks.means(&it.velocity)).collect();
                Target { means: mean_of(&each), blocks, weights: Vec::new() }
            };
            let mut targets: Vec<Target> = (1..experiment.times.len()).map(target).collect();
            let whole = count * targets.iter().flat_map(|it| &it.blocks.areas).sum::<f64>();
            for Target { blocks, weights, .. } in &mut targets {
                weights.extend(blocks.areas.iter().flat_map(|area| [(area / whole).sqrt(); 2]));
            }
            match whole > 0.0 && targets.iter().flat_map(|it| &it.means).all(|it| it.is_finite()) {
                true => Ok((experiment, targets)),
                false => Err(Error::file("a run has no ice, or ice without a velocity")),
            }
        };
        Ok(Self { experiments: experiments.into_iter().map(aim).collect::<Result<_>>()?, pool })
    }

    /// For each law: its weighted misfits, whose norm is its error, and its open water at the end.
    fn run(&mut self, laws: &[Law]) -> Result<Vec<(Vec<f64>, f64)>> {
        let (mut outcomes, count) = (vec![(Vec::new(), 0.0); laws.len()], self.experiments.len());
        for (experiment, targets) in &mut self.experiments {
            let mut lasts = Vec::new();
            experiment.run(laws, self.pool, |index, law, record| {
                if index > 0 {
                    outcomes[law].0.extend(targets[index - 1].misfits(&record));
                }
                lasts.extend((index == targets.len()).then_some(record));
            })?;
            for (outcome, last) in outcomes.iter_mut().zip(lasts) {
                outcome.1 += experiment.open_water(&last) / count as f64;
            }
        }
        Ok(outcomes)
    }

    /// For each seed of an experiment that has several, how it departs from their mean. These are
    /// arranged as misfits, and scaled so that their squares add up to the variance of one seed
    /// over `shrink` of the experiment.
    fn departures(&self, shrink: impl Fn(&Experiment) -> f64) -> Vec<Vec<f64>> {
        let length = |targets: &[Target]| targets.iter().map(|it| it.means.len()).sum::<usize>();
        let whole = self.experiments.iter().map(|(_, targets)| length(targets)).sum();
        let (mut all, mut first) = (Vec::new(), 0);
        for (experiment, targets) in &self.experiments {
            let misfits = |seed: &Vec<Record>| {
                targets.iter().zip(&seed[1..]).flat_map(|(it, record)| it.misfits(record)).collect()
            };
            let rows: Vec<Vec<f64>> =
                experiment.seeds.iter().chain(&experiment.spares).map(misfits).collect();
            let (mean, scale) =
                (mean_of(&rows), ((rows.len() - 1) as f64 * shrink(experiment)).sqrt());
            for row in rows.iter().filter(|_| rows.len() > 1) {
                let mut departure = vec![0.0; whole];
                (0..row.len()).for_each(|k| departure[first + k] = (row[k] - mean[k]) / scale);
                all.push(departure);
            }
            first += length(targets);
        }
        all
    }

    fn seed_scatter(&self) -> Option<f64> {
        let several =
            self.experiments.iter().filter(|(it, _)| it.seeds.len() + it.spares.len() > 1);
        let share = several.count() as f64 / self.experiments.len() as f64;
        (share > 0.0).then(|| norm(&self.departures(|_| share).concat()))
    }

    /// Tries a law, and its form for models without tension.
    pub fn check(&mut self, [law, plain]: [Law; 2]) -> Result<Check> {
        let outcomes = self.run(&[Law::USUAL, law, plain][..if plain == law { 2 } else { 3 }])?;
        let water = |(experiment, _): &(Experiment, _)| {
            let each =
                experiment.seeds.iter().map(|seed| experiment.open_water(&seed[seed.len() - 1]));
            each.sum::<f64>() / (experiment.seeds.len() * self.experiments.len()) as f64
        };
        let (first, _) = &self.experiments[0];
        Ok(Check {
            velocity_error: norm(&outcomes[1].0),
            velocity_error_without_tension: norm(&outcomes[outcomes.len() - 1].0),
            default_velocity_error: norm(&outcomes[0].0),
            seed_scatter: self.seed_scatter(),
            open_water: outcomes[1].1,
            default_open_water: outcomes[0].1,
            floes_open_water: self.experiments.iter().map(water).sum(),
            block_size: BLOCK as f64 * first.continuum().side(),
            times: [first.times[1], first.times[first.times.len() - 1]],
        })
    }

    /// Finds the law with the least error. `progress` is told of each better one, with its error.
    pub fn fit(&mut self, progress: &dyn Fn(&Law, f64)) -> Result<Calibration> {
        let noises = self.departures(|experiment| experiment.seeds.len() as f64);
        let mut groups = Vec::new();
        for (index, (_, targets)) in self.experiments.iter().enumerate() {
            let regions = targets.iter().flat_map(|target| &target.blocks.regions);
            groups.extend(regions.flat_map(|&region| [[index, region]; 2]));
        }
        let mut of = |laws: &[Law]| Ok(self.run(laws)?.into_iter().map(|it| it.0).collect());
        calibrate(&mut Misfit { of: &mut of, groups: &groups, noises: &noises, progress })
    }

    /// How the ice of the first experiment deforms: as floes, under a law, and under the usual one.
    pub fn deformation(&mut self, law: Law) -> Result<[Deformation; 3]> {
        let (experiment, _) = &mut self.experiments[0];
        let places = Places::of(experiment.continuum().model());
        let mut all = [(); 3].map(|()| Deformation::new(&places, experiment.times.len() - 1));
        for seed in &experiment.seeds {
            seed[1..].iter().enumerate().for_each(|(index, record)| all[0].add(index, record));
        }
        experiment.run(&[law, Law::USUAL], self.pool, |index, law, record| {
            if index > 0 {
                all[1 + law].add(index - 1, &record);
            }
        })?;
        Ok(all)
    }

    /// Writes the first experiment's continuum under a law into a folder, as a run would.
    pub fn write(&mut self, law: Law, folder: &Path) -> Result<()> {
        std::fs::create_dir_all(folder).map_err(|why| unwritable(folder, why))?;
        self.experiments[0].0.write(law, self.pool, folder)
    }
}
