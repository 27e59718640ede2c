//! Experiment folders made for the tests.

use std::fs;
use std::path::PathBuf;

use karush::lab::write_report;
use tempfile::TempDir;

pub const KEY: &str = "problem,algorithm,formulation,backend";

/// Names that would do harm as markup or as paths, or that collide as file names.
pub const AWKWARD_NAMES: [&str; 9] = [
    "<script>document.title='injected'</script>",
    "\"><img src=x onerror=\"document.title='injected'\">",
    "</text></svg><b class=injected>&amp;",
    "../../escaped",
    "/escaped",
    "=1+1",
    "Twin",
    "twin",
    "双子",
];

/// A temporary folder `out` with nothing beside it.
pub struct Folder(pub TempDir);

impl Folder {
    /// Each row is `problem,formulation,status,objective,seconds,condition,condition_kind`.
    pub fn with_results(rows: &[impl AsRef<str>]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        fs::create_dir(folder.path("")).unwrap();
        let mut text = "algorithm,backend,iterations,reason,problem,formulation,status,\
                        objective,seconds,condition,condition_kind\n"
            .to_owned();
        text.extend(rows.iter().map(|row| format!("pdco,ldl,9,a reason,{}\n", row.as_ref())));
        folder.write("results.csv", &text);
        folder
    }

    /// Every awkward name as a problem, run with a plugin and on a machine that have one too.
    /// The times run from 6 to 14, so that they sort differently as text and as numbers.
    pub fn awkward() -> Self {
        let quote = |name: &str| format!("\"'{}\"", name.replace('"', "\"\""));
        let plugin = quote(AWKWARD_NAMES[2]);
        let mut results = vec!["late,k2,crashed,,,,".to_owned()];
        let mut details = format!("{KEY},iteration,condition,eigenvalues\n");
        for (seconds, name) in (6..).zip(AWKWARD_NAMES.map(quote)) {
            results.push(format!("{name},{plugin},optimal,1,{seconds},10,exact"));
            details += &format!("{name},pdco,{plugin},ldl,0,10,-1 10\n");
        }
        let folder = Self::with_results(&results);
        folder.write("iterations.csv", &details);
        folder.write("spectra.csv", &details);
        let record = serde_json::json!({ "machine": { AWKWARD_NAMES[0]: [AWKWARD_NAMES[1]] } });
        folder.write("experiment.json", &record.to_string());
        folder
    }

    pub fn path(&self, file: &str) -> PathBuf {
        self.0.path().join("out").join(file)
    }

    pub fn write(&self, file: &str, text: &str) {
        fs::write(self.path(file), text).unwrap();
    }

    pub fn read(&self, file: &str) -> String {
        fs::read_to_string(self.path(file)).unwrap()
    }

    /// Writes the report and returns the page.
    pub fn report(&self) -> String {
        write_report(&self.path("")).unwrap();
        self.read("report.html")
    }

    /// The content of every figure, each checked to be XML with finite coordinates.
    pub fn figures(&self) -> Vec<String> {
        let files = fs::read_dir(self.path("figures")).unwrap();
        let figures: Vec<_> =
            files.map(|f| fs::read_to_string(f.unwrap().path()).unwrap()).collect();
        for svg in &figures {
            roxmltree::Document::parse(svg).unwrap();
            assert!(!svg.contains("NaN") && !svg.contains("inf"), "{svg}");
        }
        figures
    }
}

/// A seeded sweep of six formulations with 30 iterations each. Its eigenvalues are scattered,
/// which makes for larger figures than the bands of real spectra.
pub fn sweep(problems: usize) -> Folder {
    let mut random = fastrand::Rng::with_seed(7);
    let mut spectrum = |order: usize| {
        let value = |sign: f64| sign * 10f64.powf(16.0 * random.f64() - 8.0);
        let mut values: Vec<_> = [-1.0, 1.0].into_iter().cycle().take(order).map(value).collect();
        values.sort_by(f64::total_cmp);
        values.iter().map(|value| format!("{value:.3e} ")).collect::<String>()
    };
    let pool = [100, 100, 100, 200, 200, 200, 200, 400, 400, 2000].map(&mut spectrum);

    let mut results = Vec::new();
    let mut spectra = format!("{KEY},iteration,eigenvalues\n");
    let mut steps = format!(
        "{KEY},iteration,condition,condition_kind,bound_negative_min,bound_negative_max,\
         bound_positive_min,bound_positive_max,limit_negative_max\n"
    );
    for problem in 0..problems {
        for (name, growth) in
            ["k1", "k2", "k2.5", "k3", "k3s", "k3.5"].iter().zip([9, 12, 4, 7, 17, 6])
        {
            let decades = f64::from(growth) * (0.7 + 0.6 * random.f64());
            let mut last = String::new();
            for iteration in 0..30 {
                let condition =
                    10f64.powf(2.0 + decades * f64::from(iteration) / 29.0 + random.f64());
                let kind = if problem % 2 == 0 { "exact" } else { "estimate" };
                last = format!("{condition:e},{}", if condition > 1e15 { "beyond" } else { kind });
                let bounds = match (*name, iteration) {
                    ("k2.5", 29) => "-2e8,-5e-9,5e-9,2e8,-1e-4",
                    ("k2.5", _) => "-2e8,-5e-9,5e-9,2e8,",
                    _ => ",,,,",
                };
                let key = format!("p{problem},pdco,{name},ldl,{iteration}");
                steps += &format!("{key},{last},{bounds}\n");
                spectra += &format!("{key},{}\n", pool[problem % pool.len()]);
            }
            let status = if random.u8(..100) < growth { "iteration_limit" } else { "optimal" };
            let seconds = 0.01 * (1.0 + decades * random.f64());
            results.push(format!("p{problem},{name},{status},-464.75314,{seconds},{last}"));
        }
    }
    let folder = Folder::with_results(&results);
    folder.write("iterations.csv", &steps);
    folder.write("spectra.csv", &spectra);
    folder
}
