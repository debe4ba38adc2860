//! Files that are named by a pattern.

use std::path::{Path, PathBuf};

use crate::{Error, Result};

/// The files that a path or a glob names, in the order of their names.
pub fn expand(pattern: &Path) -> Result<Vec<PathBuf>> {
    let is_glob = |text: &str| text.contains(['*', '?', '[']);
    if pattern.exists() || !pattern.to_str().is_some_and(is_glob) {
        return Ok(vec![pattern.to_owned()]);
    }
    // A folder that exists is meant as it is, whatever signs its name has.
    let folder = pattern.ancestors().find(|folder| folder.is_dir()).unwrap_or("".as_ref());
    let rest = pattern.strip_prefix(folder).unwrap_or(pattern);
    let escaped = PathBuf::from(glob::Pattern::escape(&folder.to_string_lossy())).join(rest);
    let refuse = |why: String| Error::file(format!("{}: {why}.", pattern.display()));
    let options =
        glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let found = glob::glob_with(&escaped.to_string_lossy(), options)
        .map_err(|why| refuse(why.to_string()))?;
    let mut paths: Vec<PathBuf> =
        found.collect::<std::result::Result<_, _>>().map_err(|why| refuse(why.to_string()))?;
    paths.sort();
    if paths.is_empty() { Err(refuse("no file matches".into())) } else { Ok(paths) }
}
