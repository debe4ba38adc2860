//! What a user is told of a case that is wrong.

use super::Case;

#[track_caller]
fn assert_refused(text: &str, parts: &[&str]) {
    let message = Case::parse(text).unwrap_err().to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{message}");
}

#[test]
fn an_unknown_key_names_its_line_and_the_nearest_known_one() {
    assert_refused("[ice]\nseed = 1\nthicknes = 1", &["case:3", "ice.thicknes", "mean thickness?"]);
    assert_refused("\n[Contact]", &["case:2", "mean contact?"]);
    assert_refused("[grid]\nperiodc = [true, true]", &["case:2", "mean periodic?"]);
    assert_refused("[grid]\nfile = 'a.nc'\nregoin = 1", &["case:3", "mean region?"]);
    assert_refused("[forcing]\nwind = { file = 'a', unit = 'm' }", &["case:2", "mean units?"]);
    assert_refused("[[walls]]\nfrom = [0, 0]\ntoo = [1, 1]", &["case:3", "mean to?"]);
}

#[test]
fn an_impossible_value_names_its_line_and_its_range() {
    assert_refused("[contact]\n\nrestitution = 1.5", &["case:3", "restitution", "at most 1"]);
    assert_refused("[contact]\nyoung_modulus = nan", &["case:2", "above zero"]);
    assert_refused("[ice]\nconcentration = 85\nthickness = 1", &["case:2", "from 0 to 1"]);
    assert_refused("[ice]\nradius = [9, 3]", &["case:2", "lowest first"]);
    assert_refused("[ice]\ndensity = 1100", &["case:2", "lighter"]);
    assert_refused("[contact]\nlaw = 'hooke'", &["case:2", "\"hertz\""]);
    assert_refused("[forcing]\nwind = [1, 2, 3]", &["case:2", "two numbers"]);
    assert_refused("[grid]\nnx = 0", &["case:2", "grid.nx"]);
    assert_refused("[kinds]\na.share = 0.7\nb.share = 0.6", &["case:2", "add up to 1.3"]);
}

#[test]
fn a_key_that_would_have_no_effect_is_refused() {
    assert_refused("[contact]\nviscosity = 3", &["case:2", "does not take"]);
    assert_refused("[ridging]\nfracture_toughness = 3", &["case:2", "strength, exponent"]);
    assert_refused("[ice]\nfile = 'a.csv'\nconcentration = 1", &["case:3", "listed floes"]);
    assert_refused("[grid]\norigin = [5e3, 0.0]", &["grid.nx", "plain grid"]);
    assert_refused(
        "contact = { law = 'hertz', stiffness = [1e6, 1e6] }\nkinds.old.young_modulus = 1e9",
        &["case:2", "same for all kinds"],
    );
}

#[test]
fn a_decimal_comma_is_named() {
    assert_refused("[ice]\nthickness = 0,5", &["case:2", "decimal point"]);
}

#[test]
fn overrides_reach_tables_lists_and_text() {
    let case = Case::parse("[waves]\ncomponents = [{ amplitude = 1, period = 10 }]").unwrap();
    let changes = ["waves.components[0].period=12", "time.duration=2 d", "bonds.gap = 3"];
    let changed = case.with(&changes).unwrap().keys;
    assert_eq!(changed.waves.unwrap().components[0].period.seconds(), 12.0);
    assert_eq!(changed.time.duration.unwrap().seconds(), 172_800.0);
    assert_eq!(changed.bonds.unwrap().gap, Some(3.0));
    let message = case.with(&["contact.friction=-1"]).unwrap_err().to_string();
    assert!(message.starts_with("--set contact.friction"), "{message}");
}

#[test]
fn a_choice_may_be_typed_in_any_letter_case() {
    use super::domain::Edges;
    use super::source::{Beyond, Frame};

    let case = Case::parse(
        "grid = { file = 'a.nc', edges = 'CLOSED', beyond = 'Hold' }
         forcing = { wind = { file = 'a.nc', frame = 'Grid' }, current = 'Cyclone' }",
    )
    .unwrap();
    let grid = case.grid.as_ref().unwrap();
    assert_eq!(
        (grid.edges, grid.source.as_ref().unwrap().beyond),
        (Some(Edges::Closed), Beyond::Hold)
    );
    let Some(super::forcing::Given::File(wind)) = case.forcing.vectors.get(&super::Input::Wind)
    else {
        panic!()
    };
    assert_eq!(wind.frame, Some(Frame::Grid));
    assert_refused("[grid]\nedges = 'SHUT'", &["case:2", "\"SHUT\" is not known"]);
}
