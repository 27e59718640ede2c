//! `karush svm`, `huber` and `predict`, as their users run them.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::{assert_close, assert_says};

/// The widest margin is at size 2, whatever the age.
const FRUIT: &str = "name,size,kind,age\na,0,plum,5\nb,1,plum,7\nc,3,apple,7\nd,7,apple,6\n";
const TRAIN: &str = "svm fruit.csv --label kind --ignore 1 --penalty 100 --save model.json";

struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = TempDir::new().unwrap();
        files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
        Self(folder)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// Standard output and standard error, of a command that must end with this status.
    #[track_caller]
    fn run(&self, arguments: &str, status: i32) -> [String; 2] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_karush"));
        let output = command.args(arguments.split(' ')).current_dir(&self.0).output().unwrap();
        let printed = [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
        assert_eq!(output.status.code(), Some(status), "{arguments}: {printed:?}");
        printed
    }

    #[track_caller]
    fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{arguments} --json"), 0)[0]).unwrap()
    }
}

#[track_caller]
fn assert_near(value: &Value, expected: f64) {
    assert_close(value.as_f64().unwrap(), expected, 1e-4);
}

#[test]
fn the_last_column_is_the_label_and_the_json_follows_the_contract() {
    let folder = Folder::with(&[("svm.csv", "1,1\n-1,-1\n"), ("huber.csv", "1,0\n1,0\n1,10\n")]);
    let (svm, huber) = (folder.json("svm svm.csv --penalty 0.25"), folder.json("huber huber.csv"));
    for (fit, objective) in [(&svm, 0.375), (&huber, 9.25)] {
        assert!(
            fit["status"] == "optimal" && fit["iterations"].is_u64() && fit["seconds"].is_f64()
        );
        assert_near(&fit["objective"], objective);
        assert_near(&fit["weights"][0], 0.5);
    }
    assert!(svm["intercept"].is_f64() && huber.get("intercept").is_none());
}

#[test]
fn a_saved_classifier_finds_its_features_by_name_or_position() {
    let folder = Folder::with(&[
        ("fruit.csv", FRUIT),
        ("reordered.csv", "Age;note;size\n6;x;1,5\n6;y;2,5\n"),
        ("bare.csv", "1.5,6\n2.5,6\n"),
        ("whole.csv", "e,1.5,plum,6\nf,2.5,plum,6\n"),
        ("sparse.txt", "plum 1:1.5 2:6\napple 1:2.5 2:6 9:1\n"),
        ("lacking.csv", "size,weight\n1,2\n"),
    ]);
    let [summary, _] = folder.run(TRAIN, 0);
    ["positive for \"plum\"", "100.00%", "size", "Saved"]
        .iter()
        .for_each(|word| assert_says(&summary, word));
    for file in ["reordered.csv", "bare.csv", "whole.csv", "sparse.txt"] {
        assert_eq!(folder.run(&format!("predict model.json {file}"), 0)[0], "plum\napple\n");
    }
    let scored = folder.json("predict model.json whole.csv --output out.csv");
    assert_eq!(
        (&scored["predictions"], &scored["accuracy"]),
        (&json!(["plum", "apple"]), &json!(0.5))
    );
    assert_near(&scored["values"][0], 0.5);
    assert!(folder.read("out.csv").starts_with("prediction,value\nplum,0."));
    assert_says(&folder.run("predict model.json lacking.csv", 2)[1], "needs the column \"age\"");
    assert_near(&folder.json(&format!("{TRAIN} --positive apple"))["intercept"], -2.0);
}

#[test]
fn a_saved_regression_keeps_its_intercept_and_its_first_index() {
    let folder =
        Folder::with(&[("train.txt", "1\n3 0:1\n4 1:1\n6 0:1 1:1\n"), ("new.txt", "0 1:2\n")]);
    assert_near(&folder.json("huber train.txt --intercept --save model.json")["intercept"], 1.0);
    assert_near(&folder.json("predict model.json new.txt")["predictions"][0], 7.0);
}

#[test]
fn a_sample_weight_counts_as_repeats_and_row_names_count_for_nothing() {
    let folder = Folder::with(&[
        ("repeated.csv", "0,a\n2,a\n2,a\n1,b\n3,b\n"),
        ("weighted.csv", ",x,count,y\n0,0,1,a\n1,2,2,a\n2,1,1,b\n3,3,1,b\n4,9,0,a\n"),
    ]);
    let weighted = folder.json("svm weighted.csv --sample-weights count");
    assert_near(
        &weighted["objective"],
        folder.json("svm repeated.csv")["objective"].as_f64().unwrap(),
    );
    assert_says(&weighted["warnings"], "column 1 has no name");
}

#[test]
fn a_stopped_fit_is_saved_and_says_so() {
    let folder = Folder::with(&[("fruit.csv", FRUIT)]);
    assert_says(&folder.run(&format!("{TRAIN} --max-iterations 1"), 1)[0], "iteration_limit");
    assert_says(&folder.run("predict model.json fruit.csv", 0)[1], "ended as iteration_limit");
}

#[test]
fn mistakes_are_named_and_lose_nothing() {
    let folder = Folder::with(&[
        ("fruit.csv", FRUIT),
        ("one.csv", "1,a\n2,a\n"),
        ("alone.csv", "1\n2\n"),
        ("three.csv", "1,2,3\n"),
    ]);
    folder.run(TRAIN, 0);
    let model = folder.read("model.json");
    for (name, (old, new)) in [
        ("later", ("\"version\": 1", "\"version\": 2")),
        ("damaged", ("\"width\": 4", "\"width\": 1")),
    ] {
        fs::write(folder.0.path().join(name), model.replace(old, new)).unwrap();
    }
    for (arguments, message) in [
        ("svm one.csv --save model.json", "every sample is in the class \"a\""),
        (
            "svm fruit.csv --label kind",
            "fruit.csv, line 2, column 1 (\"name\"): expected a finite number",
        ),
        ("svm fruit.csv --label sort", "one of name, size, kind, age"),
        ("svm fruit.csv --penalty 0", "expected a positive number"),
        ("huber alone.csv", "no column of features"),
        ("huber fruit.csv --save fruit.csv", "it is an input file"),
        ("predict later fruit.csv", "has version 2, and this Karush reads version 1"),
        ("predict damaged fruit.csv", "the model is damaged"),
        ("predict model.json three.csv", "lacks either the label or"),
        ("predict fruit.csv model.json", "not a model"),
        ("predict model.json alone.csv", "the model has 2 features"),
    ] {
        assert_says(&folder.run(arguments, 2)[1], message);
    }
    assert_eq!((folder.read("model.json"), folder.read("fruit.csv")), (model, FRUIT.into()));
}
