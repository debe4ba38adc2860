//! What a grain takes from the cells that it lies in: ice that is not its own, snow and the seabed.

use super::Setup;
use super::forcing::Forcing;
use super::ledger::Line;
use super::parcels::packed;
use crate::config::Input;
use crate::config::forcing::Seabed;
use crate::ice::host_state::{HostState, own_ice};
use crate::ice::ledger::Ledger;
use crate::ice::new_ice::{NewIce, has_new_ice, new_ice_cells};
use crate::ice::pack::Pack;
use crate::mesh::CellMap;
use crate::physics::seabed::Keels;

/// Other ice goes with the grains of its cell where they cover more of it than this.
pub const CLOSE_PACK: f64 = 0.15;

/// Elsewhere they bear a host's ice up to this many times their own.
const MOST_BORNE: f64 = 2.0;

/// Snow and the seabed's stress are shared over at least this share of a cell.
const LEAST_COVER: f64 = 0.01;

/// Beside a cell with less ice than this, a cell of parcels or of a host's is grounded over part of
/// itself. Or else the lead that opens beside fast ice would loosen it, row by row.
const FLAW_LEAD: f64 = 0.5;

/// The ice that air and water act on beyond the grains' own, in one forcing step.
pub struct Burdens {
    /// What the grains cover in each cell, in m².
    pub covers: CellMap<f64>,
    /// The area that goes with each m² of that. It is negative where a host has less ice than they.
    pub borne: CellMap<f64>,
    /// The cells with ice that goes with no grain, in their order, and its area in m².
    pub loose: Vec<(usize, f64)>,
}

/// Of one grain, for each m² that it covers.
#[derive(Clone, Copy, Default)]
pub struct Load {
    /// As [`Burdens::borne`].
    pub burden: f64,
    /// In kg/m².
    pub snow: f64,
    /// The most stress that the seabed gives, in Pa.
    pub ground: f64,
}

/// For each slot, or empty if no grain has any.
#[derive(Default)]
pub struct Loads {
    burden: Vec<f64>,
    snow: Vec<f64>,
    ground: Vec<f64>,
    /// Whether any rank's grains are aground.
    pub grounds: bool,
}

impl Loads {
    #[inline]
    pub fn of(&self, slot: usize) -> Load {
        let own = |all: &[f64]| all.get(slot).copied().unwrap_or(0.0);
        Load {
            burden: own(&self.burden).max(-1.0),
            snow: own(&self.snow),
            ground: own(&self.ground),
        }
    }
}

/// None if the grains are all the ice that there is.
pub fn burdens(
    pack: &Pack,
    new_ice: &CellMap<NewIce>,
    host: Option<&HostState>,
    setup: &Setup,
) -> Option<Burdens> {
    let covers = (host.is_some() || has_new_ice(new_ice, setup))
        .then(|| pack.project(setup, |_, grain| grain.tag.cover))?;
    let (mesh, mut loose) = (&setup.mesh, Vec::new());
    let is_close = |cell: usize| covers[cell] > CLOSE_PACK * mesh.cell_area(cell);
    let Some(host) = host else {
        let borne =
            covers.map(|it, cover| if is_close(it) { new_ice[it].area / cover } else { 0.0 });
        let cells = new_ice_cells(new_ice, setup).filter(|&cell| borne[cell] == 0.0);
        loose.extend(cells.map(|it| (it, new_ice[it].area)).filter(|it| it.1 != 0.0));
        return Some(Burdens { covers, borne, loose });
    };
    let mut borne = CellMap::filled(-1.0);
    for cell in mesh.sea_in(host.ice.slots()).filter(|&it| host.ice[it].concentration > 0.0) {
        // The host's ice is moved only when the advection step ends.
        let (had, cover) = (host.ice[cell].concentration * mesh.cell_area(cell), covers[cell]);
        let brought = host.underway.as_ref().map_or(0.0, |step| step.cells[cell].brought);
        let area = (had + brought).clamp(0.5 * had, mesh.cell_area(cell).min(2.0 * had));
        let on_grains = if is_close(cell) { area } else { area.min(MOST_BORNE * cover) };
        if cover > 0.0 {
            borne[cell] = on_grains / cover - 1.0;
        }
        loose.extend((area > on_grains).then_some((cell, area - on_grains)));
    }
    Some(Burdens { covers, borne, loose })
}

pub fn loads(
    pack: &Pack,
    new_ice: &CellMap<NewIce>,
    host: Option<&HostState>,
    setup: &Setup,
    forcing: &Forcing,
    burdens: Option<&mut Burdens>,
) -> Loads {
    let burden = burdens.map_or(Vec::new(), |it| pack.sample_cells(setup, &mut it.borne));
    let mut loads = Loads { burden, ..Loads::default() };
    let (mesh, [snow, depth]) =
        (&setup.mesh, [Input::SnowMass, Input::Depth].map(|it| forcing.field(it)));
    if snow.or(depth).is_none() {
        return loads;
    }
    let own = own_ice(pack, new_ice, setup);
    let cells = || mesh.sea_in(own.slots()).filter(|&cell| own[cell][0] > 0.0);
    let per_ice = |cell: usize, amount: f64| (cell, amount / own[cell][0].max(LEAST_COVER));
    if let Some(snow) = snow {
        let mut all = cells().map(|it| per_ice(it, snow.at(mesh, it)[0].max(0.0))).collect();
        loads.snow = pack.sample_cells(setup, &mut all);
    }
    if let Some(depth) = depth {
        let keels = Keels::from(&setup.case.seabed);
        let is_shallow = |&cell: &usize| depth.at(mesh, cell)[0] < keels.deepest;
        let shallows: Vec<usize> = cells().filter(is_shallow).collect();
        if !setup.ranks.any(!shallows.is_empty()) {
            return loads;
        }
        let ice = match host {
            Some(host) => host.ice.map(|_, sheet| sheet.amounts()),
            None => own.clone(),
        };
        let mut covers = ice.map(|_, [cover, _]| cover.min(1.0));
        mesh.rim().spread(&mut covers);
        let stress = |cell: usize| {
            let is_split = (pack.has_parcels() || host.is_some()) && covers[cell] > 0.0;
            let part =
                if is_split { covers[cell] / packed(mesh, &covers, cell, FLAW_LEAD) } else { 1.0 };
            let [cover, volume] = [covers[cell], ice[cell][1]].map(|it| it / part);
            per_ice(cell, part * keels.greatest_stress(cover, volume, depth.at(mesh, cell)[0]))
        };
        let mut all: CellMap<f64> =
            shallows.into_iter().map(stress).filter(|it| it.1 > 0.0).collect();
        loads.grounds = setup.ranks.any(!all.is_blank());
        loads.ground = if loads.grounds { pack.sample_cells(setup, &mut all) } else { Vec::new() };
    }
    loads
}

/// Enters the momentum that snow brings as the grains begin to bear it, or takes as they cease.
pub fn bear_snow(pack: &Pack, ledger: &mut Ledger, setup: &Setup, forcing: &Forcing, bears: bool) {
    if forcing.field(Input::SnowMass).is_none() {
        return;
    }
    let gyration = pack.engine.rules().gyration();
    let [x, y, energy] = pack.total(|slot, grain| {
        let (body, sign) = (grain.body, if bears { 1.0 } else { -1.0 });
        let mass = if body.is_free() { sign * pack.engine.load(slot) } else { 0.0 };
        let squares =
            body.u * body.u + body.v * body.v + gyration * (body.spin * body.radius).powi(2);
        [mass * body.u, mass * body.v, 0.5 * mass * squares]
    });
    ledger.enter(Line::Carried, [x, y]);
    if setup.case.output.energy {
        ledger.enter(Line::Energy, [0.0, energy]);
    }
}

impl From<&Seabed> for Keels {
    fn from(seabed: &Seabed) -> Self {
        Self {
            reach: seabed.keel_ratio,
            friction: seabed.friction,
            concentration_factor: seabed.concentration_factor,
            deepest: seabed.deepest,
        }
    }
}
