use karush_core::problem::{Sense, VariableKind};

use super::*;

#[test]
fn every_section_reaches_the_problem() {
    let problem = clean(WORKSHOP);
    assert_eq!((problem.name(), problem.sense()), ("workshop", Sense::Maximize));
    assert_eq!((problem.linear(), problem.constant()), (&[30.0, 80.0, 0.0][..], -250.0));
    let matrix = [(0, 0, 2.5), (1, 0, 1.0), (2, 0, 4.0), (0, 1, 9.0), (2, 2, -1.0)];
    assert_eq!(entries(problem.constraints()), matrix);
    assert_eq!(entries(problem.quadratic()), [(0, 0, -0.5), (0, 1, 0.125), (1, 1, -2.0)]);
    assert_eq!(pairs(problem.row_bounds()), [(-INF, 400.0), (10.0, 60.0), (0.0, 0.0)]);
    assert_eq!(pairs(problem.bounds()), [(0.0, INF), (0.0, 25.0), (-INF, INF)]);
    assert_eq!([0, 1, 2].map(|j| problem.kind(j) == VariableKind::Integer), [false, true, false]);
    assert_eq!([problem.variable_name(2), problem.row_name(1)], ["spares", "orders"]);
}

#[test]
fn layout_and_letter_case_do_not_matter() {
    let respaced = |indent: &str, gap: &str| -> String {
        let words = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(gap);
        WORKSHOP.lines().map(|line| format!("{indent}{}\n\n", words(line))).collect()
    };
    let texts = [respaced("", " "), respaced("\t", "\t"), WORKSHOP.to_lowercase()];
    for text in texts.into_iter().chain([WORKSHOP.replace('\'', "")]) {
        assert_eq!(clean(&text), clean(WORKSHOP), "{text}");
    }
}

#[test]
fn fixed_form_has_spaces_in_names() {
    let text = WORKSHOP.replace("chairs", "ch a 1").replace("wood", "o  k");
    let problem = clean(&text.replace("shop ", "s h p"));
    assert_eq!([problem.variable_name(0), problem.row_name(0)], ["ch a 1", "o  k"]);
    assert_eq!(problem.constraints(), clean(WORKSHOP).constraints());
    assert_eq!(pairs(problem.bounds()), pairs(clean(WORKSHOP).bounds()));
}

#[test]
fn fixed_form_continues_a_column_whose_name_is_blank() {
    let text = WORKSHOP.replace("chairs    orders", "          orders").replace("limits", "      ");
    assert_eq!(clean(&text), clean(WORKSHOP));
}

#[test]
fn set_names_may_be_omitted() {
    let problem = clean(&small("RHS\n low 1 high 9\nRANGES\n low 2\nBOUNDS\n FR x\n BV y 1"));
    assert_eq!(pairs(problem.row_bounds()), [(1.0, 3.0), (-INF, 9.0)]);
    assert_eq!(pairs(problem.bounds()), [(-INF, INF), (0.0, 1.0)]);
}

#[test]
fn names_may_be_numbers_or_keywords() {
    let problem = clean(
        "ROWS\n E 1\n E 2\nCOLUMNS\n 1 1 5\nRHS 2 6\n SOS 1 7\n\
         RHS\n 1 2 8\nBOUNDS\n FR 1 1\n UP 1 RHS 9\nENDATA",
    );
    assert_eq!(entries(problem.constraints()), [(0, 0, 5.0), (1, 1, 6.0), (0, 2, 7.0)]);
    assert_eq!(pairs(problem.row_bounds()), [(0.0, 0.0), (8.0, 8.0)]);
    assert_eq!(pairs(problem.bounds()), [(-INF, INF), (0.0, 9.0), (0.0, INF)]);
}

#[test]
fn numbers_have_several_spellings() {
    let spellings = [("1.5D2", 150.0), ("25d-2", 0.25), ("+.5", 0.5), ("7.", 7.0), ("9e19", 9e19)];
    let infinite = ["inf", "+Infinity", "1e20", "1E+999"].map(|text| (text, INF));
    for (text, value) in spellings.into_iter().chain(infinite) {
        let problem = clean(&small(&format!("RHS\n b high {text}\nBOUNDS\n UP b x {text}")));
        assert_eq!([problem.row_bounds().upper[1], problem.bounds().upper[0]], [value; 2]);
    }
}

#[test]
fn trailing_comments_are_dropped() {
    for comment in [" $ only 2 are left", " *note"] {
        let text = WORKSHOP.replace('\n', &format!("{comment}\n")).replacen(comment, "", 1);
        assert_eq!(clean(&text), clean(WORKSHOP));
    }
    assert_eq!(clean(&small(" y low 1 $ 5")), clean(&small(" y low 1")));
}

#[test]
fn names_may_start_like_comments() {
    let text = WORKSHOP.replace("wood", "*").replace("orders", "$o").replace("spares", "*s");
    let (problem, plain) = (clean(&text), clean(WORKSHOP));
    assert_eq!(problem.constraints(), plain.constraints());
    assert_eq!(pairs(problem.row_bounds()), pairs(plain.row_bounds()));
    assert_eq!(pairs(problem.bounds()), pairs(plain.bounds()));
}

#[test]
fn the_sense_has_several_spellings() {
    for sense in ["OBJSENSE MAX", "OBJSENSE\nMAXIMIZE", "objsens\n  maximise"] {
        assert_eq!(clean(&small(sense)).sense(), Sense::Maximize);
    }
    assert_eq!(clean(&small("OBJSENSE\n MIN")).sense(), Sense::Minimize);
}

#[test]
fn a_sense_comment_counts_only_without_objsense() {
    assert_eq!(warned(&small("*SENSE:Maximize"), 9, "OBJSENSE").sense(), Sense::Maximize);
    assert_eq!(clean(&small("*SENSE:Maximize\nOBJSENSE MIN")).sense(), Sense::Minimize);
    assert_eq!(clean(&small("*SENSE:Minimize")).sense(), Sense::Minimize);
}

#[test]
fn one_n_row_is_the_objective_and_the_rest_are_left_out() {
    let text = "ROWS\n N a\n N b\nCOLUMNS\n x a 1 b 2\nRHS\n r a 3 b 4\nQSECTION b\n x x 5\nENDATA";
    let first = warned(text, 3, "\"b\" is an N row");
    assert_eq!((first.linear()[0], first.constant(), first.row_count()), (1.0, -3.0, 0));
    assert_eq!(entries(first.quadratic()), []);
    let named = warned(&format!("OBJNAME\n b\n{text}"), 4, "\"a\" is an N row");
    assert_eq!((named.linear()[0], named.constant()), (2.0, -4.0));
    assert_eq!(entries(named.quadratic()), [(0, 0, 5.0)]);
}

#[test]
fn the_sign_of_a_range_matters_only_on_an_equality() {
    let cases = [("E", 2, 5, 7), ("E", -2, 3, 5), ("L", -2, 3, 5), ("G", -2, 5, 7), ("L", 0, 5, 5)];
    for (kind, range, lower, upper) in cases {
        let text = format!("ROWS\n {kind} r\nCOLUMNS\nRANGES\n s r {range}\nRHS\n s r 5\nENDATA");
        assert_eq!(pairs(clean(&text).row_bounds()), [(lower.into(), upper.into())]);
    }
    warned(&small("RANGES\n s cost 1"), 10, "range is ignored");
}

#[test]
fn each_bound_type_has_its_effect() {
    use VariableKind::*;
    for (line, limits, kind) in [
        ("UP b x 4", (0.0, 4.0), Continuous),
        ("LO b x -4", (-4.0, INF), Continuous),
        ("FX b x -4", (-4.0, -4.0), Continuous),
        ("FR b x", (-INF, INF), Continuous),
        ("MI b x 0", (-INF, INF), Continuous),
        ("PL b x", (0.0, INF), Continuous),
        ("BV b x 7", (0.0, 1.0), Integer),
        ("LI b x 2", (2.0, INF), Integer),
        ("UI b x 1e30", (0.0, INF), Integer),
        ("SC b x 4\n LO b x 2", (2.0, 4.0), SemiContinuous),
        ("UP b x -4\n MI b x", (-INF, -4.0), Continuous),
    ] {
        let problem = clean(&small(&format!("BOUNDS\n {line}")));
        assert_eq!((pairs(problem.bounds())[0], problem.kind(0)), (limits, kind), "{line}");
    }
}

#[test]
fn a_negative_upper_bound_keeps_the_lower_one() {
    let problem = warned(&small("BOUNDS\n UP b x -4"), 10, "negative upper bound");
    assert_eq!(pairs(problem.bounds())[0], (0.0, -4.0));
}

#[test]
fn a_marked_column_is_binary_until_it_has_a_bound() {
    let marked = |rest| small(&format!(" m 'MARKER' 'INTORG'\n z low 1\nBOUNDS\n{rest}"));
    assert_eq!(pairs(warned(&marked(""), 10, "binary").bounds())[2], (0.0, 1.0));
    assert_eq!(pairs(clean(&marked(" LO b z 3")).bounds())[2], (3.0, INF));
    let semi = warned(&marked(" SC b z 3"), 12, "both integer and semi-continuous");
    assert_eq!(semi.kind(2), VariableKind::SemiContinuous);
}

#[test]
fn further_sets_are_ignored_with_one_folded_warning() {
    let text =
        small("RHS\n a low 1\n b high 2\nRANGES\n a low 3\n b high 4\nBOUNDS\n UP a x 5\n FR b y");
    let problem = warned(&text, 11, "and 2 more like it");
    assert_eq!(pairs(problem.row_bounds()), [(1.0, 4.0), (-INF, 0.0)]);
    assert_eq!(pairs(problem.bounds()), [(0.0, 5.0), (0.0, INF)]);
}

#[test]
fn the_first_of_two_values_counts() {
    for (first, second) in [
        ("", " y high 9"),
        (" y cost 4", " y cost 9"),
        ("RHS\n b low 4", " b low 9"),
        ("RHS\n b cost 4", " b cost 9"),
        ("RANGES\n b low 4", " b low 9"),
        ("BOUNDS\n UP b x 4", " FX b x 9"),
        ("OBJSENSE MAX", "OBJSENSE MIN"),
    ] {
        let line = 9 + first.split('\n').count();
        let problem = warned(&small(&format!("{first}\n{second}")), line, "the first one counts");
        assert_eq!(problem, clean(&small(first)));
    }
}

#[test]
fn a_column_may_resume() {
    let problem = warned(&small(" x high 4\n y low 5"), 9, "resumes");
    assert_eq!(
        entries(problem.constraints()),
        [(0, 0, 2.0), (1, 0, 4.0), (0, 1, 5.0), (1, 1, 3.0)]
    );
    let repeated = model(&small(" x low 9"));
    assert_eq!((repeated.problem, repeated.warnings.len()), (clean(&small("")), 2));
}

#[test]
fn a_column_may_first_appear_in_a_later_section() {
    let problem = warned(&small("BOUNDS\n UP b z 4\nQUADOBJ\n w z 2"), 10, "not in COLUMNS");
    assert_eq!(pairs(problem.bounds())[2..], [(0.0, 4.0), (0.0, INF)]);
    assert_eq!(entries(problem.quadratic()), [(2, 3, 2.0)]);
}

#[test]
fn all_quadratic_sections_give_the_same_matrix() {
    let upper = clean(&small("QUADOBJ\n x x 4\n x y 1"));
    assert_eq!(entries(upper.quadratic()), [(0, 0, 4.0), (0, 1, 1.0)]);
    for text in
        ["QUADOBJ\n y x 1\n x x 4", "QSECTION cost\n x x 4 y 1", "QMATRIX\n x x 4 y 1\n y x 1"]
    {
        assert_eq!(clean(&small(text)), upper);
    }
    assert_eq!(warned(&small("QUADOBJ\n x x 4 y 1\n y x 1"), 11, "both triangles"), upper);
    assert_eq!(warned(&small("QUADOBJ\n x x 3 y 1\n x x 1"), 11, "are added"), upper);
}

#[test]
fn empty_parts_are_allowed() {
    let nothing = clean("NAME\nROWS\nCOLUMNS\nRHS\nSOS\nENDATA");
    assert_eq!((nothing.name(), nothing.variable_count(), nothing.row_count()), ("", 0, 0));
}

#[test]
fn notes_after_the_end_are_ignored() {
    assert_eq!(warned(&(small("") + "PRIORITIES\nx 2"), 11, "follows ENDATA"), clean(&small("")));
}
