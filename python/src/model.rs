//! The calls on a model. Each lets go of Python's lock, and calls from several threads take turns.

use std::cell::Cell;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, LockResult, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use floelink::{Bond, BuoyState, Case, Declaration, Level, PROPERTIES, Push, SizeBins};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::choices::{FRAMES, INDEXINGS, POINTS, choose};
use crate::grid::Grid;
use crate::mesh::Mesh;
use crate::{ArgumentError, raised};

/// How often a step looks for Ctrl-C.
const ATTENTION: Duration = Duration::from_millis(50);

type Values<'py> = Bound<'py, PyArray1<f64>>;

/// The name, units and meaning of a property, and its value for every grain.
type Column<'py> = (&'static str, &'static str, &'static str, Values<'py>);

/// Its name, position, time of release and status.
type Buoy = (String, [f64; 2], f64, String);

/// Empty once it is closed.
#[pyclass(frozen, module = "floelink._native")]
pub struct Model {
    model: Mutex<Option<floelink::Model>>,
    halt: Arc<AtomicBool>,
    /// The process that has its threads.
    process: u32,
}

thread_local! {
/// The address of the model whose step this thread is waiting for.
static AWAITED: Cell<usize> = const { Cell::new(0) };
}

impl Drop for Model {
    fn drop(&mut self) {
        // A child of a fork would wait for ever for threads that it has not.
        if self.process != std::process::id() {
            std::mem::forget(std::mem::take(&mut self.model));
        }
    }
}

/// A copy of a model in memory.
#[pyclass(frozen, module = "floelink._native")]
pub struct Snapshot(Mutex<floelink::Snapshot>);

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Model {
    /// Waits for its turn. A signal's handler that runs during a step ends that first.
    fn turn(&self) -> PyResult<LockResult<MutexGuard<'_, Option<floelink::Model>>>> {
        if self.process != std::process::id() {
            return Err(ArgumentError::new_err(
                "a model cannot be used after a fork, which leaves its threads behind. Make one in each process, and pass its ice with snapshot() and rewind()",
            ));
        }
        let is_handler = AWAITED.get() == std::ptr::from_ref(self).addr();
        self.halt.fetch_or(is_handler, Ordering::Relaxed);
        let turn = self.model.lock();
        self.halt.fetch_and(!is_handler, Ordering::Relaxed);
        Ok(turn)
    }

    fn with<T: Send>(
        &self,
        py: Python<'_>,
        job: impl FnOnce(&mut floelink::Model) -> floelink::Result<T> + Send,
    ) -> PyResult<T> {
        py.detach(|| self.at_once(job))
    }

    /// The same, for a thread that does not hold Python's lock.
    fn at_once<T>(
        &self,
        job: impl FnOnce(&mut floelink::Model) -> floelink::Result<T>,
    ) -> PyResult<T> {
        match self.turn()?.as_deref_mut() {
            Ok(Some(model)) => job(model).map_err(raised),
            Ok(None) => Err(ArgumentError::new_err("the model is closed")),
            Err(_) => Err(ArgumentError::new_err("the model is unsound after a fault in floelink")),
        }
    }

    /// Steps on another thread, while this one runs Python's signal handlers. Returns the seconds that are
    /// left if one of those has used the model. If one raises, the step ends early.
    fn step_attentively(&self, seconds: f64) -> PyResult<f64> {
        let ((started, has_started), (sender, receiver)) = (channel::<()>(), channel::<()>());
        let step = move |model: &mut floelink::Model| {
            drop(started);
            let (_until_done, end) = (sender, model.time() + seconds);
            model.step(seconds).map(|()| end - model.time())
        };
        std::thread::scope(|scope| {
            let stepping = scope.spawn(|| self.at_once(step));
            has_started.recv().ok();
            let (outer, mut signals) = (AWAITED.replace(std::ptr::from_ref(self).addr()), Ok(()));
            while signals.is_ok()
                && receiver.recv_timeout(ATTENTION) == Err(RecvTimeoutError::Timeout)
            {
                signals = Python::attach(|py| py.check_signals());
            }
            AWAITED.set(outer);
            self.halt.fetch_or(signals.is_err(), Ordering::Relaxed);
            let left = stepping.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            self.halt.fetch_and(signals.is_ok(), Ordering::Relaxed);
            signals.and(left)
        })
    }
}

#[pymethods]
impl Model {
    #[new]
    fn new(
        py: Python<'_>,
        case: Option<PathBuf>,
        settings: Vec<String>,
        grid: Option<Grid<'_>>,
        mesh: Option<Mesh<'_>>,
    ) -> PyResult<Self> {
        let given = (grid.map(Grid::spec).transpose()?, mesh.map(Mesh::spec).transpose()?);
        let make = || {
            let settings: Vec<&str> = settings.iter().map(String::as_str).collect();
            let case = Case::of_host(case.as_deref(), &settings)?;
            let mut model = match given {
                (Some(grid), _) => floelink::Model::with_grid(case, grid)?,
                (_, Some(mesh)) => floelink::Model::with_mesh(case, mesh)?,
                _ => floelink::Model::new(case)?,
            };
            model.start()?;
            Ok(Self {
                halt: model.interrupter(),
                model: Mutex::new(Some(model)),
                process: std::process::id(),
            })
        };
        py.detach(make).map_err(raised)
    }

    fn close(&self, py: Python<'_>) {
        py.detach(|| drop(self.turn().map(|it| it.unwrap_or_else(PoisonError::into_inner).take())));
    }

    /// Whether each is a warning, and its text.
    fn take_notes(&self, py: Python<'_>) -> Vec<(bool, String)> {
        let notes = self.with(py, |model| Ok(model.take_notes()));
        notes.into_iter().flatten().map(|it| (it.level == Level::Warning, it.text)).collect()
    }

    fn declare(
        &self,
        py: Python<'_>,
        name: &str,
        choices: [String; 3],
        halo: [usize; 2],
        symmetric: bool,
        per_ice_area: bool,
    ) -> PyResult<()> {
        let mut declaration = Declaration::default();
        declaration.layout.points = choose("points", &choices[0], &POINTS)?;
        declaration.layout.indexing = choose("indexing", &choices[1], &INDEXINGS)?;
        declaration.layout.frame = choose("frame", &choices[2], &FRAMES)?;
        (declaration.layout.halo, declaration.layout.symmetric) = (halo, symmetric);
        declaration.per_ice_area = per_ice_area;
        self.with(py, |model| model.declare(name, declaration))
    }

    /// Along x and y: of the grid, or of a field as it is declared.
    fn shape(&self, py: Python<'_>, name: Option<&str>) -> PyResult<[usize; 2]> {
        self.with(py, |model| name.map_or(Ok(model.shape()), |name| model.field_shape(name)))
    }

    fn set(&self, py: Python<'_>, name: &str, values: PyReadonlyArray1<'_, f64>) -> PyResult<()> {
        let values = values.as_array().to_vec();
        self.with(py, |model| model.set(name, &values))
    }

    fn get<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Values<'py>> {
        let values = self.with(py, |model| {
            let mut values = vec![0.0; model.field_length(name)?];
            model.get(name, &mut values).map(|()| values)
        });
        Ok(values?.into_pyarray(py))
    }

    /// At the centres, whatever is declared.
    fn field<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Values<'py>> {
        Ok(self.with(py, |model| model.field(name))?.into_pyarray(py))
    }

    fn is_unstructured(&self, py: Python<'_>) -> PyResult<bool> {
        self.with(py, |model| Ok(model.is_unstructured()))
    }

    /// On a mesh, the two coordinates of its nodes, elements or edges.
    fn positions<'py>(&self, py: Python<'py>, points: &str) -> PyResult<[Values<'py>; 2]> {
        let points = choose("points", points, &POINTS[3..])?;
        let both = self.with(py, |model| Ok(model.positions(points)))?;
        Ok(both
            .ok_or_else(|| ArgumentError::new_err("the model has a grid, not a mesh"))?
            .map(|it| it.into_pyarray(py)))
    }

    /// Whether they are longitude and latitude, and the two coordinates.
    fn centres<'py>(&self, py: Python<'py>) -> PyResult<(bool, [Values<'py>; 2])> {
        let (is_geographic, both) = self.with(py, |it| Ok((it.is_geographic(), it.centres())))?;
        Ok((is_geographic, both.map(|values| values.into_pyarray(py))))
    }

    fn step(&self, py: Python<'_>, seconds: f64) -> PyResult<()> {
        let mut left = py.detach(|| self.step_attentively(seconds))?;
        while left > 1e-9 * seconds.max(self.time(py)?) {
            left = py.detach(|| self.step_attentively(left))?;
        }
        Ok(())
    }

    fn carry<'py>(
        &self,
        py: Python<'py>,
        medium: &str,
        amounts: PyReadonlyArray1<'_, f64>,
        inflow: Option<PyReadonlyArray1<'_, f64>>,
        parents: Option<Vec<isize>>,
    ) -> PyResult<Values<'py>> {
        let layer = |it: isize| (it != -1).then_some(it as usize);
        let parents: Option<Vec<_>> = parents.map(|all| all.into_iter().map(layer).collect());
        let mut amounts = amounts.as_array().to_vec();
        let inflow = inflow.map(|it| it.as_array().to_vec());
        self.with(py, |model| match (&parents, &inflow) {
            (Some(parents), _) => {
                model.carry_riding(medium, &mut amounts, parents, inflow.as_deref())
            }
            (None, Some(inflow)) => model.carry_with_inflow(medium, &mut amounts, inflow),
            (None, None) => model.carry(medium, &mut amounts),
        })?;
        Ok(amounts.into_pyarray(py))
    }

    fn time(&self, py: Python<'_>) -> PyResult<f64> {
        self.with(py, |model| Ok(model.time()))
    }

    fn constants(&self, py: Python<'_>) -> PyResult<String> {
        self.with(py, |model| Ok(model.constants()))
    }

    fn budgets(&self, py: Python<'_>) -> PyResult<Vec<(String, f64)>> {
        let all = self.with(py, floelink::Model::budgets)?;
        Ok(all.into_iter().map(|budget| (budget.name, budget.value)).collect())
    }

    fn grains<'py>(&self, py: Python<'py>) -> PyResult<Vec<Column<'py>>> {
        let (grains, is_geographic) = self.with(py, |it| Ok((it.grains()?, it.is_geographic())))?;
        let known = PROPERTIES.iter().filter(|it| is_geographic || !it.is_geographic());
        let columns = known.map(|it| {
            (it.name, it.units, it.meaning, PyArray1::from_iter(py, grains.iter().map(it.of)))
        });
        Ok(columns.collect())
    }

    /// The first id of the new grains, and that after the last.
    fn add_floes(&self, py: Python<'_>, keys: &str) -> PyResult<(u64, u64)> {
        self.with(py, |model| model.add_floes(keys)).map(|ids| (ids.start, ids.end))
    }

    fn remove_floes(&self, py: Python<'_>, ids: Vec<u64>) -> PyResult<()> {
        self.with(py, |model| model.remove_floes(&ids))
    }

    fn push_floes(&self, py: Python<'_>, pushes: Vec<(u64, f64, f64, f64)>) -> PyResult<()> {
        let push = |(floe, x, y, angular_impulse)| Push { floe, impulse: [x, y], angular_impulse };
        self.with(py, |model| model.push_floes(&pushes.into_iter().map(push).collect::<Vec<_>>()))
    }

    /// Each as the text of a GeoJSON feature.
    fn floes(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.with(py, |model| {
            Ok(model.floes()?.iter().map(|it| it.geojson(model.time())).collect())
        })
    }

    /// Four numbers for each: both ids, and the normal and the tangential force.
    fn bonds<'py>(&self, py: Python<'py>) -> PyResult<Values<'py>> {
        let row = |it: &Bond| {
            [it.grains[0] as f64, it.grains[1] as f64, it.normal_force, it.tangential_force]
        };
        Ok(PyArray1::from_iter(py, self.with(py, floelink::Model::bonds)?.iter().flat_map(row)))
    }

    /// For bins that are named, or else lie between some radii: their bounds, and a layer for each.
    fn floe_sizes<'py>(
        &self,
        py: Python<'py>,
        name: Option<&str>,
        radii: Vec<f64>,
    ) -> PyResult<(Vec<f64>, Values<'py>)> {
        let bins = name.map_or_else(|| SizeBins::new(radii), SizeBins::named).map_err(raised)?;
        Ok((
            bins.bounds().to_vec(),
            self.with(py, |model| model.floe_sizes(&bins))?.concat().into_pyarray(py),
        ))
    }

    fn add_buoys(&self, py: Python<'_>, buoys: Vec<(String, [f64; 2], f64)>) -> PyResult<()> {
        let buoys: Vec<_> =
            buoys.iter().map(|(name, at, time)| (name.as_str(), *at, *time)).collect();
        self.with(py, |model| model.add_buoys(&buoys))
    }

    /// Whether positions are longitude and latitude, and the buoys.
    fn buoys(&self, py: Python<'_>) -> PyResult<(bool, Vec<Buoy>)> {
        let row = |it: BuoyState| {
            (it.name, it.position, it.release, format!("{:?}", it.status).to_lowercase())
        };
        self.with(py, |model| {
            Ok((model.is_geographic(), model.buoys().into_iter().map(row).collect()))
        })
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.with(py, |model| model.save(path))
    }

    fn restore(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.with(py, |model| model.restore(path))
    }

    fn snapshot(&self, py: Python<'_>) -> PyResult<Snapshot> {
        Ok(Snapshot(Mutex::new(self.with(py, floelink::Model::snapshot)?)))
    }

    fn rewind(&self, py: Python<'_>, snapshot: &Snapshot) -> PyResult<()> {
        self.with(py, |model| model.rewind(&lock(&snapshot.0)))
    }
}
