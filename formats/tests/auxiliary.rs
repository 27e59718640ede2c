//! The aux file, in each dialect and with each slip.

use std::fs;

use karush_core::bilevel::{BilevelProblem, Follower, Objective};
use karush_core::problem::{QuadraticProgram, VariableKind};
use karush_formats::{auxiliary, mps};

const MODEL: &str = "NAME small
ROWS
 L cap
 L f1
 N obj
 G f2
COLUMNS
 y obj -1 f1 1
 y f2 2
 x obj 2 cap 1
 x f1 1
RHS
 rhs cap 4 f1 5
BOUNDS
 UP b y 6
 UP b x 7
ENDATA";

const INDEXED: &str = "N 1\nM 2\nLC 0\nLR 1\nLR 2\nLO -3\nOS 1\n";
const NAMED: &str = "@NUMVARS\n1\n@NUMCONSTRS\n2\n@VARSBEGIN\ny -3\n@VARSEND\n\
                     @CONSTRSBEGIN\nf1\nf2\n@CONSTRSEND\n@NAME\nN M and more\n@MPS\nsmall.mps\n";

fn model() -> QuadraticProgram {
    mps::parse(MODEL.as_bytes()).unwrap().problem
}

fn parsed(text: &str) -> BilevelProblem {
    auxiliary::parse(text.as_bytes(), &model()).unwrap().problem
}

fn follower(objective: Objective) -> [Follower; 1] {
    [Follower::new([0], [1, 2], [objective])]
}

#[test]
fn every_dialect_states_the_same_split() {
    let dialects = [
        INDEXED.into(),
        NAMED.into(),
        INDEXED.trim_end().to_lowercase(),
        format!("{NAMED}@objsense min").to_lowercase(),
        format!("\u{feff}{}", NAMED.replace('\n', "\r\n")),
        NAMED.replace("CONSTRS", "CONSTR"),
        format!("# a comment\n{NAMED}@OBJSENSE\nMIN\n# another"),
        "N 1 M 2\tLC y LR f1 LR f2 LO -3.\n".into(),
        "N 1 M 2 @VARSBEGIN y -3 OS 1 @CONSTSBEGIN f1 f2\n".into(),
        format!("@NAME\n{}", NAMED.replace("@MPS", "@LP")),
    ];
    for text in dialects {
        assert_eq!(parsed(&text).followers(), follower(Objective::minimize([(0, -3.0)])), "{text}");
    }
    for text in [INDEXED.replace("OS 1", "OS -1"), format!("{NAMED}@OBJSENSE MAX")] {
        assert_eq!(parsed(&text).followers(), follower(Objective::maximize([(0, -3.0)])), "{text}");
    }
}

#[test]
fn what_others_read_differently_earns_a_warning() {
    let levels = auxiliary::parse(format!("{NAMED}@OBJESENSE MAX").as_bytes(), &model()).unwrap();
    assert_eq!(levels.problem.followers(), follower(Objective::maximize([(0, -3.0)])));
    assert_eq!(levels.warnings[0].line, 16);

    let numbered = QuadraticProgram::builder(2).variable_names(["1", "2"]).build().unwrap();
    let levels = auxiliary::parse(b"N 1 M 0 LC 1 LO 1 OS 1", &numbered).unwrap();
    assert!(levels.warnings[0].to_string().contains("is read as an index"));

    for (old, new, words) in [("OS", "os", "as if in capitals"), ("OS 1", "", "with no OS")] {
        let file = auxiliary::parse(INDEXED.replace(old, new).as_bytes(), &model()).unwrap();
        assert!(file.warnings[0].to_string().contains(words));
    }
}

#[test]
fn each_slip_is_refused_with_its_line() {
    let cases = [
        (INDEXED.replace("LR 2", "LR 3"), "line 5: the value \"3\" cannot be used: no such index"),
        (
            INDEXED.replace("LC 0", "LC -1"),
            "line 3: the value \"-1\" cannot be used: no such index",
        ),
        (INDEXED.replace("LR 2", "LR 1"), "line 5: the value \"1\" cannot be used: it is given"),
        (INDEXED.replace("LR 2\n", ""), "line 2: expected as many follower rows"),
        (INDEXED.replace("LO -3\n", ""), "line 1: expected as many follower costs"),
        (INDEXED.replace("LO -3", "LO nan"), "line 6: expected a finite number"),
        (INDEXED.replace("OS 1", "OS 0"), "line 7: expected 1 or MIN"),
        (INDEXED.replace("OS 1", "SO -1"), "line 7: expected N, M, LC"),
        (INDEXED.replace("\nOS 1\n", ""), "line 6: the last line, \"LO -3\", has no line end"),
        (INDEXED.replace("OS 1", "OS"), "line 7: the file ends without"),
        (INDEXED.replace("N 1", "N 1.5"), "line 1: expected a count"),
        (format!("{INDEXED}OS -1"), "line 8: the value \"OS\" cannot be used: it repeats"),
        (format!("{INDEXED}IC 1 IC 1\n"), "without IB"),
        (format!("{INDEXED}IC 1 IB 1\n"), "line 8: expected one IC for each column"),
        (NAMED.replace("y -3", "z -3"), "line 6: there is no column named \"z\""),
        (NAMED.replace("y -3", "y"), "line 6: the value \"y\" cannot be used: no cost"),
        (NAMED.replace("f2", "obj"), "line 10: there is no constraint row named \"obj\""),
        (NAMED.replace("f2", "f2 cap"), "line 4: expected as many follower rows"),
        (NAMED.replace("@CONSTRSBEGIN", "@CONSTRAINTS"), "line 8: expected N, M, LC"),
        ("N 0 M 0".into(), "the follower needs a variable"),
        ("# nothing".into(), "empty"),
    ];
    for (text, expected) in cases {
        let message = auxiliary::parse(text.as_bytes(), &model()).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn the_interdiction_shorthand_builds_the_leader() {
    let problem = parsed("N 2 M 5 LC 2 LC 3 LR 1 LR 2 LR 3 LR 4 LR 5 LO -1 LO 2 IC 8 IC 9 IB 10\n");
    let (joint, terms) = (problem.joint(), |row| problem.terms(row).collect::<Vec<_>>());
    assert_eq!(joint.linear(), [0.0, 0.0, 1.0, -2.0]);
    assert_eq!(
        (joint.kind(1), joint.bounds().upper),
        (VariableKind::Integer, &[1.0, 1.0, 6.0, 7.0][..])
    );
    assert_eq!(joint.row_bounds().upper, [10.0, 4.0, 5.0, f64::INFINITY, 6.0, 7.0]);
    assert_eq!((terms(0), terms(5)), (vec![(0, 8.0), (1, 9.0)], vec![(1, 7.0), (3, 1.0)]));
    assert_eq!(terms(2), [(2, 1.0), (3, 1.0)]);
}

#[test]
fn a_written_file_is_found_beside_its_model_and_reads_back() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    fs::write(path("p.1.txt"), "n is the number of plants").unwrap();
    assert_eq!(auxiliary::beside(path("p.1.mps.gz")), None);
    auxiliary::write(&parsed(&INDEXED.replace("OS 1", "OS -1")), path("p.1.aux")).unwrap();
    let found = auxiliary::beside(path("p.1.mps.gz")).unwrap();
    let problem = auxiliary::read(found, &model()).unwrap().problem;
    assert_eq!(problem.followers(), follower(Objective::minimize([(0, 3.0)])));
}
