//! From the `[grid]` table, or a host's grid, to the grid that the ice lives on.

use super::tiles;
use crate::config::Case;
use crate::config::domain::{Domain, Edges};
use crate::config::forcing::Given;
use crate::config::number::Region;
use crate::ice::Setup;
use crate::memory::Limit;
use crate::mesh::mask::Kind;
use crate::mesh::unstructured::pole::Pole;
use crate::mesh::{Centres, Coordinates, Fold, GridSpec, MAX_CELLS, Mesh, MeshSpec, Tile, Tiles};
use crate::notes::Notes;
use crate::parallel::Ranks;
use crate::parallel::thread_pool::ThreadPool;
use crate::{Error, Result};

/// The least that a cell takes: a flat one without ice, and one with ice or on the sphere.
const LEAST_BYTES_PER_CELL: [f64; 2] = [20.0, 100.0];

/// The least that a cell of an unstructured mesh takes.
const BYTES_PER_POLYGON: f64 = 300.0;

/// The grid of the case, or that of the host with what the case adds to it. A host's arrays cover
/// its `tiles`, or else the whole grid. All ranks call together.
pub fn grid(
    case: &Case,
    (host, tiles, land): (Option<GridSpec>, Option<Tiles>, Option<&Centres>),
    (ranks, pool): (&Ranks, &ThreadPool),
    notes: &mut Notes,
) -> Result<Mesh> {
    let plain = Domain::default();
    let table = case.grid.as_ref().unwrap_or(&plain);
    let from_host = host.is_some();
    if let Some(source) = table.source.as_ref().filter(|_| !from_host)
        && let Some((spec, warnings)) = ranks
            .agree(crate::io::read_mesh(source, table.cells, table.region.is_some()))
            .map_err(case.blame("grid"))?
    {
        if tiles.is_some() {
            return Err(case.refuse(
                "grid.file",
                "it is a mesh, which has no tiles. Give each rank's part with floelink_init_mesh",
            ));
        }
        warnings.into_iter().for_each(|warning| notes.warn(warning));
        let file = source.file.first().map_or(String::new(), |it| it.display().to_string());
        return unstructured(case, (spec, false), (ranks, pool), notes)
            .map_err(|error| case.blame("grid")(error.at(file)));
    }
    if table.cells.is_some() || !table.open.is_empty() {
        let key = if table.cells.is_some() { "grid.cells" } else { "grid.open" };
        return Err(case.refuse(key, "it is for an unstructured mesh, and this is a grid"));
    }
    let (mut spec, given) = match host {
        Some(spec) => {
            let given = tiles.clone().unwrap_or_else(|| Tiles::whole([spec.nx, spec.ny]));
            tiles::check_alike(&spec, &given, ranks)?;
            (spec, given)
        }
        None => {
            let mut spec =
                ranks.agree(described(case, table, ranks, notes).map_err(case.blame("grid")))?;
            if let Some(periodic) = table.periodic {
                (spec.periodic, spec.detects[0], spec.detects[1]) = (periodic, false, false);
            }
            // A piece of a larger ocean lets ice go; a box keeps it.
            spec.open = table.source.is_some();
            let given = Tiles::share([spec.nx, spec.ny], ranks);
            (spec, given)
        }
    };
    if from_host || table.source.is_some() {
        let size = [spec.nx, spec.ny];
        let bytes = cell_bytes(case, spec.is_geographic());
        let room = GridSpec::cell_count(spec.nx, spec.ny)
            .map_or(Ok(()), |_| check_room(size, &given, bytes));
        ranks.agree(room)?;
    }
    let is_asked_open = table.edges.map_or(from_host && spec.open, |edges| edges == Edges::Open);
    spec.open = table.edges.map_or(spec.open, |edges| edges == Edges::Open);
    if !table.land.is_empty() {
        let is_geographic = spec.is_geographic();
        spec.add_land(&given, |point| {
            table.land.iter().any(|land| land.holds(point, is_geographic))
        });
    }
    // The allocator gives the memory that this frees only to the thread that had it.
    let tiles = tiles.unwrap_or_else(|| given.clone());
    let mesh = ranks.serve(pool, || Mesh::divided((spec, land), &given, tiles, ranks));
    // What was assumed of a file may be the cause.
    let explain = |error: Error| {
        let said: String =
            notes.take().iter().map(|note| format!("\nwarning: {}", note.text)).collect();
        case.blame("grid")(Error::new(error.kind(), format!("{error}{said}")))
    };
    let mesh = if from_host { mesh } else { mesh.map_err(explain) }?;
    tiles::check_cover(&mesh, from_host, notes)?;
    if is_asked_open && mesh.joins().is_some() {
        notes.warn(
            "the grid is made of faces, and their edges that join no other stay closed".to_owned(),
        );
    }
    let (periodic, _) = mesh.seams();
    if from_host && table.periodic.is_some_and(|given| given != periodic) {
        let why = format!(
            "the host's grid has periodic = {periodic:?}, and this key does not change it. Have the \
             host give periodic_x and periodic_y"
        );
        let clash = case.refuse("grid.periodic", why);
        // A whole grid may be there for offline runs of the same case.
        if table.nx.is_none() && table.source.is_none() {
            return Err(clash);
        }
        notes.warn(clash.to_string());
    }
    Ok(mesh)
}

/// A host's mesh or that of a file, with what the case adds to it. All ranks call together.
pub fn unstructured(
    case: &Case,
    (mut spec, is_hosted): (MeshSpec, bool),
    (ranks, pool): (&Ranks, &ThreadPool),
    notes: &mut Notes,
) -> Result<Mesh> {
    let plain = Domain::default();
    let table = case.grid.as_ref().unwrap_or(&plain);
    if table.periodic.is_some() && (!is_hosted || (table.nx.is_none() && table.source.is_none())) {
        return Err(
            case.refuse("grid.periodic", "a mesh has the period that its host or its file gives")
        );
    }
    let why = Limit::find().refusal(
        spec.cell_count() as f64 * BYTES_PER_POLYGON
            / if is_hosted { 1.0 } else { ranks.count() as f64 },
    );
    ranks.agree(why.map_or(Ok(()), |why| {
        Err(Error::case(format!("the mesh has {} cells, but {why}.", spec.cell_count())))
    }))?;
    let is_geographic = spec.is_geographic;
    let in_any =
        |boxes: &[Region], point: [f64; 2]| boxes.iter().any(|it| it.holds(point, is_geographic));
    if !table.open.is_empty() && spec.nodes[1].len() == spec.node_count() {
        let pole = Pole::new(spec.pole);
        let open = (0..spec.node_count())
            .map(|node| in_any(&table.open, pole.true_coordinates(spec.node(node))));
        spec.open = Some(
            open.zip(spec.open.iter().flatten().chain(std::iter::repeat(&false)))
                .map(|(a, &b)| a || b)
                .collect(),
        );
    }
    let region = table.region.filter(|_| !is_hosted);
    let kind_at = |point: [f64; 2]| match region {
        Some(region) if !region.holds(point, is_geographic) => Kind::Outside,
        _ if in_any(&table.land, point) => Kind::Land,
        _ => Kind::Sea,
    };
    let flags = [is_hosted, table.edges != Some(Edges::Closed)];
    let mesh = ranks.serve(pool, || Mesh::unstructured(spec, kind_at, flags, ranks))?;
    if (table.edges == Some(Edges::Open) || !table.open.is_empty()) && !mesh.is_open() {
        notes.warn(
            "the mesh has no open edge, since its boundary is the coast. \
             Put boxes round both nodes of each open one in grid.open, or have the host mark them"
                .to_owned(),
        );
    }
    Ok(mesh)
}

/// A line for the log, from which a host can see that its grid was understood.
pub fn describe(mesh: &Mesh) -> String {
    if mesh.polygons().is_some() {
        return format!(
            "the host has {}, with up to {} sides each",
            mesh.describe_size(),
            mesh.most_sides()
        );
    }
    let (periodic, fold) = mesh.seams();
    let periodic = match periodic {
        [false, false] => "not periodic",
        [true, false] => "periodic along x",
        [false, true] => "periodic along y",
        [true, true] => "periodic along x and y",
    };
    let fold = match fold {
        Fold::None => "",
        Fold::Edge => ", folded at its top edge",
        Fold::FPivot => ", folded about F points",
        Fold::TPivot => ", folded about T points",
    };
    let seams = match mesh.joins() {
        Some(count) => format!("in faces that are joined along {count} sides of cells"),
        None => format!("{periodic}{fold}"),
    };
    format!("the host's grid is {} by {} cells, {seams}", mesh.nx(), mesh.ny())
}

/// The case's own grid, with arrays that cover this rank's [share](Tiles::share) of it.
fn described(case: &Case, table: &Domain, ranks: &Ranks, notes: &mut Notes) -> Result<GridSpec> {
    if let Some(source) = &table.source {
        let (mut spec, warnings) = crate::io::read_grid(source, table.region, MAX_CELLS)?;
        spec.crop(Tiles::share([spec.nx, spec.ny], ranks).list[0]);
        warnings.into_iter().for_each(|warning| notes.warn(warning));
        return Ok(spec);
    }
    let (Some(nx), Some(ny)) = (table.nx, table.ny) else {
        let lack =
            if case.grid.is_some() { "[grid] describes no grid" } else { "there is no [grid]" };
        return Err(Error::case(format!("{lack}. Give nx, ny, dx and dy, or a file.")));
    };
    GridSpec::cell_count(nx, ny)?;
    let share = Tiles::share([nx, ny], ranks);
    check_room([nx, ny], &share, cell_bytes(case, table.region.is_some()))?;
    let Tile { origin: [west, south], size: [width, height] } = share.list[0];
    let lattice = |origin: [f64; 2], spacing: [f64; 2], offset: f64, extra: usize| {
        [0, 1].map(|axis| {
            let row = |j: usize| (west..west + width + extra).map(move |i| [i, j][axis]);
            let points = (south..south + height + extra).flat_map(row);
            points.map(|k| origin[axis] + (k as f64 + offset) * spacing[axis]).collect::<Vec<_>>()
        })
    };
    let spacing = [table.dx, table.dy].map(Option::unwrap_or_default);
    let coordinates = if let Some(region) = table.region {
        let [west, east, south, north] = region.0;
        let span = if east > west { east - west } else { east - west + 360.0 };
        let spacing = [span / nx as f64, (north - south) / ny as f64];
        let [longitude, latitude] = lattice([west, south], spacing, 0.5, 0);
        let corners = Some(lattice([west, south], spacing, 0.0, 1));
        Coordinates::Geographic { longitude, latitude, corners }
    } else if table.origin == [0.0; 2] {
        Coordinates::Uniform { dx: spacing[0], dy: spacing[1] }
    } else {
        let [x, y] = lattice(table.origin, spacing, 0.5, 0);
        Coordinates::Planar { x, y, corners: Some(lattice(table.origin, spacing, 0.0, 1)) }
    };
    Ok(GridSpec { detects: [true; 3], ..GridSpec::new(nx, ny, coordinates) })
}

/// The least bytes that each cell of a case takes.
fn cell_bytes(case: &Case, is_geographic: bool) -> f64 {
    let is_iced = matches!(case.ice.concentration, Some(Given::Value([cover])) if cover > 0.0)
        && case.ice.region.is_none();
    LEAST_BYTES_PER_CELL[usize::from(is_geographic || is_iced)]
}

/// Refuses a grid of which this rank cannot hold its tiles, at so many bytes for each cell.
pub fn check_room([nx, ny]: [usize; 2], tiles: &Tiles, bytes: f64) -> Result<()> {
    let cells: f64 = tiles.list.iter().map(|tile| tile.size[0] as f64 * tile.size[1] as f64).sum();
    let why = Limit::find().refusal(cells * bytes);
    why.map_or(Ok(()), |why| {
        Err(Error::case(format!(
            "the grid has {nx} by {ny} cells, but {why}. Use a coarser or a smaller grid."
        )))
    })
}

/// Refuses what has no meaning on this grid.
pub fn check(setup: &Setup) -> Result<()> {
    let Setup { case, mesh, .. } = setup;
    let is_reversed = |(_, Region([west, east, ..])): &(String, Region)| west > east;
    if let Some((key, _)) = case.boxes().find(is_reversed).filter(|_| !mesh.is_geographic()) {
        let why = "on a flat grid this box holds nothing. Write it as [west, east, south, north], \
                   with west below east.";
        return Err(case.refuse(&key, why));
    }
    let walls = case.walls.iter().map(|wall| ("walls", [wall.velocity, wall.initial_velocity]));
    let groups =
        case.groups.iter().map(|group| ("groups", [group.velocity, group.initial_velocity]));
    match walls.chain(groups).find(|(_, velocities)| *velocities != [[0.0; 2]; 2]) {
        Some((key, _)) if mesh.is_geographic() => {
            Err(case.refuse(key, "these can move only on a flat grid, not on the sphere"))
        }
        _ if case.inflow.concentration.is_some() && !setup.has_open_edges => {
            Err(case.refuse("inflow", "the grid has no open edge for ice to come in by"))
        }
        _ => Ok(()),
    }
}
