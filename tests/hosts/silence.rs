//! No call is known to panic, so the shield is tested by itself, in a process of its own.

#[path = "../../src/ffi/panics.rs"]
mod panics;

use std::process::Command;
use std::thread::Builder;

#[test]
fn our_panics_become_messages_and_the_hosts_still_reach_its_hook() {
    if std::env::var_os("FLOELINK_PANIC").is_none() {
        let name = "silence::our_panics_become_messages_and_the_hosts_still_reach_its_hook";
        let mut again = Command::new(std::env::current_exe().unwrap());
        let output =
            again.args(["--exact", name, "--nocapture"]).env("FLOELINK_PANIC", "1").output();
        let output = output.unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "the host's hook\n");
        return assert!(output.status.success());
    }
    std::panic::set_hook(Box::new(|_| eprintln!("the host's hook")));
    let in_thread = |name: &str| {
        Builder::new().name(name.to_owned()).spawn(|| panic!("there")).unwrap().join().unwrap_err()
    };
    let here = panics::catch("worker", || panic!("here")).unwrap_err();
    let there = panics::catch("worker", || std::panic::resume_unwind(in_thread("worker")));
    assert!(here.starts_with("here") && here.contains("silence.rs"));
    assert!(there.unwrap_err().starts_with("there (tests"));
    assert!(panics::catch("worker", || in_thread("the host's")).is_ok());
}
