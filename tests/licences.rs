//! Everything that goes into the library, the command or the wheel has a permissive licence.

use std::process::Command;

use spdx::{Expression, ParseMode};

const PERMISSIVE: [&str; 9] = [
    "0BSD",
    "Apache-2.0",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "ISC",
    "MIT",
    "Unicode-3.0",
    "Unlicense",
    "Zlib",
];

fn is_permissive(licence: &str) -> bool {
    Expression::parse_mode(licence, ParseMode::LAX).is_ok_and(|expression| {
        expression
            .evaluate(|need| need.license.id().is_some_and(|id| PERMISSIVE.contains(&id.name)))
    })
}

#[test]
fn a_choice_needs_one_permissive_licence_and_a_combination_needs_all() {
    assert!(is_permissive("MIT/Apache-2.0") && is_permissive("LGPL-2.1-or-later OR MIT"));
    assert!(!is_permissive("MIT AND GPL-3.0-only") && !is_permissive(""));
}

#[test]
#[ignore = "downloads the dependencies of every platform; .ci/run includes it"]
fn every_dependency_is_permissive() {
    let arguments = "tree --locked --workspace --all-features --target all --edges normal,build \
        --prefix none --no-dedupe --format {p}|{l}";
    let output = Command::new(env!("CARGO")).args(arguments.split_whitespace()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let listing = String::from_utf8(output.stdout).unwrap();
    let packages: std::collections::BTreeMap<_, _> =
        listing.lines().filter_map(|line| line.split_once('|')).collect();
    assert!(packages.keys().any(|package| package.starts_with("faer ")));
    let refused: Vec<_> = packages.iter().filter(|(_, licence)| !is_permissive(licence)).collect();
    assert!(refused.is_empty(), "{refused:#?}");
}
