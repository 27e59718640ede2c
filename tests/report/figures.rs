//! The figures show the data, stay small and stay in their folder.

use std::fs;

use crate::folder::{AWKWARD_NAMES, Folder, KEY, sweep};

/// The points of the first line in a colour.
fn line(svg: &str, colour: &str) -> Vec<[f64; 2]> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let path = document.descendants().find(|node| node.attribute("stroke") == Some(colour));
    let numbers = path.unwrap().attribute("d").unwrap()[1..].split(' ');
    numbers.map(|word| word.parse().unwrap()).collect::<Vec<f64>>().as_chunks().0.to_vec()
}

/// Where a label of the horizontal axis stands.
fn tick(svg: &str, label: &str) -> f64 {
    let document = roxmltree::Document::parse(svg).unwrap();
    let text = document.descendants().find(|node| node.text() == Some(label));
    text.unwrap().attribute("x").unwrap().parse().unwrap()
}

#[test]
fn a_profile_steps_at_the_ratio_and_never_counts_a_failure() {
    let folder = Folder::with_results(&[
        "a,k2,optimal,1,1,,",
        "a,k3,optimal,1,3,,",
        "b,k2,optimal,1,5,,",
        "b,k3,crashed,,1,,",
    ]);
    folder.report();
    let svg = folder.read("figures/profile-time.svg");
    let (k2, k3) = (line(&svg, "#0072b2"), line(&svg, "#d55e00"));
    let (all, none) = (k2[0][1], k3[0][1]);
    assert!(all < none && k2.iter().all(|point| point[1] == all));
    assert_eq!(k3[..2], [[tick(&svg, "1"), none], [tick(&svg, "3"), none]]);
    assert!((k3.last().unwrap()[1] - (all + none) / 2.0).abs() < 0.2);
}

#[test]
fn doubtful_conditions_and_bounds_are_marked_only_where_they_occur() {
    let folder = sweep(2);
    folder.report();
    let has = |file: &str, label| folder.read(&format!("figures/{file}.svg")).contains(label);
    assert!(has("condition-p1", "estimates<") && !has("condition-p0", "estimates<"));
    assert!(has("condition-p1", ">beyond double precision<"));
    for theorem in [">Theorem 1<", ">Theorem 2<"] {
        assert!(has("spectrum-p0-pdco-k2.5-ldl", theorem));
        assert!(!has("spectrum-p0-pdco-k2-ldl", theorem));
    }
}

#[test]
fn a_hundred_problems_with_spectra_fit_in_ten_megabytes() {
    let page = sweep(100).report();
    assert_eq!(page.matches("<figure>").count(), 3 + 100 * 7);
    assert!(page.len() < 10_000_000, "{} bytes", page.len());
}

#[test]
fn names_stay_text_and_each_figure_gets_its_own_file() {
    let folder = Folder::awkward();
    assert_eq!(folder.report().matches("<script>").count(), 1);
    let figures = folder.figures();
    assert_eq!(figures.len(), 3 + 2 * AWKWARD_NAMES.len());
    for name in AWKWARD_NAMES {
        let is_titled = |svg: &String| {
            let document = roxmltree::Document::parse(svg).unwrap();
            document.descendants().any(|node| node.is_text() && node.text() == Some(name))
        };
        assert!(figures.iter().any(is_titled), "{name}");
    }
    assert_eq!(fs::read_dir(folder.0.path()).unwrap().count(), 1);
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 6);
}

#[test]
fn extreme_numbers_and_names_give_sound_figures() {
    let numbers = ["", "NaN", "inf", "-inf", "0", "-1", "1", "5e-324", "1.7e308", "-1.7e308"];
    let mut random = fastrand::Rng::with_seed(3);
    let mut pick = || numbers[random.usize(..numbers.len())];
    let mut results = Vec::new();
    let mut steps = format!("{KEY},iteration,condition,bound_positive_min,eigenvalues\n");
    for problem in 0..20 {
        let name = format!("\u{1}\u{ffff}{}{problem}", "long".repeat(100));
        for formulation in ["k2", "k3"] {
            results.push(format!("{name},{formulation},optimal,{},{},{},", pick(), pick(), pick()));
            let key = format!("{name},pdco,{formulation},ldl,{}", u32::MAX * (problem % 2));
            steps += &format!("{key},{},{},{} {}\n", pick(), pick(), pick(), pick());
        }
    }
    let folder = Folder::with_results(&results);
    folder.write("iterations.csv", &steps);
    folder.write("spectra.csv", &steps);
    assert!(!folder.report().contains("NaN"));
    assert!(folder.figures().len() > 30);
}
