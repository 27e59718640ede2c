//! `.nl` models, through `solve`, `compare` and the AMPL protocol.

use std::f64::consts::PI;

use super::*;

const HEIGHT: f64 = 1000.0 / (25.0 * PI);

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("can.nl", include_str!("../../examples/models/can.nl"));
    folder.write("can.col", include_str!("../../examples/models/can.col"));
    folder.write("can.row", include_str!("../../examples/models/can.row"));
    folder
}

#[test]
fn a_model_is_solved_locally_and_saved_under_its_names() {
    let folder = folder();
    let result = folder.solve("can.nl --output can.csv", 0);
    assert_near(&result["x"], &[5.0, HEIGHT]);
    assert_near(&result["y"], &[0.4]);
    assert_near(&result["z"], &[20.0 * PI - 80.0, 0.0]);
    assert_eq!((&result["global"], &result["algorithm"]), (&false.into(), &"interior".into()));
    assert!(result["evaluations"]["hessian"].as_u64().unwrap() > 0);
    let saved = folder.read("can.csv");
    let volume = saved.lines().find_map(|line| line.strip_prefix("row,volume,")).unwrap();
    assert!((volume.split(',').next().unwrap().parse::<f64>().unwrap() - 1000.0).abs() < 1e-4);
    assert_says(&folder.run("solve can.nl", 0).out, "Status optimal, locally");
}

#[test]
fn a_locally_infeasible_model_names_its_row() {
    let folder = folder();
    folder.write("can.nl", &folder.read("can.nl").replace("0 0 5\n2 0", "0 0 5\n0 0 10"));
    let printed = folder.run("solve can.nl", 1).out;
    assert_says(&printed, "locally infeasible");
    assert_says(&printed, "these limits are missed: row volume = 1000");
}

#[test]
fn formulations_are_compared_on_a_model() {
    let folder = folder();
    folder.run("compare can.nl --formulations k2,k2.5,k3.5,k3 --condition --out results", 0);
    let results = folder.read("results/results.csv");
    assert_eq!(
        results
            .lines()
            .filter(|line| line.contains(",interior,") && line.contains("optimal"))
            .count(),
        3
    );
    assert!(results.contains("inertia"), "{results}");
    let iterations = folder.read("results/iterations.csv");
    let mut table = csv::Reader::from_reader(iterations.as_bytes());
    let column = table.headers().unwrap().iter().position(|name| name == "condition").unwrap();
    let conditions: Vec<_> =
        table.records().filter_map(|row| row.unwrap()[column].parse::<f64>().ok()).collect();
    assert!(conditions.len() > 9 && conditions.iter().all(|&condition| condition >= 1.0));
}

#[test]
fn a_solution_does_not_replace_the_models_names() {
    let folder = folder();
    for names in ["can.col", "can.row"] {
        folder.write(names, "kept\n");
        assert_says(&folder.run(&format!("solve can.nl -o {names}"), 2).err, "it is an input file");
        assert_eq!(folder.read(names), "kept\n");
    }
}

fn result_code(folder: &Folder) -> String {
    folder.read("can.sol").lines().find_map(|line| line.strip_prefix("objno 0 ")).unwrap().into()
}

#[test]
fn ampl_gets_a_solution_file_for_a_stub_with_or_without_its_extension() {
    let folder = folder();
    for stub in ["can", "can.nl"] {
        folder.write("can.sol", "");
        let printed = folder.run(&format!("{stub} -AMPL print_level=0 tol=1d-9"), 0);
        assert_eq!((printed.out, printed.err), (String::new(), String::new()));
        assert_eq!(result_code(&folder), "0");
        assert!(folder.read("can.sol").contains("ipopt_zU_out"));
    }
}

#[test]
fn ampl_options_come_from_the_environment_and_then_the_arguments() {
    let folder = folder();
    let run = |arguments: &str| {
        let mut command = folder.command(&format!("can -AMPL {arguments}"));
        let output = command
            .env("karush_options", "max_iter 1 interior.barrier = 'monotone' max_soc=5 nu_init=1")
            .output()
            .unwrap();
        assert!(output.status.success());
        String::from_utf8(output.stderr).unwrap()
    };
    assert_says(&run(""), "max_soc is not one of Karush's, and is ignored");
    assert_eq!(result_code(&folder), "400");
    run("max_iterations=90");
    assert_eq!(result_code(&folder), "0");
}

#[test]
fn a_bad_ampl_option_is_refused_by_name() {
    let folder = folder();
    for (option, words) in [
        ("tol=small", "the option tol=small"),
        ("max_itr=5", "no option named \"max_itr\". Did you mean max_iter?"),
        ("interor.first_mu=1", "Did you mean interior.first_mu?"),
        ("interior.frist_mu=1", "Did you mean first_mu?"),
        ("max_bytes=1e2", "longer than the limit of 100 bytes"),
        ("max_iter", "max_iter has no value"),
        ("hessian_approximation=bfgs", "must be exact or limited-memory"),
        ("mu_init=-1", "interior.first_mu is -1.0"),
    ] {
        assert_says(&folder.run(&format!("can -AMPL {option}"), 2).err, words);
    }
}
