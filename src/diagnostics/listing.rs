//! The grains and links of all ranks, in the order of their ids.

use crate::Result;
use crate::ice::Setup;
use crate::ice::pack::Pack;

/// Grains are gathered from the ranks this many ids at a time.
const CHUNK: u64 = 1 << 15;

/// A contact, a bond or a bond that broke: both ends in the plane, the role's code, the normal
/// force with tension positive, the tangential force, both ids (−1 for a wall), the failure's code.
pub type Link = [f64; 10];

/// Calls `each` on every rank with the rows that all ranks make of their slots, some at a time
/// and in order. `ids` gives the id for each of this rank's slots, and a row starts with it.
pub fn in_order<const N: usize>(
    pack: &Pack,
    ids: impl Iterator<Item = u64>,
    row: impl Fn(usize) -> [f64; N],
    mut each: impl FnMut(&[[f64; N]]) -> Result<()>,
) -> Result<()> {
    let mut order: Vec<(u64, u32)> = ids.zip(0..).collect();
    order.sort_unstable();
    let (ranks, mut rest) = (pack.engine.ranks(), order.as_slice());
    loop {
        let [lowest] = ranks.max([rest.first().map_or(f64::NEG_INFINITY, |&(id, _)| -(id as f64))]);
        if lowest.is_infinite() {
            return Ok(());
        }
        let (now, later) =
            rest.split_at(rest.partition_point(|&(id, _)| id < -lowest as u64 + CHUNK));
        let mut rows = ranks.gather(now.iter().map(|&(_, slot)| row(slot as usize)).collect());
        rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
        ranks.agree(each(&rows))?;
        rest = later;
    }
}

/// This rank's.
pub fn links_and_breaks(pack: &mut Pack, setup: &Setup) -> Vec<Link> {
    pack.engine.prepare();
    let mut links = Vec::new();
    pack.engine.interactions(|link| {
        if link.first {
            let grain = pack.engine.grain(link.slot);
            let ([x, y], response) = (setup.position(&grain), link.response);
            let other = link.other.map(|slot| pack.engine.grain(slot));
            let length = other
                .map_or(link.arm, |other| grain.body.radius + other.body.radius - link.overlap);
            let [dx, dy] = link.normal.map(|part| part * length * setup.mesh.scale([x, y]));
            let ids = [grain.tag.id as f64, other.map_or(-1.0, |other| other.tag.id as f64)];
            links.push([
                x,
                y,
                x + dx,
                y + dy,
                response.bonded,
                -response.normal,
                response.tangential,
                ids[0],
                ids[1],
                0.0,
            ]);
        }
    });
    for broken in pack.engine.take_breaks() {
        let [[x1, y1], [x2, y2]] = broken.ends.map(|end| {
            let shift =
                [0, 1].map(|axis| setup.wrapped(broken.ends[0])[axis] - broken.ends[0][axis]);
            [end[0] + shift[0], end[1] + shift[1]]
        });
        let [one, other] = broken.ids.map(|id| id as f64);
        links.push([x1, y1, x2, y2, 2.0, 0.0, 0.0, one, other, f64::from(broken.failure)]);
    }
    links
}
