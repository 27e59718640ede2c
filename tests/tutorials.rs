//! Follows each tutorial to the letter, in a fresh crate outside the checkout.
#![cfg(target_os = "linux")]

use std::path::Path;
use std::process::Command;
use std::{env, fs};

fn block<'a>(page: &'a str, language: &str) -> &'a str {
    let (_, rest) = page.split_once(&format!("```{language}\n")).unwrap();
    rest.split_once("```").unwrap().0
}

#[test]
#[ignore = "builds three crates from scratch; .ci/run includes it"]
fn the_tutorials_work_as_written() {
    let checkout = Path::new(env!("CARGO_MANIFEST_DIR"));
    let home = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(checkout, home.path().join("karush")).unwrap();
    // The crates share their build products, which are kept for the next run.
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("tutorials");
    fs::create_dir_all(&target).unwrap();
    let command_folder = Path::new(env!("CARGO_BIN_EXE_karush")).parent().unwrap();
    let path = format!("{}:{}", command_folder.display(), env::var("PATH").unwrap());

    let plugin = ("src/lib.rs", ["test conforms ... ok", "optimal"]);
    let program = ("src/main.rs", ["mehrotra: optimal", "gondzio: optimal"]);
    for (name, (source, expected)) in [
        ("write-a-formulation", plugin),
        ("write-a-backend", plugin),
        ("exploit-structure", program),
    ] {
        let page = fs::read_to_string(checkout.join(format!("docs/{name}.md"))).unwrap();
        let folder = home.path().join(name);
        fs::create_dir_all(folder.join("src")).unwrap();
        std::os::unix::fs::symlink(&target, folder.join("target")).unwrap();
        fs::write(folder.join("Cargo.toml"), block(&page, "toml")).unwrap();
        fs::write(folder.join(source), block(&page, "rust")).unwrap();
        fs::copy(checkout.join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
        let mut shell = Command::new("sh");
        shell.args(["-exc", block(&page, "sh")]).current_dir(&folder);
        // The problems are tiny, and optimizing would take most of the time.
        shell
            .envs([("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0"), ("CARGO_PROFILE_DEV_DEBUG", "false")]);
        let output = shell.env("PATH", &path).env_remove("CARGO_TARGET_DIR").output().unwrap();
        let (printed, errors) =
            (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
        assert!(output.status.success(), "{name}:\n{printed}\n{errors}");
        assert!(expected.iter().all(|phrase| printed.contains(phrase)), "{printed}");
    }
}
