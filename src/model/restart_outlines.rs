//! The outlines that grains were made to fill, in a restart file.

use std::sync::Arc;

use crate::Result;
use crate::ice::outlines::Parent;
use crate::io::restart::Reader;

const NAMES: &str = "outline_names";
const TABLE: &str = "outlines";

/// In place of a ring's number, this marks the row of a site.
const SITE: f64 = -1.0;

/// The attribute with the names, as JSON.
pub fn names(parents: &[Arc<Parent>]) -> (&'static str, String) {
    (NAMES, serde_json::Value::from_iter(parents.iter().map(|it| it.name.as_str())).to_string())
}

/// Its name, columns and values. A row is the first id, the ring, x, y, and a site's area.
pub fn table(parents: &[Arc<Parent>]) -> (&'static str, usize, Vec<f64>) {
    let mut values = Vec::new();
    for parent in parents {
        let id = parent.first_id as f64;
        for (ring, points) in parent.shape.iter().enumerate() {
            values.extend(points.iter().flat_map(|&[x, y]| [id, ring as f64, x, y, 0.0]));
        }
        values.extend(parent.sites.iter().flat_map(|&([x, y], area)| [id, SITE, x, y, area]));
    }
    (TABLE, 5, values)
}

pub fn read(file: &Reader) -> Result<Vec<Arc<Parent>>> {
    let values = file.whole(TABLE)?;
    if values.is_empty() {
        return Ok(Vec::new());
    }
    let all: Vec<&[[f64; 5]]> = values.as_chunks().0.chunk_by(|a, b| a[0] == b[0]).collect();
    let names = serde_json::from_str(&file.text(NAMES)?)
        .ok()
        .filter(|names: &Vec<String>| names.len() == all.len());
    let parent = |(name, rows): (String, &[[f64; 5]])| {
        let (rings, sites) = rows.split_at(rows.partition_point(|row| row[1] != SITE));
        let shape = rings
            .chunk_by(|a, b| a[1] == b[1])
            .map(|ring| ring.iter().map(|row| [row[2], row[3]]).collect())
            .collect();
        Arc::new(Parent {
            name,
            first_id: rows[0][0] as u64,
            shape,
            sites: sites.iter().map(|row| ([row[2], row[3]], row[4])).collect(),
        })
    };
    let names = names.ok_or_else(|| file.fault("its outlines are not as many as their names"))?;
    Ok(names.into_iter().zip(all).map(parent).collect())
}
