//! The header follows the code.

use crate::support::root;

#[test]
fn the_header_is_what_cbindgen_makes() {
    let config = cbindgen::Config::from_file(root().join("src/ffi/cbindgen.toml")).unwrap();
    let builder = cbindgen::Builder::new().with_config(config);
    let mut made = Vec::new();
    builder.with_src(root().join("src/ffi/mod.rs")).generate().unwrap().write(&mut made);
    let path = root().join("include/floelink.h");
    if std::env::var_os("FLOELINK_GENERATE").is_some() {
        std::fs::write(&path, &made).unwrap();
    }
    assert!(std::fs::read(path).unwrap() == made, "include/floelink.h is stale: run `make header`");
}
