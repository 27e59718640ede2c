//! Sound plugins, through the command.

use serde_json::json;

use super::*;

fn folder_with_plugins() -> Folder {
    let folder = Folder::new();
    folder.copy(rust_plugin("skyline"), "study/skyline.so");
    folder.copy(rust_plugin("k2_condensed"), "condensed.so");
    folder
}

#[test]
fn flags_and_a_settings_file_both_load_and_the_log_says_what() {
    let folder = folder_with_plugins();
    folder.write("study/run.toml", "plugins = ['skyline.so']\nbackend = 'skyline'");
    let flags = "--plugin condensed.so --plugin ./study/skyline.so --formulation k2-condensed";
    let printed =
        folder.run(&format!("solve model.qps --json --settings study/run.toml {flags}"), 0);
    assert_says(&printed.err, "Plugin study/skyline.so: backend skyline");
    assert_says(&printed.err, "Plugin condensed.so: formulation k2-condensed");
    assert_eq!(printed.json()["formulation"], "k2-condensed");
    assert_eq!(printed.json()["backend"], "skyline");
}

#[test]
fn a_bare_name_is_not_searched_for() {
    let folder = folder_with_plugins();
    let mut command = folder.command("list --plugin skyline.so");
    assert_says(run(command.env("LD_LIBRARY_PATH", folder.path("study")), 2).err, "No such file");
}

#[test]
fn an_option_in_a_flag_overrides_the_file_and_a_bad_one_is_refused() {
    let folder = Folder::new();
    folder.compile("plugins/c-lu/lu.c", &[], "lu.so");
    folder.write("run.toml", "plugins = ['lu.so']\nbackend = 'c-lu'\noptions.c-lu.max_order = 1");
    let solve = |flags, status| {
        folder.run(&format!("solve model.qps --settings run.toml {flags}"), status).err
    };
    assert_says(solve("", 2), "but max_order is 1");
    solve("--option C-LU.max_order=99", 0);
    assert_says(solve("--option c-lu.max_order=many", 2), "its one option is max_order");
    assert_says(solve("--option c-lv.max_order=9", 2), "Did you mean c-lu?");
    assert_says(solve("--option k2.5.size=1.5", 2), "k2.5 refuses the option size = \"1.5\"");
    assert_says(solve("--option max_order=9", 2), "expected PART.KEY=VALUE");
    assert_says(solve("--output lu.so", 2), "it is an input file");
}

#[test]
fn the_list_shows_declared_properties_and_the_pairs_that_follow() {
    let folder = folder_with_plugins();
    let list = folder.run("list --plugin study/skyline.so --plugin condensed.so --json", 0).json();
    let last = |key: &str| list[key].as_array().unwrap().last().unwrap().clone();
    assert_eq!(last("formulations")["class"], "quasi-definite");
    assert_eq!(last("formulations")["matrix_free"], false);
    assert_eq!(last("backends")["accepts"], "quasi-definite");
    assert_eq!(last("backends")["needs_entries"], true);

    let mut row = vec!["skyline"];
    for pair in list["pairs"].as_array().unwrap().iter().filter(|pair| pair["backend"] == "skyline")
    {
        let (name, works) = (pair["formulation"].as_str().unwrap(), pair["compatible"] == true);
        let flags = "--plugin study/skyline.so --plugin condensed.so --backend skyline";
        let arguments = format!("solve model.qps {flags} --formulation {name}");
        let printed = folder.run(&arguments, if works { 0 } else { 2 });
        assert_says(printed.err, pair["reason"].as_str().unwrap_or(""));
        assert_eq!((works, &pair["inertia"]), (pair["reason"].is_null(), &json!(false)));
        row.push(if works { "yes" } else { "-" });
    }
    assert!(row.contains(&"yes") && row.contains(&"-"));
    let text = folder.run("list --plugin study/skyline.so --plugin condensed.so", 0).out;
    assert_says(text, &row.join(" "));
}

#[test]
fn a_plugin_finishes_once_after_its_objects_however_the_command_ends() {
    let folder = Folder::new();
    folder.compile("tests/plugins/unreduced.c", &["CHANGE=plugin.finish = report_finish"], "c.so");
    folder.compile("plugins/c-lu/lu.c", &[], "lu.so");
    let cases = [
        ("solve model.qps --plugin c.so --plugin lu.so --formulation c-unreduced", 0),
        ("solve missing.qps --plugin c.so", 2),
        ("solve model.qps --plugin c.so --plugin missing.so", 2),
        ("list --plugin c.so", 0),
    ];
    for (arguments, status) in cases {
        let printed = folder.run(arguments, status);
        assert_eq!(printed.err.matches("finished with").count(), 1, "{arguments}");
        assert_says(printed.err, "finished with 0 objects");
    }
}

#[test]
fn a_process_that_has_served_prints_and_writes_nothing() {
    let folder = Folder::new();
    let change = "CHANGE=plugin.start = serve; plugin.finish = report_finish";
    folder.compile("tests/plugins/unreduced.c", &[change], "c.so");
    for command in ["solve model.qps --output answer.txt --plugin", "list --plugin", "check-plugin"]
    {
        let printed = folder.run(&format!("{command} c.so"), 0);
        assert_eq!(printed.out + &printed.err, "");
    }
    assert!(!folder.path("answer.txt").exists());
}
