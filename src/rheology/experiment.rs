//! One case, as the floes ran it from one or several seeds and as a continuum repeats it.

use std::path::Path;

use super::blocks::Blocks;
use super::continuum::{Continuum, Law};
use super::record::Record;
use super::run_file::{CONTINUUM, RunFile, spread};
use crate::config::Input;
use crate::parallel::thread_pool::ThreadPool;
use crate::{Case, Error, Model, Result};

/// The most records that are compared, and the most values in a field of them all.
const MOST_RECORDS: usize = 64;
const MOST_VALUES: usize = 5_000_000;

/// Unless a span is given, a run of the continuum may cost this many cells times rounds.
const AFFORDABLE_ROUNDS: f64 = 5e8;

/// Unless seeds are asked for, a run of the floes may cost this many grains times steps.
const AFFORDABLE_STEPS: f64 = 2e9;
const USUAL_SEEDS: usize = 3;

/// A case that writes no records between its ends is compared at so many times.
const USUAL_RECORDS: f64 = 8.0;

/// The air's stress in a run may differ from that of its case by this share.
const SAME_WIND: f64 = 0.3;

/// Tables that do not bear on how the ice moves.
const IDLE_TABLES: [&str; 4] = ["title", "output", "run", "rheology"];

/// The part of a run that is used.
#[derive(Clone, Copy, Debug)]
pub struct Period {
    /// How much is repeated, in s.
    pub span: Option<f64>,
    /// The share of that, from the start, which is not compared. Ice starts whole and at rest, and
    /// is then unlike the ice of a long run.
    pub skip: f64,
}

pub struct Experiment {
    continuum: Continuum,
    /// In s. The ice is compared at all but the first.
    pub times: Vec<f64>,
    /// The last time of the whole run.
    pub end: f64,
    start: Record,
    /// The floes that laws are tried against: a record at each time, for each seed.
    pub seeds: Vec<Vec<Record>>,
    /// Further seeds, which only show the scatter.
    pub spares: Vec<Vec<Record>>,
    /// The values of `ice.seed` so far, or None if another would change nothing.
    used: Option<Vec<u64>>,
    /// Of the cells, in m²; zero but for sea.
    areas: Vec<f64>,
}

/// The places of the first time and of those to compare at.
fn chosen(times: &[f64], continuum: &Continuum, period: Period) -> Result<Vec<usize>> {
    let Period { span, skip } = period;
    if times.len() < 2 || !times.is_sorted_by(|a, b| a < b) {
        return Err(Error::file("it needs two or more records, in the order of their times"));
    }
    let longest = span.unwrap_or(AFFORDABLE_ROUNDS / continuum.cost());
    let count = times.partition_point(|time| time - times[0] <= longest * (1.0 + 1e-9));
    if count < 2 {
        let first = times[1] - times[0];
        let why = if span.is_some() { "--span" } else { "what is repeated unasked" };
        return Err(Error::file(format!(
            "its first {first} s, up to a record, are longer than {why}. Pass --span {first}"
        )));
    }
    let cells: usize = continuum.model().shape().iter().product();
    let skipped = (skip + 1e-9) * (times[count - 1] - times[0]);
    let first = times.partition_point(|time| time - times[0] <= skipped).min(count - 1);
    let later = spread(count - first, MOST_RECORDS.min(MOST_VALUES / cells));
    Ok(std::iter::once(0).chain(later.into_iter().map(|place| first + place)).collect())
}

/// The case, less what differs between runs that are seeds of one experiment.
fn essence(case: &Case) -> toml::Table {
    let mut table = case.table.clone();
    table.retain(|name, _| !IDLE_TABLES.contains(&name));
    table.get_mut("ice").and_then(toml::Value::as_table_mut).map(|ice| ice.remove("seed"));
    table
}

impl Experiment {
    fn new(mut continuum: Continuum, times: Vec<f64>, end: f64, first: Record) -> Result<Self> {
        continuum.model().check_span(times[times.len() - 1])?;
        let given = if times[0] == 0.0 { continuum.given_ice()? } else { None };
        let grid = continuum.model().grid();
        let areas = grid.whole(|cell| if grid.is_sea(cell) { grid.cell_area(cell) } else { 0.0 });
        let (used, start) = (given.as_ref().map(|_| Vec::new()), given.unwrap_or(first));
        Ok(Self {
            continuum,
            times,
            end,
            start,
            seeds: Vec::new(),
            spares: Vec::new(),
            used,
            areas,
        })
    }

    /// Adds a run to the experiment that it is a seed of, or else as a new one.
    pub fn enrol(all: &mut Vec<Self>, run: &RunFile, period: Period) -> Result<()> {
        let first = run.record(0)?;
        let blame = |error: Error| error.at(run.path.display());
        let continuum = Continuum::new(run.model()?).map_err(blame)?;
        let places = chosen(&run.times, &continuum, period).map_err(blame)?;
        let times = places.iter().map(|&place| run.times[place]).collect();
        let mut own = Self::new(continuum, times, run.times[run.times.len() - 1], first)?;
        let records = places.iter().map(|&place| run.record(place)).collect::<Result<Vec<_>>>()?;
        own.check_wind(run, &places, &records)?;
        own.used = own.used.filter(|_| !run.is_continuum());
        let seed = own.continuum.case().ice.seed;
        let known = all.iter().position(|other| other.is_like(&own)).unwrap_or_else(|| {
            all.push(own);
            all.len() - 1
        });
        let known = &mut all[known];
        if known.used.as_ref().is_some_and(|used| used.contains(&seed)) {
            return Err(run.fault("it has the case and the seed of a run before it"));
        }
        known.used.iter_mut().for_each(|used| used.push(seed));
        known.seeds.push(records);
        Ok(())
    }

    /// Runs the floes of a case for the purpose.
    pub fn of_case(
        case: &Case,
        period: Period,
        seeds: Option<usize>,
        threads: usize,
    ) -> Result<Self> {
        let end = case.time.duration.map_or(0.0, |duration| duration.seconds());
        if end == 0.0 || !case.forcing.has(Input::Wind) && !case.forcing.has(Input::WindStress) {
            return Err(Error::case(
                "the case has no wind to run under, or no duration. Name a run with --check",
            ));
        }
        let continuum = Continuum::new(Model::new(case.clone())?)?;
        let every = case.output.every.map_or(end / USUAL_RECORDS, |every| every.seconds());
        let count = (end / every).ceil().min(1e6) as u32;
        let all: Vec<f64> = (0..=count).map(|k| (f64::from(k) * every).min(end)).collect();
        let times: Vec<f64> =
            chosen(&all, &continuum, period)?.into_iter().map(|k| all[k]).collect();
        let records = floes(case, case.ice.seed, &times, seeds.is_some(), threads)?;
        let costly = || {
            Error::case(
                "its floes would take minutes to run. Pass --seeds 1, or name a run with --check",
            )
        };
        let records = records.ok_or_else(costly)?;
        let mut own = Self::new(continuum, times, end, records[0].clone())?;
        own.used.iter_mut().for_each(|used| used.push(case.ice.seed));
        own.seeds.push(records);
        Ok(own)
    }

    fn is_like(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|it| {
            (essence(it.continuum.case()), it.continuum.case().folder.join(".").canonicalize().ok())
        });
        self.used.is_some() && other.used.is_some() && self.times == other.times && own == others
    }

    /// Fails if the case's files no longer give the wind that the run had.
    fn check_wind(&mut self, run: &RunFile, places: &[usize], records: &[Record]) -> Result<()> {
        let (mut off, mut whole) = (0.0, 0.0);
        for (&place, record) in
            places.iter().zip(records).skip(1).filter(|_| run.has("air_stress_x"))
        {
            let mut then = [run.field("air_stress_x", place)?, run.field("air_stress_y", place)?];
            then.iter_mut().for_each(|it| {
                it.iter_mut()
                    .zip(&record.concentration)
                    .for_each(|(stress, cover)| *stress /= cover)
            });
            let half =
                0.5 * self.continuum.case().coupling().min(run.times[place] - run.times[place - 1]);
            let now = self.continuum.air_stress(run.times[place] - half, record)?;
            let blocks = self.blocks(&[record]);
            for (index, (then, now)) in
                blocks.means(&then).into_iter().zip(blocks.means(&now)).enumerate()
            {
                off += blocks.areas[index / 2] * (then - now).powi(2);
                whole += blocks.areas[index / 2] * then * then;
            }
        }
        match off > SAME_WIND * SAME_WIND * whole {
            true => Err(run.fault(
                "its air_stress is not what its case gives now: has a file of wind changed?",
            )),
            false => Ok(()),
        }
    }

    /// Runs the floes from more seeds, up to so many in all, or up to three if that is cheap.
    pub fn add_spares(
        &mut self,
        wanted: Option<usize>,
        threads: usize,
        progress: &dyn Fn(&str),
    ) -> Result<()> {
        let Some(used) = &mut self.used else { return Ok(()) };
        while used.len() < wanted.unwrap_or(USUAL_SEEDS) {
            let seed = (1..).find(|seed| !used.contains(seed)).expect("seeds are many");
            progress(&format!("running the floes from seed {seed}, for their scatter"));
            let records =
                floes(self.continuum.case(), seed, &self.times, wanted.is_some(), threads)?;
            let Some(records) = records else { break };
            used.push(seed);
            self.spares.push(records);
        }
        Ok(())
    }

    pub fn continuum(&self) -> &Continuum {
        &self.continuum
    }

    pub fn blocks(&self, records: &[&Record]) -> Blocks {
        Blocks::new(self.continuum.model().shape(), &self.areas, records)
    }

    /// The share of the sea that has no ice.
    pub fn open_water(&self, record: &Record) -> f64 {
        let water = |(area, cover): (&f64, &f64)| area * (1.0 - cover.max(0.0));
        self.areas.iter().zip(&record.concentration).map(water).sum::<f64>()
            / self.areas.iter().sum::<f64>()
    }

    /// As [`Continuum::run`].
    pub fn run(
        &mut self,
        laws: &[Law],
        pool: &ThreadPool,
        visit: impl FnMut(usize, usize, Record),
    ) -> Result<()> {
        self.continuum.run((&self.start, &self.times), laws, pool, visit)
    }

    /// Writes the continuum's ice under a law as the `fields.nc` of a folder.
    pub fn write(&mut self, law: Law, pool: &ThreadPool, folder: &Path) -> Result<()> {
        let title = format!("Viscous-plastic continuum with {law}");
        let about = self.continuum.model().about(title, format!("{CONTINUUM}, {law}"));
        self.continuum.write(
            (&self.start, &self.times),
            law,
            pool,
            (&folder.join("fields.nc"), &about),
        )
    }
}

/// The records of the floes from a seed. None if that is costly and not insisted on.
fn floes(
    case: &Case,
    seed: u64,
    times: &[f64],
    insists: bool,
    threads: usize,
) -> Result<Option<Vec<Record>>> {
    let mut model =
        Model::new(case.with(&[format!("ice.seed={seed}"), format!("run.threads={threads}")])?)?;
    let outlook = model.outlook()?;
    if !insists && outlook.grains as f64 * times[times.len() - 1] / outlook.step > AFFORDABLE_STEPS
    {
        return Ok(None);
    }
    let record = |&time: &f64| {
        while time - model.time() > 1e-6 * case.coupling() {
            model.step(case.coupling().min(time - model.time()))?;
        }
        Record::read(|name| model.field(name))
    };
    times.iter().map(record).collect::<Result<_>>().map(Some)
}
