//! Unfinished files give a report, and damaged ones an error with the place.

use karush::lab::write_report;

use crate::folder::Folder;

#[test]
fn empty_files_give_an_empty_report() {
    let folder = Folder::with_results(&[""; 0]);
    for file in ["results.csv", "iterations.csv", "spectra.csv", "experiment.json"] {
        folder.write(file, "");
    }
    assert!(folder.report().contains("No run has finished."));
}

#[test]
fn a_line_still_being_written_is_left_out_and_mentioned() {
    let folder = Folder::with_results(&["a,k2,optimal,1,1,,", "b,k2,optimal,1,1,1e10,exact"]);
    let whole = folder.read("results.csv");
    for lost in [1, 8, 20] {
        folder.write("results.csv", &whole[..whole.len() - lost]);
        let page = folder.report();
        assert!(page.contains("on 1 problem,") && page.contains("last line of results.csv"));
    }
}

#[test]
fn damage_is_named_and_leaves_the_old_report() {
    let header = "problem,algorithm,formulation,backend,status,seconds";
    let cases = [
        ("results.csv", format!("{header}\na,b,c,d,e,soon\n"), "line 2: `soon` in the column"),
        ("results.csv", format!("{header}\na,b\n"), "line 2: 2 cells where the header has 6"),
        ("spectra.csv", "problem\na\n".to_owned(), "line 1: the column `algorithm` is missing"),
        ("experiment.json", r#"{"version": 2}"#.to_owned(), "version 2 needs a newer Karush"),
    ];
    for (file, text, expected) in cases {
        let folder = Folder::with_results(&["a,k2,optimal,1,1,,"]);
        let old = folder.report();
        folder.write(file, &text);
        let error = write_report(&folder.path("")).unwrap_err().to_string();
        assert!(error.contains(file) && error.contains(expected), "{error}");
        assert_eq!(folder.read("report.html"), old);
    }
}

#[test]
fn a_folder_without_results_is_an_error() {
    let error = write_report(tempfile::tempdir().unwrap().path()).unwrap_err().to_string();
    assert!(error.starts_with("cannot read") && error.contains("results.csv"), "{error}");
}
