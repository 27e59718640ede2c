//! The page in a real browser: `cargo test --test report -- --ignored`.

use std::process::Command;

use serde_json::{Value, json};

use crate::folder::{AWKWARD_NAMES, Folder};

/// Opens the report with `browser.js` ahead of it, and returns what that script saw.
fn observe(folder: &Folder) -> Value {
    let script = format!("<script>{}</script></head>", include_str!("browser.js"));
    folder.write("observed.html", &folder.report().replacen("</head>", &script, 1));

    let mut chromium = Command::new("chromium");
    chromium
        .args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run"])
        .args(["--disable-background-networking", "--disable-component-update", "--disable-sync"])
        .args(["--timeout=60000", "--dump-dom"])
        .arg(format!("--user-data-dir={}", folder.path("profile").display()));
    // Chromium's sandbox refuses to run as root.
    if Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout.trim_ascii() == b"0") {
        chromium.arg("--no-sandbox");
    }
    let output = chromium.arg(folder.path("observed.html")).output().expect("chromium is on PATH");

    let page = String::from_utf8_lossy(&output.stdout);
    let seen = page.split_once(r#"id="seen">"#).and_then(|(_, rest)| rest.split_once("</script>"));
    let (seen, _) = seen.unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&output.stderr)));
    serde_json::from_str(seen).unwrap()
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_sorts_filters_and_shows_names_as_text_without_errors() {
    let seen = observe(&Folder::awkward());
    assert_eq!(seen["errors"], json!([]));
    assert_eq!(seen["injected"], json!(0));
    assert_eq!(seen["title"], json!("Karush comparison"));

    // The run without a time comes last both ways.
    let mut names = [&AWKWARD_NAMES[..], &["late"]].concat();
    assert_eq!(seen["ascending"], json!(names));
    names[..AWKWARD_NAMES.len()].reverse();
    assert_eq!(seen["descending"], json!(names));

    assert_eq!(seen["filtered"], json!(["twin", "Twin"]));
    assert_eq!(seen["opened"], json!(["双子"]));
}
