//! Grains that a table or the case gives one by one.

use std::f64::consts::PI;
use std::path::PathBuf;

use super::outlined::Outlined;
use super::sizes::{Radii, check_count};
use crate::config::domain::Coast;
use crate::config::ice::{Block, Ice as Keys, Lattice, Overlap};
use crate::dem::{Body, Grain, Role, Tag};
use crate::ice::laws::rules;
use crate::ice::pack::{Pack, Scale};
use crate::ice::{Ice, Setup};
use crate::io::floes::Floe;
use crate::io::outlines::Outline;
use crate::mesh::Values;
use crate::notes::Notes;
use crate::remap::Site;
use crate::{Error, Result};

/// Overlaps up to this share of the smaller radius are taken for those of a pack under load.
const SLIGHT: f64 = 0.05;

/// Or else what is wrong with a floe.
type Outcome<T> = std::result::Result<T, String>;

pub struct Plan {
    /// This rank's share.
    grains: Vec<Grain>,
    /// The id after the last.
    next_id: u64,
    outlined: Outlined,
}

/// Floes that are given one by one.
pub struct List<'a> {
    /// With those that are typed.
    pub ice: &'a Keys,
    /// Those of its file, and the path of that.
    pub table: (Vec<Floe>, PathBuf),
    pub outlines: Vec<Outline>,
    pub first_id: u64,
}

/// Gets a floe with its id and its place in the plane.
type Taker<'a> = dyn FnMut(u64, [f64; 2], &Floe) -> Outcome<()> + 'a;

/// Goes through the floes in the order in which they come.
struct Lister<'a> {
    setup: &'a Setup,
    list: &'a List<'a>,
    outlined: &'a Outlined,
    /// How many there have been.
    count: u64,
    /// How many each rank takes.
    each: u64,
    /// What is done with one of this rank's share, given its id and its place in the plane.
    take: &'a mut Taker<'a>,
}

impl Plan {
    /// All ranks call together.
    pub fn new(setup: &mut Setup, list: &List, mut velocity: Option<Values>) -> Result<Self> {
        let (ice, ranks) = (list.ice, setup.ranks.clone());
        let in_blocks: f64 =
            ice.blocks.iter().map(|block| block.columns as f64 * block.rows as f64).sum();
        let count = (list.table.0.len() + ice.floes.len()) as f64 + in_blocks;
        ranks.agree(check_count(setup, count).map_err(setup.case.blame("ice")))?;
        let outlined = ranks.agree(Outlined::new(setup, list, list.first_id + count as u64))?;
        let count = count as u64 + outlined.disks.len() as u64;
        let each = count.div_ceil(ranks.count() as u64);

        if ranks.count() > 1 {
            let mut sites = Vec::new();
            let take = &mut |_, point, floe: &Floe| {
                sites.push(Site { point, distance: 0.0, may_stray: floe.fixed });
                Ok(())
            };
            ranks
                .agree(Lister { setup, list, outlined: &outlined, count: 0, each, take }.list())?;
            setup.hold(sites.into_iter());
            velocity.iter_mut().for_each(|velocity| velocity.share(&setup.mesh));
        }
        let mut grains = Vec::with_capacity(each as usize);
        let take = &mut |id, point, floe: &Floe| {
            grain(setup, velocity.as_ref(), (id, point), floe).map(|grain| grains.push(grain))
        };
        ranks.agree(Lister { setup, list, outlined: &outlined, count: 0, each, take }.list())?;
        Ok(Self { grains, next_id: list.first_id + count, outlined })
    }

    /// All ranks call together.
    fn scale(&self, setup: &Setup) -> Scale {
        let (ranks, radii) = (&setup.ranks, || self.grains.iter().map(|grain| grain.body.radius));
        let [squares, cubes] = ranks.sum(radii().map(|r| [r * r, r * r * r]));
        let [least, largest_radius] =
            ranks.max(radii().fold([f64::NEG_INFINITY; 2], |[a, b], r| [a.max(-r), b.max(r)]));
        Scale {
            mean_radius: cubes / squares,
            smallest_radius: -least,
            largest_radius,
            spreads: false,
            has_outlines: !self.outlined.parents.is_empty(),
            parcels: None,
            radii: Radii::of(setup),
        }
    }

    /// A pack that suits these grains, and has none yet. All ranks call together.
    pub fn pack(&self, setup: &Setup, coast: Coast) -> Pack {
        let scale = self.scale(setup);
        Pack::new(
            setup,
            scale,
            scale.has_outlines || setup.case.ice.overlap == Overlap::Forgive,
            coast,
        )
    }

    /// Adds the grains to a pack, with the bonds within their outlines. All ranks call together.
    pub fn join(self, pack: &mut Pack, setup: &Setup) -> Result<()> {
        let (new, scale) = (self.scale(setup), &mut pack.scale);
        pack.engine.check_room(new.largest_radius).map_err(setup.case.blame("grid"))?;
        scale.smallest_radius = scale.smallest_radius.min(new.smallest_radius);
        scale.largest_radius = scale.largest_radius.max(new.largest_radius);
        if new.has_outlines && !std::mem::replace(&mut scale.has_outlines, true) {
            pack.engine.widen(rules(&setup.case, setup.mesh.curvature(), scale, pack.forgives));
        }
        pack.next_id = self.next_id;
        let pairs = self.outlined.pairs(setup, &self.grains);
        pack.engine.add(self.grains);
        pack.engine.bond(pairs.into_iter());
        pack.parents.extend(self.outlined.parents);
        Ok(())
    }

    pub fn carry_out(self, setup: &Setup, notes: &mut Notes) -> Result<Ice> {
        let mut state = Ice::from(self.pack(setup, Coast::Stepped));
        self.join(&mut state.pack, setup)?;
        if setup.case.ice.overlap == Overlap::Auto && !state.pack.forgives {
            let deepest = deepest_overlap(&mut state);
            let percent = 100.0 * deepest;
            // Floes on the sphere have been observed, and their disks only stand for their shapes.
            if deepest > SLIGHT || (deepest > 0.0 && setup.mesh.is_geographic()) {
                state.pack.engine.forget(Role::Contact, |_| true);
                state.pack.forgive(setup, |_| false);
                notes.inform(format!(
                    "floes overlap by up to {percent:.0}% of a radius. They start free of force; \
                     ice.overlap = \"keep\" would let them push."
                ));
            } else if deepest > 1e-6 {
                notes.inform(format!(
                    "floes overlap by up to {percent:.2}% of a radius, and push from the start. \
                     ice.overlap = \"forgive\" would start them free of force."
                ));
            }
        }
        Ok(state)
    }
}

/// As a share of the smaller radius.
fn deepest_overlap(state: &mut Ice) -> f64 {
    state.pack.engine.prepare();
    let mut deepest: f64 = 0.0;
    state.pack.engine.interactions(|link| {
        if link.role == Role::Contact {
            deepest = deepest.max(link.overlap / state.pack.engine.body(link.slot).radius);
        }
    });
    state.pack.engine.ranks().max([deepest])[0]
}

impl Lister<'_> {
    fn list(mut self) -> Result<()> {
        let (case, List { ice, table: (table, path), .. }) = (&self.setup.case, self.list);
        let thickness = ice.plain_thickness();
        for floe in table {
            self.add(floe)
                .map_err(|why| Error::file(format!("{}:{}: {why}", path.display(), floe.line)))?;
        }
        let needs = |key: &str| case.refuse(key, "it needs a thickness, here or as ice.thickness");
        for (index, typed) in ice.floes.iter().enumerate() {
            let key = format!("ice.floes[{index}]");
            let floe = Floe {
                position: typed.position,
                radius: typed.radius,
                thickness: typed.thickness.or(thickness).ok_or_else(|| needs(&key))?,
                velocity: typed.velocity,
                spin: typed.spin,
                fixed: typed.fixed,
                kind: typed.kind.clone(),
                group: typed.group.clone(),
                line: 0,
                area: None,
            };
            self.add(&floe).map_err(|why| case.refuse(&key, why))?;
        }
        for (index, block) in ice.blocks.iter().enumerate() {
            let key = format!("ice.blocks[{index}]");
            let thickness = block.thickness.or(thickness).ok_or_else(|| needs(&key))?;
            self.add_block(block, thickness).map_err(|why| case.refuse(&key, why))?;
        }
        for (point, disk) in &self.outlined.disks {
            let name = &self.list.outlines[disk.line as usize].name;
            self.add_at(*point, disk)
                .map_err(|why| case.refuse("ice.outlines", format!("in {name:?}, {why}")))?;
        }
        Ok(())
    }

    fn add(&mut self, floe: &Floe) -> Outcome<()> {
        let point = self.setup.mesh.to_plane(floe.position[0], floe.position[1]);
        self.add_at(point, floe)
    }

    fn add_block(&mut self, block: &Block, thickness: f64) -> Outcome<()> {
        let (mesh, radius) = (&self.setup.mesh, block.radius);
        if mesh.is_geographic() {
            return Err("a block needs a flat grid".to_owned());
        }
        let (kind, velocity) = (block.kind.clone(), block.velocity);
        let mut floe = Floe {
            position: block.position,
            radius,
            thickness,
            velocity,
            spin: 0.0,
            fixed: false,
            kind,
            group: None,
            line: 0,
            area: None,
        };
        let is_hexagonal = block.lattice == Lattice::Hexagonal;
        let pitch = if is_hexagonal { 3f64.sqrt() } else { 2.0 };
        for (row, column) in
            (0..block.rows).flat_map(|row| (0..block.columns).map(move |column| (row, column)))
        {
            let steps =
                [(2 * column + usize::from(is_hexagonal) * (row % 2)) as f64, pitch * row as f64];
            floe.position = [0, 1].map(|axis| block.position[axis] + steps[axis] * radius);
            self.add_at(floe.position, &floe)?;
        }
        Ok(())
    }

    fn add_at(&mut self, point: [f64; 2], floe: &Floe) -> Outcome<()> {
        let (id, is_own) = (
            self.list.first_id + self.count,
            (self.count / self.each) as usize == self.setup.ranks.index(),
        );
        self.count += 1;
        if is_own { (self.take)(id, point, floe) } else { Ok(()) }
    }
}

/// The grain for a floe, with its id and its place in the plane.
fn grain(
    setup: &Setup,
    velocity: Option<&Values>,
    (id, [x, y]): (u64, [f64; 2]),
    floe: &Floe,
) -> Outcome<Grain> {
    let mesh = &setup.mesh;
    let refuse = |place: &str| {
        format!("the floe at ({}, {}) lies {place}", floe.position[0], floe.position[1])
    };
    let place = mesh.locate([x, y]).ok_or_else(|| refuse("outside the grid"))?;
    if !mesh.is_sea(place.cell) && !floe.fixed {
        return Err(refuse(&format!("on land, in {}", mesh.describe(place.cell))));
    }
    let kind = floe.kind.as_ref().map(|name| setup.case.kind_number(name)).transpose()?;
    let group = floe.group.as_ref().map(|name| setup.case.group_number(name)).transpose()?;
    let [u, v] = match floe.velocity {
        Some([east, north]) => {
            let [cosine, sine] = mesh.east([x, y]);
            [east * cosine - north * sine, east * sine + north * cosine]
        }
        None if floe.fixed => [0.0; 2],
        None => super::velocity_at(setup, velocity, [x, y]),
    };
    let Floe { radius, thickness, spin, .. } = *floe;
    let body = Body {
        x,
        y,
        u,
        v,
        spin,
        radius,
        thickness,
        inverse_mass: if floe.fixed { 0.0 } else { 1.0 },
    };
    let tag = Tag { id, kind: kind.unwrap_or(0), group: group.unwrap_or(0), ..Tag::default() };
    let mut grain = Grain { body, tag, ..Grain::default() };
    super::sort(setup, &mut grain, kind.is_some());
    Ok(setup.grain(grain.body, grain.tag, floe.area.unwrap_or(PI * radius * radius)))
}
