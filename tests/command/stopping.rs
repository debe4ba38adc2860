//! How a run stops, and what it says before it starts.

use std::process::{Child, Stdio};
use std::time::Duration;

use super::running::SMALL;
use super::{FLOELINK, Folder, bits, complaint, read};

/// A run without end, once it has written a few records and a restart.
fn endless(folder: &Folder) -> Child {
    let settings = [
        "--set",
        "time.duration='300 d'",
        "--set",
        "output={ every = '1 h', restart_every = '5 min' }",
    ];
    let mut command =
        folder.command(FLOELINK, &["run", "case.toml", "--threads", "1", "--out", "out"]);
    let mut child =
        command.args(settings).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while std::fs::read_to_string(folder.path("out/series.csv"))
        .map_or(0, |text| text.lines().count())
        < 4
    {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(5));
    }
    child
}

fn goes_on_from_its_restart(folder: &Folder) -> f64 {
    let time = read(&folder.path("out/restart.nc"), "state")[0];
    let end = format!("time.duration={}", time + 600.0);
    folder.run("rest", &["--restart", "out/restart.nc", "--set", &end]);
    folder.run("whole", &["--set", &end]);
    assert!(
        bits(&folder.path("rest/restart.nc"), true) == bits(&folder.path("whole/restart.nc"), true)
    );
    time
}

#[test]
fn a_signal_stops_a_run_cleanly_with_a_restart() {
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let folder = Folder::new(SMALL);
        let mut child = endless(&folder);
        // SAFETY: the process is our own child, and has not been waited for.
        unsafe { libc::kill(child.id() as i32, signal) };
        assert_eq!(child.wait().unwrap().code(), Some(128 + signal));
        let time = goes_on_from_its_restart(&folder);
        assert_eq!(read(&folder.path("out/fields.nc"), "time").last(), Some(&time));
    }
}

#[test]
fn a_killed_run_leaves_its_records_and_its_last_restart_whole() {
    let folder = Folder::new(SMALL);
    let mut child = endless(&folder);
    // Most often this falls within a save.
    while !folder.path("out/restart.nc.part").exists() {
        assert!(child.try_wait().unwrap().is_none());
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let volumes = read(&folder.path("out/fields.nc"), "volume");
    assert!(volumes.len() >= 3 * 30);
    assert!(
        volumes
            .chunks(30)
            .all(|record| (record.iter().sum::<f64>() / (30.0 * 0.45) - 1.0).abs() < 1e-12)
    );
    goes_on_from_its_restart(&folder);
}

/// With this, an interval would last for days.
const STIFF: &str = "contact.young_modulus=1e25";

#[test]
fn a_run_of_years_says_so_and_a_signal_breaks_off_its_interval() {
    let launchers: &[&[&str]] = &[
        &[FLOELINK],
        #[cfg(feature = "mpi")]
        &["mpirun", "-n", "2", FLOELINK],
    ];
    for launcher in launchers {
        let folder = Folder::new(SMALL);
        folder.run("first", &["--set", "time.duration=600"]);
        let run =
            ["run", "case.toml", "--out", "out", "--restart", "first/restart.nc", "--set", STIFF];
        // Each rank tells its process, so that one alone gets the signal.
        let (program, before) = launcher.split_last().unwrap();
        let shell = ["sh", "-c", "echo $$ > pid; exec \"$@\"", "sh", program];
        let all = [before, &shell, &run].concat();
        let mut command = folder.command(all[0], &all[1..]);
        #[cfg(feature = "mpi")]
        command.envs(super::mpirun::SETTINGS);
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        while !folder.path("out/restart.nc").exists() {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(Duration::from_millis(5));
        }
        let pid = std::fs::read_to_string(folder.path("pid")).unwrap();
        // SAFETY: the process is of our own child, which has not been waited for.
        unsafe { libc::kill(pid.lines().next().unwrap().parse().unwrap(), libc::SIGTERM) };
        let output = child.wait_with_output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(128 + libc::SIGTERM), "{said}");
        assert!(
            said.contains("the run may take") && said.contains("contact.young_modulus"),
            "{said}"
        );
        assert_eq!(read(&folder.path("out/fields.nc"), "time"), [600.0]);
        assert_eq!(goes_on_from_its_restart(&folder), 600.0);
    }
}

#[test]
fn output_that_the_disk_cannot_hold_is_refused_before_any_is_lost() {
    let folder = Folder::new(SMALL);
    folder.run("out", &["--set", "time.duration=600"]);
    let settings = ["time={ duration = '1e5 d', coupling = 0.001 }", "output.every=0.001"];
    let run = [
        "run",
        "case.toml",
        "--out",
        "out",
        "--overwrite",
        "--set",
        settings[0],
        "--set",
        settings[1],
    ];
    let message = folder.fails(&run);
    assert!(message.contains("output.every") && message.contains(" PB"), "{message}");
    assert_eq!(read(&folder.path("out/fields.nc"), "time"), [0.0, 600.0]);
}

/// Grains are compressed, so their size is known less well; `disk.rs` has them.
#[test]
fn the_size_of_the_output_is_foreseen() {
    let folder = Folder::new(SMALL);
    let often = ["--set", "output={ every = 300, grains = false }", "--set", "grid.nx=120"];
    let said = folder.succeeds(&[&["check", "case.toml"], &often[..]].concat());
    let line = said.lines().find(|line| line.starts_with("output")).unwrap();
    let foreseen: f64 = line.split(' ').find_map(|word| word.parse().ok()).unwrap();
    folder.run("out", &often);
    let files = folder.path("out").read_dir().unwrap();
    let written: f64 = files.map(|it| it.unwrap().metadata().unwrap().len() as f64 / 1e6).sum();
    assert!((foreseen / written - 1.0).abs() < 0.1, "{foreseen} and {written} MB");
}

#[test]
fn what_cannot_fit_under_a_limit_on_memory_is_refused() {
    let cases = [
        ("-v", "grid={ nx = 7000, ny = 7000, dx = 1e3, dy = 1e3 }", "7000 by 7000 cells"),
        ("-v", "grid={ nx = 3500, ny = 3500, dx = 1e3, dy = 1e3 }", "3500 by 3500 cells"),
        ("-v", "ice.radius=2.4", "grains"),
        ("-d", "ice.radius=2.4", "grains"),
    ];
    for (limit, setting, words) in cases {
        let folder = Folder::new(SMALL);
        let script = format!(
            "ulimit {limit} 1000000; exec '{FLOELINK}' run case.toml --out out --threads 1 --set '{setting}'"
        );
        let message = complaint(folder.command("sh", &["-c", &script]).output().unwrap());
        assert!(
            message.contains(words) && message.contains(&format!("ulimit {limit} allows 1.0 GB")),
            "{message}"
        );
    }
}

#[test]
fn memory_that_runs_out_all_the_same_gives_an_error() {
    let folder = Folder::new(SMALL);
    // A case file is read whole. This one takes no room on the disk.
    std::fs::File::create(folder.path("huge.toml")).unwrap().set_len(4_000_000_000).unwrap();
    let script = format!("ulimit -v 1000000; exec '{FLOELINK}' check huge.toml");
    let message = complaint(folder.command("sh", &["-c", &script]).output().unwrap());
    assert!(message.starts_with("error: the memory ran out"), "{message}");
}

#[test]
fn a_run_that_fails_leaves_a_restart_from_which_its_advice_can_be_followed() {
    let folder = Folder::new(
        "time = { duration = '10 d', coupling = '1 h' }
         grid = { nx = 5, ny = 3, dx = 25e3, dy = 25e3 }
         ice = { concentration = 0.9, thickness = 0.05 }
         forcing = { wind = [20.0, 0.0], growth_rate = -5e-8, current = [1.0, 0.0] }",
    );
    let mut command =
        folder.command(FLOELINK, &["run", "case.toml", "--threads", "1", "--out", "out"]);
    let said = complaint(command.output().unwrap());
    for words in ["cannot ridge", "too soft", "add a [ridging] table", "--restart"] {
        assert!(said.contains(words), "{said}");
    }
    let time = read(&folder.path("out/restart.nc"), "state")[0];
    folder.run("rest", &["--restart", "out/restart.nc", "--set", "ridging={}"]);
    let times = read(&folder.path("rest/fields.nc"), "time");
    assert!(time > 0.0 && times[0] == time && times.last() == Some(&864_000.0));
}
