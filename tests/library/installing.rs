//! What depending on Karush brings with it: no native library and no output.

use std::process::Command;

use karush::{Settings, Status};

use crate::planted::{Recipe, planted};

/// The crates through which a build compiles or finds native code.
const NATIVE_TOOLS: [&str; 5] = ["cc", "cmake", "bindgen", "pkg-config", "vcpkg"];

fn output_of(command: &mut Command) -> (String, String) {
    let output = command.output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|b| String::from_utf8(b).unwrap());
    assert!(output.status.success(), "{stdout}{stderr}");
    (stdout, stderr)
}

#[test]
fn the_default_build_is_pure_rust() {
    let arguments = "tree --offline --locked --edges normal,build --prefix none";
    let (tree, _) = output_of(Command::new(env!("CARGO")).args(arguments.split(' ')));
    let packages: Vec<_> = tree.lines().filter_map(|line| line.split(' ').next()).collect();
    assert!(packages.contains(&"faer"));
    assert!(NATIVE_TOOLS.iter().all(|tool| !packages.contains(tool)), "{tree}");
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
