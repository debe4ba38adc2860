//! The manual says what the program does.

use std::collections::BTreeSet;
use std::path::Path;

use floelink::{Case, FIELDS, Model};

use super::{FLOELINK, Folder, printed};

fn page(name: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(name)).unwrap()
}

/// Every block of code in a language, in the README and the docs, with the name of its page.
fn blocks(language: &str) -> Vec<(String, String)> {
    let docs = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs")).unwrap();
    let names = docs.map(|entry| format!("docs/{}", entry.unwrap().file_name().display()));
    let mut found = Vec::new();
    for name in names.filter(|name| name.ends_with(".md")).chain(["README.md".to_owned()]) {
        for rest in page(&name).split(&format!("```{language}\n")).skip(1) {
            found.push((name.clone(), rest.split("```").next().unwrap().to_owned()));
        }
    }
    found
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
    let (mut manual, mut table) = (page("docs/fields.md"), String::new());
    for field in FIELDS {
        let way = [("in", field.is_input()), ("out", field.is_output())];
        let way: Vec<_> = way.into_iter().filter(|&(_, goes)| goes).map(|(name, _)| name).collect();
        table += &format!(
            "| `{}` | {} | {} | {} |\n",
            field.name,
            way.join(", "),
            field.units,
            field.meaning
        );
    }
    let start = manual.find("| `wind_x`").unwrap();
    let rows = start..start + manual[start..].find("\n\n").unwrap() + 1;
    if std::env::var_os("FLOELINK_GENERATE").is_some() {
        manual.replace_range(rows, &table);
        std::fs::write(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/fields.md"), &manual)
            .unwrap();
    }
    assert!(manual.contains(&table), "docs/fields.md is stale: run `make header`");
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
    for (name, block) in blocks("toml") {
        let case = Case::parse(&block).unwrap_or_else(|error| panic!("{name}: {error}"));
        if block.contains("nx =") && !block.contains("file =") {
            Model::new(case).unwrap().step(0.01).unwrap();
            count += 1;
        }
    }
    assert!(count > 0);
}

#[test]
fn the_commands_in_the_manual_take_their_options_and_name_real_examples() {
    let (folder, mut count) = (Folder::new(""), 0);
    for (_, block) in blocks("sh") {
        for line in block.lines().filter_map(|line| line.strip_prefix("floelink ")) {
            let words = line.split(['#', '>']).next().unwrap().trim();
            // An unknown option is refused before --help is reached.
            let help = if words.starts_with("example") { "" } else { "--help" };
            let script = format!("'{FLOELINK}' {words} {help}");
            assert!(!printed(folder.command("sh", &["-c", &script]).output().unwrap()).is_empty());
            count += 1;
        }
    }
    assert!(count >= 15);
    let misspelt = folder.command(FLOELINK, &["run", "--output", "x", "--help"]).output().unwrap();
    assert!(!misspelt.status.success());
}

#[test]
fn the_cyclones_rheology_is_that_of_the_cyclones_ice() {
    let [mut storm, lab] = ["cyclone", "cyclone-rheology"]
        .map(|name| page(&format!("examples/cases/{name}.toml")).parse::<toml::Table>().unwrap());
    // The lab leaves out the ripples in thickness.
    storm["ice"]["thickness"] = 0.3.into();
    for (name, table) in storm.iter().filter_map(|(name, it)| Some((name, it.as_table()?))) {
        table.iter().for_each(|(key, value)| assert_eq!(Some(value), lab[name].get(key)));
    }
}

#[test]
fn folders_use_only_those_above_them() {
    fn sources(folder: &Path) -> String {
        let read = |path: std::path::PathBuf| {
            if path.is_dir() { sources(&path) } else { std::fs::read_to_string(path).unwrap() }
        };
        std::fs::read_dir(folder).unwrap().map(|entry| read(entry.unwrap().path())).collect()
    }
    let order = [
        "parallel",
        "physics",
        "dem",
        "mesh",
        "remap",
        "transport",
        "config",
        "io",
        "ice",
        "diagnostics",
        "coupling",
        "model",
        "ffi",
        "rheology",
        "score",
        "cli",
    ];
    for (place, name) in order.iter().enumerate() {
        let text = sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(name));
        for below in &order[place + 1..] {
            assert!(!text.contains(&format!("crate::{below}::")), "{name} uses {below}");
        }
    }
}
