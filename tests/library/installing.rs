//! What depending on Karush brings with it: no native library, no strong licence, no output.

use std::process::Command;

use karush::{Settings, Status};

use crate::planted::{Recipe, planted};

const PERMISSIVE: [&str; 9] = [
    "MIT",
    "Apache-2.0",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "0BSD",
    "ISC",
    "Zlib",
    "Unlicense",
    "Unicode-3.0",
];
/// The crates through which a build compiles or finds native code.
const NATIVE_TOOLS: [&str; 5] = ["cc", "cmake", "bindgen", "pkg-config", "vcpkg"];

fn output_of(command: &mut Command) -> (String, String) {
    let output = command.output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|b| String::from_utf8(b).unwrap());
    assert!(output.status.success(), "{stdout}{stderr}");
    (stdout, stderr)
}

#[test]
fn the_default_build_is_pure_rust_under_permissive_licences() {
    let arguments = "tree --offline --locked --edges normal,build --prefix none --format {l}|{p}";
    let (tree, _) = output_of(Command::new(env!("CARGO")).args(arguments.split(' ')));
    let packages: Vec<_> = tree.lines().filter_map(|line| line.split_once('|')).collect();
    assert!(packages.iter().any(|(_, package)| package.starts_with("faer ")));
    for (licence, package) in packages {
        let has_choice =
            |terms: &str| terms.split([' ', '/', '(', ')']).any(|name| PERMISSIVE.contains(&name));
        assert!(licence.split(" AND ").all(has_choice), "{package} is under {licence:?}");
        assert!(!NATIVE_TOOLS.contains(&package.split(' ').next().unwrap()), "{package}");
    }
}

#[test]
fn the_library_prints_nothing() {
    const CHILD: &str = "KARUSH_TEST_SILENCE";
    if std::env::var_os(CHILD).is_some() {
        print!("<");
        for status in [Status::Optimal, Status::Infeasible, Status::Unbounded] {
            let problem = planted(1, Recipe { decades: 7.0, ..Recipe::new(status) }).0;
            karush::solve(&problem, &Settings::default()).unwrap();
        }
        print!(">");
        return;
    }
    let mut this_test = Command::new(std::env::current_exe().unwrap());
    this_test.args(["the_library_prints_nothing", "--nocapture"]).env(CHILD, "1");
    let (stdout, stderr) = output_of(&mut this_test);
    assert!(stdout.contains("<>") && stderr.is_empty(), "{stdout}{stderr}");
}
