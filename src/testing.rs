//! What the tests of every folder share.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

/// Settings for a property test that draws the same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

/// Asserts that `found` is within a share `tolerance` of `expected`.
#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance * expected.abs(),
        "found {found}, expected {expected} to within {tolerance}"
    );
}

/// One of some sound texts after a few slips: a span is dropped, doubled or replaced.
pub fn mangled(samples: &'static [&'static str]) -> impl Strategy<Value = String> {
    const PIECES: [&str; 36] = [
        "",
        " ",
        "\n",
        "\t",
        "\0",
        "-",
        "+",
        ".",
        ",",
        ";",
        ":",
        "/",
        "=",
        "(",
        ")",
        "\"",
        "#",
        "^",
        "0",
        "-1",
        "127",
        "-128",
        "1e308",
        "1e-320",
        "99999999999999999999",
        "nan",
        "inf",
        "T",
        "e",
        "é",
        "°",
        "İ",
        "²",
        "−",
        "\u{feff}",
        "🧊",
    ];
    let slip = (any::<Index>(), 0..5usize, prop::option::weighted(0.8, select(&PIECES[..])));
    (select(samples), prop::collection::vec(slip, 1..5)).prop_map(|(sample, slips)| {
        let mut letters: Vec<char> = sample.chars().collect();
        for (at, length, piece) in slips {
            let start = at.index(letters.len() + 1);
            let span = start..letters.len().min(start + length);
            let new = piece.map_or(letters[span.clone()].repeat(2), |it| it.chars().collect());
            letters.splice(span, new);
        }
        letters.into_iter().collect()
    })
}

/// One of the public files, which are not part of the project.
pub fn public_file(name: &str) -> std::path::PathBuf {
    std::path::Path::new(
        &std::env::var_os("FLOELINK_DATA").expect("FLOELINK_DATA names their folder"),
    )
    .join(name)
}
