//! Hosts that are built outside the checkout, from an install alone.

use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use crate::support::{assert_near, free_drift, root};

const DEBUG: &str = "-ffpe-trap=invalid,zero,overflow -fcheck=all -std=f2008";
const HAS_MPI: bool = cfg!(feature = "mpi");
const FLAGS: &str = "$(pkg-config --static --cflags --libs floelink)";

/// A folder with an install in `prefix`, and copies of the hosts' sources.
struct Site(TempDir);

impl Site {
    /// Installs the build that is under test, by way of a staging folder as a packager would.
    fn new(sources: &[&str]) -> Self {
        let site = Self(tempfile::tempdir().unwrap());
        let built = Path::new(env!("CARGO_BIN_EXE_floelink")).parent().unwrap();
        site.run(&format!(
            "make -C \"$CHECKOUT\" install BUILD=no TARGET={:?} PROFILE={:?} MPI={} \
               PREFIX=\"$PWD/prefix\" DESTDIR=\"$PWD/stage\" FFLAGS='-O0 -fcheck=all'
             test ! -e prefix && mv \"stage$PWD/prefix\" .",
            built.parent().unwrap(),
            built.file_name().unwrap(),
            u8::from(HAS_MPI),
        ));
        sources.iter().for_each(|source| drop(site.run(&format!("cp \"$CHECKOUT\"/{source} ."))));
        site
    }

    /// Runs a script that must succeed, and gives all that it printed.
    #[track_caller]
    fn run(&self, script: &str) -> String {
        let output = Command::new("sh")
            .args(["-ec", &format!("exec 2>&1\n{script}")])
            .current_dir(self.0.path())
            .env("CHECKOUT", root())
            .env("PKG_CONFIG_PATH", self.0.path().join("prefix/lib/pkgconfig"))
            .envs(crate::mpirun::SETTINGS)
            .env_remove("MAKEFLAGS")
            .output()
            .unwrap();
        let printed = String::from_utf8_lossy(&output.stdout).into_owned();
        assert!(output.status.success(), "{script}\n{printed}");
        printed
    }
}

fn numbers(line: &str) -> Vec<f64> {
    line.split_whitespace().filter_map(|word| word.parse().ok()).collect()
}

/// The small hosts end by printing the eastward drift under a wind of 10 m/s.
fn assert_drifts(printed: &str) {
    let (speed, turn) = free_drift(10.0, 1.4e-4);
    assert_near(numbers(printed.lines().last().unwrap())[1], speed * turn.cos(), 0.005);
}

#[test]
fn the_small_hosts_build_with_pkg_config_alone_and_with_find_package_alone() {
    let site = Site::new(&["examples/hosts/*"]);
    assert!(site.run("prefix/bin/floelink --version").contains(env!("CARGO_PKG_VERSION")));
    site.run("c++ -fsyntax-only -Wall -Werror -x c++ prefix/include/floelink.h");
    site.run("cmake -S . -B build -DCMAKE_PREFIX_PATH=\"$PWD/prefix\" && cmake --build build");
    assert_drifts(&site.run("build/shared_host"));
    assert_drifts(&site.run("cc host.c $(pkg-config --cflags --libs floelink-shared) && ./a.out"));

    site.run(&format!("cc -std=c99 -pedantic -Wall -Wextra -Werror host.c {FLAGS} -o c_host"));
    site.run(&format!("gfortran {DEBUG} host.f90 {FLAGS} -o fortran_host && rm -r prefix"));
    for host in ["./c_host", "./fortran_host", "build/c_host", "build/fortran_host"] {
        assert_drifts(&site.run(host));
    }
}

#[test]
fn a_host_with_five_categories_keeps_its_volume_snow_and_heat() {
    let site = Site::new(&["examples/hosts/categories.f90"]);
    let printed = site
        .run(&format!("gfortran {DEBUG} -fcheck=no-array-temps categories.f90 {FLAGS} && ./a.out"));
    println!("{printed}");
    let [upwind, coast, errors, mismatch] = &printed.lines().map(numbers).collect::<Vec<_>>()[..]
    else {
        panic!("{printed}")
    };
    assert!(errors.len() == 3 && errors.iter().chain(mismatch).all(|error| error.abs() < 1e-12));
    // Upwind all ice is new. Open water closes by 2.35% an hour, and drifts across the cell in 8.3.
    // Its cover lies between that of ice which keeps its order, and that of a stirred cell.
    let closed: f64 = 0.0235 * 8.3;
    let (ordered, stirred) = (1.0 + (-closed).exp_m1() / closed, closed / (1.0 + closed));
    assert!((ordered..stirred).contains(&upwind[0]) && upwind[4] < 1e-3);
    // At first the thinnest category has 0.3, and the thickest 0.06.
    assert!(coast[0] < 0.3 && coast[4] > 0.07);
}

#[test]
fn a_c_host_keeps_its_environment_and_is_clean_under_valgrind() {
    let site = Site::new(&["tests/hosts/strict.c", "tests/hosts/pack.toml"]);
    site.run(&format!("cc -Wall -Wextra -Werror -frounding-math strict.c {FLAGS}"));
    assert_eq!(site.run("./a.out"), "");
    site.run("valgrind --quiet --error-exitcode=9 --leak-check=full ./a.out");
}

#[test]
fn a_host_that_was_compiled_against_the_first_header_runs_unchanged() {
    let site = Site::new(&["tests/fixtures/a6b4716/host/*", "examples/hosts/ice.toml"]);
    site.run(&format!("cc -c -I. host.c && rm floelink.h && cc host.o {FLAGS}"));
    assert_drifts(&site.run("./a.out"));
}

#[test]
fn a_fortran_host_runs_with_traps_and_nan_on_land() {
    let site = Site::new(&["tests/hosts/strict.f90", "tests/hosts/pack.toml"]);
    site.run("cd prefix/share/floelink/hosts && test -s floelink_mitgcm.F -a -s floelink_cice.F90");
    site.run("gfortran -std=f2008 -pedantic -Wall -Wextra -Werror -c prefix/include/floelink.f90");
    site.run(&format!("rm *.mod && gfortran {DEBUG} -fcheck=no-array-temps strict.f90 {FLAGS}"));
    assert_eq!(site.run("./a.out").trim(), env!("CARGO_PKG_VERSION"));
    assert!(site.run("! ./a.out misspell").starts_with("floelink: there is no field \"wnd_x\""));
}

#[test]
fn a_fortran_host_may_pass_on_arrays_that_are_absent_or_strided() {
    let site = Site::new(&["tests/hosts/wrapper.f90", "tests/hosts/pack.toml"]);
    for level in ["-O0", "-Og", "-O2"] {
        assert_eq!(
            site.run(&format!("gfortran {level} wrapper.f90 {FLAGS} && timeout 60 ./a.out")),
            ""
        );
    }
}

#[test]
fn every_way_of_passing_a_fortran_array_agrees_or_is_warned_of() {
    let site = Site::new(&["tests/hosts/passing*"]);
    let printed = site.run(&format!("gfortran passing.f90 {FLAGS} && ./a.out"));
    assert!(printed.trim_end().ends_with("ways of passing an array agree"), "{printed}");
}

#[test]
fn the_adapters_give_known_answers_in_stand_ins_for_their_hosts() {
    let site = Site::new(&["tests/hosts/checks.sh", "tests/hosts/check.inc"]);
    for host in ["mitgcm", "cice", "nemo", "fesom"] {
        let printed = site
            .run(&format!("cp -R \"$CHECKOUT/tests/hosts/{host}\" . && cd {host} && sh check.sh"));
        let last = printed.lines().last().unwrap_or_default();
        assert!(
            last.starts_with(&format!("{host} adapter:")) && last.ends_with("checks passed"),
            "{printed}"
        );
    }
}

#[test]
fn the_ocean_gains_what_the_ice_loses_and_rises_at_the_ice_edge() {
    let site = Site::new(&["examples/ocean/*"]);
    let printed = site.run(&format!("make -s -B run FFLAGS='{DEBUG}'"));
    println!("{printed}");
    let [gained, lost] = ["gained", "lost"]
        .map(|word| numbers(printed.lines().find(|line| line.contains(word)).unwrap()));
    (0..2).for_each(|axis| assert_near(gained[axis], lost[axis], 1e-10));

    if HAS_MPI {
        site.run(
            "mv ocean.nc serial.nc && make -s run-mpi RANKS=3 FFLAGS= && cmp ocean.nc serial.nc",
        );
    }

    let file = netcdf::open(site.0.path().join("ocean.nc")).unwrap();
    let along_y = |name: &str| -> Vec<f64> {
        let last = file.variable(name).unwrap().get_values::<f64, _>((7, .., ..)).unwrap();
        last.chunks(24).map(|row| row.iter().sum::<f64>() / 24.0).collect()
    };
    let (rise, cover) = (along_y("rise"), along_y("concentration"));
    let edge = (12..30).find(|&row| cover[row] > 0.4).unwrap();
    let peak = (12..32).max_by(|&a, &b| rise[a].total_cmp(&rise[b])).unwrap();
    assert!(peak.abs_diff(edge) <= 1, "the peak is in row {peak}, the edge in {edge}");
    // Ekman transport under the ice exceeds that of open water by the difference of the stresses
    // over density times f. A wind that ramps up over 12 of 24 hours blows for 16 in full.
    let lifted = 0.8 * 1.3 * (3e-3 - 1.2e-3) * 100.0 / (1026.0 * 1.4e-4) * 16.0 * 3600.0;
    assert_near(rise[edge - 6..edge + 6].iter().sum::<f64>() * 4000.0, lifted, 0.2);
}

#[test]
fn the_whole_programs_and_subroutines_of_the_manual_compile() {
    let site = Site::new(&[]);
    let pages = ["README.md", "docs/coupling.md", "docs/hosts.md", "docs/meshes.md"];
    let manual = pages.map(|page| std::fs::read_to_string(root().join(page)).unwrap()).concat();
    let mut compiled = 0;
    for block in manual.split("```").skip(1).step_by(2) {
        let (name, compiler, code) = match block.split_once('\n').unwrap() {
            ("c", code) => ("snippet.c", "cc", code.to_owned()),
            ("fortran", code) if code.contains("use floelink") => {
                ("snippet.f90", "gfortran", code.to_owned())
            }
            // Declarations stand in a host that knows its halos.
            ("fortran", code) => {
                let head = "use floelink\nimplicit none\ntype(floelink_model) :: ice\n\
                            integer :: halo\n";
                ("snippet.f90", "gfortran", format!("{head}{code}end\n"))
            }
            _ => continue,
        };
        std::fs::write(site.0.path().join(name), code).unwrap();
        site.run(&format!("{compiler} -fsyntax-only -Werror -Iprefix/include {name}"));
        compiled += 1;
    }
    assert!(compiled >= 7);
}

#[test]
#[cfg(feature = "mpi")]
fn a_fortran_host_s_blocks_get_the_same_bits_however_they_are_dealt() {
    let site = Site::new(&["tests/hosts/blocks.f90"]);
    site.run(&format!("mpifort -ffpe-trap=invalid,zero,overflow -fcheck=all blocks.f90 {FLAGS}"));
    site.run("mpirun -n 3 ./a.out");
}

#[test]
#[cfg(feature = "mpi")]
fn ranks_on_uneven_tiles_get_the_serial_bits_and_each_others_errors() {
    let site = Site::new(&["tests/hosts/tiles.c"]);
    site.run(
        "printf 'ice.thickness = 0.5\nbonds = {}\nridging = {}\nrun.threads = 2' > tiles.toml",
    );
    site.run(&format!("mpicc -Wall -Werror tiles.c {FLAGS} && mpirun -n 3 ./a.out"));
}

#[test]
#[cfg(feature = "mpi")]
fn a_fortran_host_s_mesh_gets_the_same_bits_on_any_ranks() {
    let site = Site::new(&["tests/hosts/mesh.f90"]);
    site.run(&format!("mpifort -ffpe-trap=invalid,zero,overflow -fcheck=all mesh.f90 {FLAGS}"));
    let middle = numbers(&site.run("mpirun -n 3 ./a.out"));
    assert_near(middle[0], free_drift(10.0, 0.0).0, 0.005);
    assert_near(middle[2], 0.5, 0.005);
}

/// Runs the commands of a tutorial as a new user would, and checks that they print some words.
fn follow(name: &str, words: &str) -> Site {
    let (site, page) = (
        Site::new(&[]),
        std::fs::read_to_string(root().join(format!("docs/tutorial-{name}.md"))).unwrap(),
    );
    let script: String =
        page.split("```sh\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    let printed = site.run(&format!("PATH=$PWD/prefix/bin:$PATH\n{script}"));
    assert!(printed.contains(words), "{printed}");
    site
}

#[test]
fn the_tutorial_of_a_hindcast_runs() {
    assert!(
        follow("hindcast", "Error of a day's drift").0.path().join("hindcast/score.png").exists()
    );
}

#[test]
fn the_tutorial_of_a_host_runs() {
    assert!(follow("host", "Volume is kept").0.path().join("picture/overview.png").exists());
}

#[test]
fn the_tutorial_of_a_rheology_runs() {
    assert!(follow("rheology", "P* (N/m²) =").0.path().join("law/namelists.txt").exists());
}
