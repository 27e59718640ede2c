//! What people read.

use karush::Settings;
use serde_json::Value;

use crate::{Folder, SMALL, assert_says};

#[test]
fn the_log_is_aligned_and_the_summary_gives_the_answer() {
    let printed = Folder::new().run("solve diet.mps", 0);
    assert_eq!(printed.err, "");
    assert!(printed.out.starts_with("Problem"));
    let phrases = [
        "diet: minimize a linear objective",
        "6 variables, 4 rows",
        "Status optimal Objective 213.305",
        "lentils 1.473",
        "of its tolerance",
        "factoring",
    ];
    phrases.iter().for_each(|phrase| assert_says(&printed.out, phrase));
    let table = printed.out.split("\n\n").find(|part| part.starts_with("iter")).unwrap();
    let widths: Vec<_> = table.lines().map(|line| line.chars().count()).collect();
    assert!(widths.len() > 3 && widths.iter().all(|&width| width == widths[0]), "{table}");
}

#[test]
fn json_moves_the_log_to_standard_error() {
    let printed = Folder::new().run("solve diet.mps --json", 0);
    assert_eq!(printed.out.lines().count(), 1);
    assert_says(&printed.err, "iter objective primal dual gap");
    assert_says(&printed.err, "Status optimal");
}

#[test]
fn quiet_keeps_only_the_warnings_about_the_file() {
    let folder = Folder::new();
    folder.write("wide.mps", &SMALL.replace("cost 2", "cost 1e-15"));
    assert_says(&folder.run("solve wide.mps", 0).err, "warning: the costs range");
    for (file, status) in [("wide.mps", 0), ("overbooked.mps", 1)] {
        let printed = folder.run(&format!("solve {file} --quiet --output answer.txt"), status);
        assert_eq!(printed.out + &printed.err, "");
    }
    let printed = folder.run("solve odd.mps --quiet", 0);
    assert_eq!(printed.out, "");
    assert_says(&printed.err, "warning: odd.mps, line 12: \"spare\"");
    assert_says(folder.solve("odd.mps", 0)["warnings"][0].as_str().unwrap(), "spare");
}

#[test]
fn a_summary_without_a_solution_says_why() {
    let cases: [(&str, &[&str]); 4] = [
        ("overbooked.mps", &["row joinery ≤ 240", "row seats_ordered ≥ 80", "tables ≥ 20"]),
        ("crossed.mps", &["above its upper limit: variable a ≥ 5 variable a ≤ 3"]),
        ("unbounded.mps", &["Is any point feasible?", "a rises by 1 b rises by 0.5"]),
        ("diet.mps --max-iterations 1", &["not solved: the iteration", "times its tolerance"]),
    ];
    for (arguments, phrases) in cases {
        let printed = Folder::new().run(&format!("solve {arguments}"), 1);
        phrases.iter().for_each(|phrase| assert_says(&printed.out, phrase));
    }
}

#[test]
fn a_long_conflict_is_cut_short_in_the_summary_and_whole_in_the_file() {
    let folder = Folder::new();
    let columns: String = (0..30).map(|j| format!(" x{j} total 1\n")).collect();
    let text = format!("NAME\nROWS\n N cost\n E total\nCOLUMNS\n{columns}RHS\n b total -1\nENDATA");
    folder.write("long.mps", &text);
    let printed = folder.run("solve long.mps --output all.txt", 1);
    assert_says(&printed.out, "these 31 limits cannot hold together: row total = -1");
    assert_says(&printed.out, "and 19 more; --output");
    assert_eq!(folder.read("all.txt").matches("variable-lower").count(), 30);
}

#[test]
fn names_cannot_command_the_terminal() {
    let folder = Folder::new();
    let name = "a\u{1b}[2J\u{9b}\u{7f}";
    let text = folder.read("crossed.mps").replace(" a ", &format!(" {name} "));
    folder.write("names.mps", &text.replace("small", name));
    folder.write("broken.mps", &text.replace("cost 2", name));
    let runs = [("names.mps -o answer.txt", 1), ("names.mps --json", 1), ("broken.mps", 2)];
    for (arguments, status) in runs {
        let printed = folder.run(&format!("solve {arguments}"), status);
        let text = printed.out + &printed.err;
        assert_says(&text, "[2J");
        let text = text + &folder.read("answer.txt");
        assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "{text:?}");
    }
    assert_eq!(folder.solve("names.mps", 1)["conflicts"][0]["name"], name);
}

#[test]
fn the_version_is_printed() {
    let version = format!("karush {}\n", env!("CARGO_PKG_VERSION"));
    for flag in ["-v", "-V", "--version"] {
        assert_eq!(Folder::new().run(flag, 0).out, version);
    }
}

#[test]
fn help_and_manual_give_every_setting_with_its_true_default() {
    let help = Folder::new().run("solve --help", 0).out;
    let manual = include_str!("../../docs/command-line.md");
    for (key, default) in serde_json::to_value(Settings::default()).unwrap().as_object().unwrap() {
        // These collect the values of a flag that is repeated, and start empty.
        if let "plugins" | "options" = &key[..] {
            let flag = format!("--{}", key.trim_end_matches('s'));
            assert!(help.contains(&flag) && manual.contains(&format!("| `{flag} ")), "{flag}");
            continue;
        }
        // A table of settings has no flags.
        if default.is_object() {
            assert_says(manual, &format!("`[{key}]`"));
            continue;
        }
        let flag = format!("--{}", key.replace('_', "-"));
        let (_, entry) = help.split_once(&format!("{flag} <")).expect(&flag);
        let row = manual.lines().find(|line| line.contains(&format!("| `{key}` |"))).expect(key);
        let default = match default {
            Value::Null => continue,
            Value::Bool(is_on) => if *is_on { "on" } else { "off" }.into(),
            other => other.to_string().trim_end_matches(".0").to_owned(),
        };
        assert_says(entry.split_inclusive(']').next().unwrap(), &format!("[default: {default}]"));
        assert_says(row, &format!("| {default} |"));
    }
}

#[test]
fn completions_and_the_manual_page_know_the_subcommands_and_their_flags() {
    let folder = Folder::new();
    for shell in ["bash", "fish", "zsh"] {
        let script = folder.run(&format!("completions {shell}"), 0).out;
        assert!(script.contains("check-plugin") && script.contains("time-limit"), "{shell}");
    }
    let page = folder.run("manual", 0).out;
    assert!(page.contains(".TH karush 1") && page.contains(".SH \"karush solve\""));
    assert!(page.contains(r"\-\-time\-limit"));
}
