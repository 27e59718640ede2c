use karush_formats::ErrorKind;

use super::*;

#[track_caller]
fn refused(text: &str, line: usize, words: &str) {
    let error = mps::parse(text.as_bytes()).unwrap_err();
    assert!(error.line == Some(line) && error.to_string().contains(words), "{error}");
}

#[test]
fn the_message_names_the_file_the_line_the_text_and_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("my model.mps");
    let missing = mps::read(&path).unwrap_err();
    assert_eq!(missing.kind(), ErrorKind::Io(std::io::ErrorKind::NotFound));
    assert_eq!(missing.path.as_ref(), Some(&path));
    std::fs::write(&path, small(" y hihg 1")).unwrap();
    let expected = format!("{}, line 9: there is no row named \"hihg\"", path.display());
    assert_eq!(mps::read(&path).unwrap_err().to_string(), expected);
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    for end in 0..WORKSHOP.trim_end().len() {
        assert!(mps::parse(&WORKSHOP.as_bytes()[..end]).is_err(), "cut at {end}");
    }
    refused(&WORKSHOP.replace("ENDATA\n", ""), 27, "without ENDATA");
    assert_eq!(mps::parse(b" \n").unwrap_err().reason(), "the file is empty");
}

#[test]
fn spaces_in_names_beside_a_number_too_wide_for_its_place_are_blamed() {
    let columns = "    x 0       cost              1.71038843741633  c 1              0.64925";
    let text = format!("ROWS\n N  cost\n L  c 1\nCOLUMNS\n{columns}\nENDATA\n");
    refused(&text, 5, "fixed form, since line 3 does not fit free form");
}

#[test]
fn nan_is_refused_everywhere() {
    for line in ["\n y low", "RHS\n b low", "RANGES\n b low", "BOUNDS\n UP b x", "QMATRIX\n x x"] {
        refused(&small(&format!("{line} NaN")), 10, "expected a number, found \"NaN\"");
    }
}

#[test]
fn infinity_is_refused_unless_it_is_a_bound_on_its_own_side() {
    for line in ["\n y low inf", "\n y cost -1e999", "RHS\n b cost inf", "QUADOBJ\n x x inf"] {
        refused(&small(line), 10, "only a bound can be infinite");
    }
    for line in ["RHS\n b low inf", "BOUNDS\n UP b x -1e30", "BOUNDS\n FX b x 1e20"] {
        refused(&small(line), 10, "only on its own side");
    }
    refused(&small("RHS\n b high inf\nRANGES\n b high inf"), 12, "finite right-hand side");
}

#[test]
fn malformed_lines_are_quoted() {
    refused(&small(" y low 1,5"), 9, "\"1,5\"");
    refused(&small(" y low 1 high"), 9, "\"y low 1 high\"");
    refused(&small(" y low 1 cost 2 high 3"), 9, "one or two pairs");
    refused(&small(" m 'MARKER' 'INTBEG'"), 9, "'INTBEG'");
    refused(&small("BOUNDS\n XX b x 1"), 10, "a bound type");
    refused(&small("BOUNDS\n UP b x"), 10, "a column and a value");
    refused(&small("QUADOBJ\n x 1"), 10, "two columns and a value");
    refused(&small("OBJSENSE\n BIGGEST"), 10, "MIN or MAX");
    refused("ROWS\n X r", 2, "a row type");
    refused(&"long ".repeat(1000), 1, "…");
}

#[test]
fn unknown_and_repeated_names_are_refused() {
    refused(&small("RHS\n b nowhere 1"), 10, "no row named \"nowhere\"");
    refused(&small(" y low 1 *high 2"), 9, "no row named \"*high\"");
    refused("ROWS\n N r\n L r", 3, "already a row named \"r\"");
    refused(&format!("OBJNAME low\n{}", small("")), 1, "no N row named \"low\"");
}

#[test]
fn unknown_missing_and_misplaced_sections_are_refused() {
    refused(&small("BOUNDZ\n UP b x 1"), 9, "\"BOUNDZ\"");
    refused(&small("BOUNDS UP b x 1"), 9, "alone on its line");
    refused("NAME\nENDATA", 2, "a ROWS section");
    refused("ROWS\nENDATA", 2, "a COLUMNS section");
    refused("Minimize\n x + y", 1, "MPS section");
    refused(&small("OBJNAME other"), 9, "before ROWS");
    refused(&(small("") + "NAME\nQUADOBJ\n x x 1\nENDATA"), 12, "after ENDATA");
}

#[test]
fn what_a_quadratic_program_cannot_hold_is_refused_by_name() {
    for (text, feature) in [
        ("QCMATRIX low\n x x 1", "a quadratic constraint"),
        ("QSECTION low\n x x 1", "a quadratic constraint"),
        ("CSECTION cone 0 QUAD\n x", "a conic constraint"),
        ("SOS\n S1 SOS s 1", "special ordered sets"),
        (" S2 s 'MARKER' 'SOSORG'", "special ordered sets"),
        ("INDICATORS\n IF low x 1", "indicator constraints"),
    ] {
        refused(&small(text), 9, feature);
    }
    refused(&small("BOUNDS\n SI b x 4"), 10, "semi-integer");
}

#[test]
fn a_full_matrix_must_be_symmetric() {
    refused(&small("QMATRIX\n x y 1\n y x 2"), 11, "is 2.0 and its mirror is 1.0");
    refused(&small("QMATRIX\n x y 1"), 10, "not symmetric");
    refused(&small("QUADOBJ\n x y 1\n y x 2"), 11, "not symmetric");
    refused(&small(" z low 1\nQUADOBJ\n x y 1\n y x 1\n x z 1"), 13, "not symmetric");
    refused(&small("QUADOBJ\n x x 1\nQMATRIX\n y y 1"), 12, "all of Q");
}

#[test]
fn the_form_that_gets_further_gives_the_error() {
    let spaced = WORKSHOP.replace("wood", "o ak");
    refused(&spaced.replace("0.125", "0.1.5"), 26, "\"0.1.5\"");
}
