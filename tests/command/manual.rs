//! The manual says what the program does.

use std::collections::BTreeSet;
use std::path::Path;

use floelink::{Case, FIELDS, Model};

fn page(name: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(name)).unwrap()
}

/// The names of the fields of every type in a source file that a case is read into.
fn keys_in(source: &str) -> BTreeSet<String> {
    let (mut keys, mut is_read, mut skips) = (BTreeSet::new(), false, false);
    for line in source.lines() {
        is_read = (is_read && line != "}")
            || (line.starts_with("#[derive") && line.contains("Deserialize"));
        let declared = line.strip_prefix("    pub ").or(line.strip_prefix("    pub(crate) "));
        if let Some((key, _)) =
            declared.and_then(|rest| rest.split_once(':')).filter(|_| is_read && !skips)
        {
            keys.insert(key.to_owned());
        }
        skips = line.contains("serde(skip)");
    }
    keys
}

#[test]
fn the_reference_lists_every_key_of_a_case() {
    let manual = ["docs/case-file.md", "docs/forcing.md", "docs/rheology.md"].map(page).concat();
    let sources =
        std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src/config")).unwrap();
    let keys: BTreeSet<String> = sources
        .flat_map(|entry| {
            keys_in(&std::fs::read_to_string(entry.unwrap().path()).unwrap_or_default())
        })
        .collect();
    assert!(keys.len() > 100 && keys.contains("young_modulus"));
    let is_listed = |key: &&String| {
        ["`{}`", "[{}]", ".{}]"].iter().any(|form| manual.contains(&form.replace("{}", key)))
    };
    let missing: Vec<_> = keys.iter().filter(|key| !is_listed(key)).collect();
    assert!(missing.is_empty(), "{missing:?}");
}

#[test]
fn the_reference_lists_every_field_and_budget() {
    let manual = page("docs/fields.md");
    for field in FIELDS {
        let way = [("in", field.is_input()), ("out", field.is_output())];
        let way: Vec<_> = way.into_iter().filter(|&(_, goes)| goes).map(|(name, _)| name).collect();
        let row = format!(
            "| `{}` | {} | {} | {} |",
            field.name,
            way.join(", "),
            field.units,
            field.meaning
        );
        assert!(manual.contains(&row), "{row}");
    }
    let case =
        Case::parse("grid = { nx = 1, ny = 1, dx = 1.0, dy = 1.0 }\noutput.energy = true").unwrap();
    for budget in Model::new(case).unwrap().budgets().unwrap() {
        let stem =
            ["_x", "_y", "_xx", "_yy", "_xy"].iter().find_map(|end| budget.name.strip_suffix(end));
        assert!(manual.contains(&format!("`{}", stem.unwrap_or(&budget.name))), "{}", budget.name);
    }
}

#[test]
fn the_cases_in_the_manual_are_valid_and_those_without_files_run() {
    let mut count = 0;
    for name in
        ["README.md", "docs/case-file.md", "docs/running.md", "docs/forcing.md", "docs/rheology.md"]
    {
        for block in
            page(name).split("```toml\n").skip(1).filter_map(|rest| rest.split("```").next())
        {
            let case = Case::parse(block).unwrap_or_else(|error| panic!("{name}: {error}"));
            if block.contains("nx =") && !block.contains("file =") {
                Model::new(case).unwrap().step(0.01).unwrap();
                count += 1;
            }
        }
    }
    assert!(count > 0);
}

#[test]
fn folders_use_only_those_above_them() {
    fn sources(folder: &Path) -> String {
        let read = |path: std::path::PathBuf| {
            if path.is_dir() { sources(&path) } else { std::fs::read_to_string(path).unwrap() }
        };
        std::fs::read_dir(folder).unwrap().map(|entry| read(entry.unwrap().path())).collect()
    }
    let order = ["physics", "engine", "grid", "config", "io", "model", "ffi", "rheology", "cli"];
    for (place, name) in order.iter().enumerate() {
        let text = sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(name));
        for below in &order[place + 1..] {
            assert!(!text.contains(&format!("crate::{below}::")), "{name} uses {below}");
        }
    }
}
