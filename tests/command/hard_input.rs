//! Limits, shortage of memory, and damage to the files that only the command reads.

use super::*;

const TABLE: &str = "size,age,kind\n0,5,plum\n1,7,plum\n3,7,apple\n7,6,apple\n";

#[test]
fn every_command_that_reads_takes_the_limits() {
    let folder = Folder::new();
    folder.write("fruit.csv", TABLE);
    folder.run("svm fruit.csv --save model.json", 0);
    for command in [
        "solve small.mps",
        "convert small.mps copy.mps",
        "svm fruit.csv",
        "predict model.json fruit.csv",
    ] {
        assert_says(&folder.run(&format!("{command} --max-bytes 20"), 2).err, "--max-bytes");
        assert_says(&folder.run(&format!("{command} --max-dimension 1"), 2).err, "--max-dimension");
        folder.run(&format!("{command} --max-bytes 1e4 --max-dimension 3 --max-expansion 9"), 0);
    }
    folder.run("compare small.mps --max-dimension 1 --out results", 0);
    assert_says(&folder.read("results/results.csv"), "--max-dimension");
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_that_outgrows_the_memory_is_bad_input() {
    let folder = Folder::new();
    folder.write("small.aux", &"LC 1 ".repeat(4_000_000));
    let mut shell = Command::new("sh");
    shell.args([
        "-c",
        "ulimit -d 100000; exec \"$0\" solve small.mps",
        env!("CARGO_BIN_EXE_karush"),
    ]);
    let output = shell.current_dir(folder.0.path()).env("RUST_BACKTRACE", "0").output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert_says(&String::from_utf8_lossy(&output.stderr), "small.aux: there is not enough memory");
}

#[test]
fn a_misspelt_key_in_a_plan_is_refused_with_the_nearest() {
    let folder = Folder::new();
    folder.write("plan.toml", "problems = ['small.mps']\n[interior]\nbarier = 'monotone'\n");
    assert_says(
        &folder.run("compare --plan plan.toml --out results", 2).err,
        "Did you mean barrier?",
    );
}

#[test]
fn a_damaged_plan_model_or_option_never_crashes_the_command() {
    let (folder, mut random) = (Folder::new(), fastrand::Rng::with_seed(1));
    folder.write("fruit.csv", TABLE);
    folder.run("svm fruit.csv --save model.json", 0);
    let plan =
        "version = 1\nbackends = ['dense'] # é\nexport = ['last']\n[interior]\nfirst_mu = 1\n";
    let samples = [
        ("predict damaged fruit.csv", folder.read("model.json").replace([' ', '\n'], "")),
        ("compare --plan damaged", plan.into()),
        ("absent -AMPL", "tol=1d-6 max_iter 9 interior.barrier = 'monotone' outlev=0".into()),
    ];
    for (arguments, text) in samples.iter().cycle().take(150) {
        let mut letters: Vec<_> = text.chars().collect();
        let (start, length) = (random.usize(..letters.len() - 1), random.usize(..3));
        letters.splice(
            start..start + length,
            random.choice("0129.-=,'\"[]{}#\né".chars().collect::<Vec<_>>()),
        );
        let damaged = String::from_iter(letters);
        folder.write("damaged", &damaged);
        let output = folder.command(arguments).env("karush_options", &damaged).output().unwrap();
        assert!(matches!(output.status.code(), Some(0 | 2)), "{damaged}\n{output:?}");
    }
}
