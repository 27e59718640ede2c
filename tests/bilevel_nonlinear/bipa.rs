use crate::colson::*;
use crate::*;
use karush::bilevel::nonlinear::BipaSettings;
#[test]
fn survey() {
    let all = [
        ("shimishi", shim_ishi_bard(), -12.0),
        ("savard", savard(), -18.4),
        ("aiyo", aiyoshi_shimizu(), 0.0),
        ("bard1", bard_1(0.0), 17.0),
        ("bard2", bard_2(), -6600.0),
        ("bard3", bard_3([0.0, 2.0]), -12.6787),
        ("bard3b", bard_3([1.5, 0.2]), -12.6787),
        ("dempe", dempe(), 28.25),
        ("ds0", de_silva(2.0, 0.0), -1.0),
        ("ds1", de_silva(2.0, 1.0), -1.0),
        ("fl0", de_silva(3.0, 0.0), -2.25),
        ("fl1", de_silva(3.0, 1.0), -2.25),
        ("sa5", shimizu_aiyoshi(5.0), 100.0),
        ("sa12", shimizu_aiyoshi(12.0), 100.0),
        ("b1", bipa_1(), 230.2732),
        ("b2", bard_1(1.0), 17.0),
        ("b3", bipa_3(), 2.0),
        ("b4", bipa_4(), 88.7863),
        ("b5", bipa_5(), 2.7498),
        ("o0", outrata(0.0), 3.2077),
        ("o10", outrata(10.0), 3.2077),
        ("ndp1", network_design(100.0, [-0.7, 0.0, -0.999, 0.0, -0.7]), 299.728),
        ("ndp2", network_design(1.0, [-0.999, 18.0, 5.0, 18.0, -0.999]), 142.897),
        ("t1", toll_1(), -7.0),
        ("t2", toll_2(1.0), -9.0),
        ("t3", toll_2(10.0), -24.0),
        ("t4", toll_4(), -8.0),
        ("t5", toll_5(), -5.0),
    ];
    for (name, problem, best) in all {
        for published in [false, true] {
            let mut settings = Settings::default();
            settings.algorithm = Some(karush::Algorithm::Bipa);
            if published {
                settings.bipa = BipaSettings::published();
                settings.max_iterations = 50;
            }
            let mut steps = vec![];
            let s = Solver::new(settings)
                .solve_nonlinear_observed(&problem, &mut |s| steps.push(s.clone()));
            match s {
                Ok(s) => println!(
                    "{name} {published} best {best} {} {:?} it {} gap {:?} {:.2?} {:?}",
                    s.status,
                    s.objective,
                    s.nodes,
                    s.followers.first().map(|f| f.gap),
                    s.time,
                    s.notes
                ),
                Err(e) => println!("{name} {e}"),
            }
            if std::env::var("SHOW").is_ok_and(|v| v.split(',').any(|v| v == name)) {
                steps.iter().take(50).for_each(|s| {
                    println!(
                        "   {} {} {:?} {:?} {:.3e} {}",
                        s.number, s.objective, s.followers, s.ratio, s.radius, s.is_accepted
                    )
                });
            }
        }
    }
}
