//! The sentences at the top are true.

use crate::folder::Folder;

#[track_caller]
fn assert_says(rows: &[&str], sentences: &[&str]) -> String {
    let page = Folder::with_results(rows).report();
    let top = &page[page.find("<header>").unwrap()..page.find("</section>").unwrap()];
    let text: String = top.split('<').filter_map(|part| Some(part.split_once('>')?.1)).collect();
    for sentence in sentences {
        assert!(text.contains(sentence), "no `{sentence}` in:\n{text}");
    }
    text
}

#[test]
fn names_each_winner_and_its_lead() {
    let rows = [
        "a,k2,optimal,1,1,1e8,exact",
        "a,k3,optimal,1,2,1e4,exact",
        "b,k2,infeasible,,1,1e6,exact",
        "b,k3,infeasible,,8,1e4,estimate",
        "c,k2,crashed,,0.001,1,exact",
        "c,k3,unbounded,,1,,",
    ];
    let sentences = [
        "k2 is fastest. k3 takes 4.00 times as long as k2 (on 2 problems).",
        "But k2 answered only 2 of 3 problems.",
        "k3 is best conditioned. k2 ends with 1000 times the condition number of k3",
        "Estimated in 1 of 4 runs.",
        "k3 is most reliable, with 3 of 3 problems answered. k2 answered 2.",
        "Only some of the configurations answered c.",
    ];
    assert!(!assert_says(&rows, &sentences).contains("disagree"));
}

#[test]
fn a_tie_has_no_winner() {
    let rows = ["a,k2,optimal,1,0,,", "a,k3,optimal,1,0,,"];
    let sentences = [
        "k2 and k3 tie for fastest",
        "each answered 1 of 1 problem.",
        "No run has both an answer and a measured final condition number.",
    ];
    assert_says(&rows, &sentences);
}

#[test]
fn a_circle_of_wins_has_no_winner() {
    let rows = [
        "a,k1,optimal,1,1,,",
        "a,k2,optimal,1,2,,",
        "b,k2,optimal,1,1,,",
        "b,k3,optimal,1,2,,",
        "c,k3,optimal,1,1,,",
        "c,k1,optimal,1,2,,",
    ];
    assert_says(&rows, &["No configuration is fastest", "the counts above lack 3 runs"]);
}

#[test]
fn a_lone_configuration_wins_nothing() {
    let sentences = ["nothing to compare pdco / k2 / ldl with. Its time is 2.00 s"];
    assert!(!assert_says(&["a,k2,optimal,1,2,10,exact"], &sentences).contains("fastest"));
}

#[test]
fn nothing_solved_has_no_winner() {
    let rows = ["a,k2,overran,,1,10,exact", "a,k3,iteration_limit,,2,20,exact"];
    assert!(!assert_says(&rows, &["No problem was answered."]).contains("fastest"));
}

#[test]
fn digits_beyond_precision_decide_nothing() {
    let rows = ["a,k2,optimal,1,1,1e30,beyond", "a,k3,optimal,1,1,inf,exact"];
    assert_says(&rows, &["tie for best conditioned", "Beyond double precision in 2 of 2 runs"]);
}

#[test]
fn a_skipped_pair_is_listed_once_and_does_not_compete() {
    let rows = ["a,k2,optimal,1,1,,", "a,k3,skipped,,,,", "b,k2,optimal,1,1,,", "b,k3,skipped,,,,"];
    let text = assert_says(&rows, &["pdco / k3 / ldl, on 2 problems: a reason"]);
    assert_eq!(text.matches("k3").count(), 1);
}

#[test]
fn contradictory_answers_are_pointed_out() {
    let rows = [
        "a,k2,optimal,1,1,,",
        "a,k3,infeasible,,1,,",
        "b,k2,optimal,100,1,,",
        "b,k3,optimal,101,1,,",
        "c,k2,optimal,100,1,,",
        "c,k3,optimal,100.00001,1,,",
    ];
    let sentences = [
        "disagree on a: infeasible by k3; optimal by k2.",
        "disagree on b: the objective ranges from 100.00000 by k2 to 101.00000 by k3.",
    ];
    assert!(!assert_says(&rows, &sentences).contains("disagree on c"));
}

#[test]
fn a_later_attempt_replaces_an_earlier_one() {
    assert_says(&["a,k2,crashed,,,,", "a,k2,optimal,1,1,,"], &["answered 1 of 1 problem."]);
}

#[test]
fn answers_to_regularized_problems_are_called_so() {
    let folder = Folder::with_results(&["a,k2,optimal,1,1,,"]);
    assert!(!folder.report().contains("regularized"));
    folder.write("experiment.json", r#"{"settings": {"delta2": 0.01}}"#);
    assert!(folder.report().contains("those of the regularized problems"));
}
