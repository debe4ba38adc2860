//! Making a model from a case, on its own grid or on a host's grid or mesh.

use std::collections::BTreeMap;

use super::Model;
use crate::Result;
use crate::config::Case;
use crate::coupling::inputs::{Hold, Inputs};
use crate::coupling::outputs::Projections;
use crate::coupling::sources::Sources;
use crate::coupling::{domain, warnings};
use crate::diagnostics::buoys::Buoys;
use crate::ice::{Forcing, Setup};
use crate::io::tracks::Tracks;
use crate::mesh::{Centres, Coordinates, GridSpec, Mesh, MeshSpec, Tiles};
use crate::notes::Notes;
use crate::parallel::Ranks;
use crate::parallel::thread_pool::ThreadPool;

impl Model {
    /// A model on the grid of the case.
    pub fn new(case: Case) -> Result<Self> {
        Self::build(case, None, Ranks::default(), None)
    }

    /// A model on the host's grid.
    pub fn with_grid(case: Case, mesh: GridSpec) -> Result<Self> {
        Self::build(case, Some(mesh), Ranks::default(), None)
    }

    /// A model for a host whose arrays, the grid's too, hold several tiles.
    ///
    /// ```
    /// use floelink::{Case, Coordinates, GridSpec, Model, Tile, Tiles};
    ///
    /// let grid = GridSpec::new(8, 3, Coordinates::Uniform { dx: 1e4, dy: 1e4 });
    /// let halves = [0, 4].map(|i| Tile { origin: [i, 0], size: [4, 3] });
    /// let mut model = Model::with_tiles(Case::parse("")?, grid, Tiles::new(halves.into()))?;
    /// assert_eq!(model.field_shape("wind_x")?, [4, 3]);
    /// model.set("wind_x", &[10.0; 2 * 12])?;
    /// # Ok::<(), floelink::Error>(())
    /// ```
    pub fn with_tiles(case: Case, mesh: GridSpec, tiles: Tiles) -> Result<Self> {
        Self::build(case, Some(mesh), Ranks::default(), Some(tiles))
    }

    pub(crate) fn build(
        case: Case,
        host: Option<GridSpec>,
        ranks: Ranks,
        tiles: Option<Tiles>,
    ) -> Result<Self> {
        Self::build_with_land(case, (host, tiles, None), ranks)
    }

    pub(super) fn build_with_land(
        case: Case,
        (host, tiles, land): (Option<GridSpec>, Option<Tiles>, Option<&Centres>),
        ranks: Ranks,
    ) -> Result<Self> {
        let is_curved = |it: &&GridSpec| !matches!(it.coordinates, Coordinates::Uniform { .. });
        let tiled =
            tiles.clone().and_then(|tiles| Some((host.as_ref().filter(is_curved)?.clone(), tiles)));
        let lay_out = |case: &Case, pool: &ThreadPool, notes: &mut Notes| {
            domain::grid(case, (host, tiles, land), (&ranks, pool), notes)
        };
        Ok(Self { tiled, ..Self::on(case, &ranks, lay_out)? })
    }

    /// A model on a host's unstructured mesh.
    ///
    /// ```
    /// use floelink::{Case, CellsOn, MeshSpec, Model};
    ///
    /// let nodes = [vec![0.0, 4e4, 4e4, 0.0, 2e4], vec![0.0, 0.0, 4e4, 4e4, 2e4]];
    /// let mut mesh = MeshSpec::new(nodes, false, vec![0, 1, 4, 1, 2, 4, 2, 3, 4, 3, 0, 4], 3);
    /// mesh.cells = CellsOn::Nodes;
    /// let mut model = Model::with_mesh(Case::parse("")?, mesh)?;
    /// assert_eq!(model.field("cell_area")?.iter().sum::<f64>().round(), 16e8);
    /// # Ok::<(), floelink::Error>(())
    /// ```
    pub fn with_mesh(case: Case, mesh: MeshSpec) -> Result<Self> {
        Self::build_on_mesh(case, mesh, &Ranks::default())
    }

    pub(crate) fn build_on_mesh(case: Case, spec: MeshSpec, ranks: &Ranks) -> Result<Self> {
        Self::on(case, ranks, |case, pool, notes| {
            domain::unstructured(case, (spec, true), (ranks, pool), notes)
        })
    }

    fn on(
        case: Case,
        ranks: &Ranks,
        lay_out: impl FnOnce(&Case, &ThreadPool, &mut Notes) -> Result<Mesh>,
    ) -> Result<Self> {
        let mut notes = Notes::default();
        warnings::of_tasks(&mut notes);
        let pool = ThreadPool::new(case.run.threads.unwrap_or(1));
        let pool = pool
            .map_err(|why| case.refuse("run.threads", format!("they cannot be started: {why}")));
        let pool = ranks.agree(pool)?;
        let mesh = lay_out(&case, &pool, &mut notes)?;
        let setup = Setup::new(case, mesh, pool);
        domain::check(&setup)?;
        let (sources, excluded) =
            (Sources::open(&setup.case, &setup.mesh)?, setup.statistics.excluded);
        if excluded > 0 {
            notes.warn(format!(
                "{excluded} sea cells lie opposite the middle of the grid, and can hold no ice"
            ));
        }
        warnings::of_case(&setup, &mut notes);
        let tracks =
            Tracks::read(&setup.case.buoys, &setup.case.folder, setup.mesh.is_geographic());
        let tracks = ranks.agree(tracks.map_err(|why| why.at("buoys.file")))?;
        if tracks.missing > 0 {
            notes.inform(format!(
                "buoys.file: {} fixes lack a place or a time, and are left out",
                tracks.missing
            ));
        }
        let mut model = Self {
            buoys: Buoys::default(),
            tracks,
            setup,
            inputs: Inputs { sources, held: Hold::new() },
            forcing: Forcing::default(),
            declarations: BTreeMap::new(),
            state: None,
            projections: Projections::default(),
            notes,
            has_told: false,
            has_read_ice: false,
            tiled: None,
        };
        model.release_buoys();
        Ok(model)
    }
}
