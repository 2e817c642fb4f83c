//! The figures of things that are dropped during a run.

use simstep::prelude::*;

#[test]
fn things_of_one_name_share_a_row_whether_or_not_they_live() {
    let outcome = Simulation::new(1).run(async {
        let living = Resource::new("desk", 1);
        for busy in [1.0, 3.0] {
            let desk = Resource::new("desk", 2);
            let _turn = desk.acquire().await;
            hold(busy).await;
        }
        living
    });
    let report = outcome.unwrap().report;
    let desk = &report["desk"];
    // Four units of time in use, of 4 × 1 + 1 × 2 + 3 × 2 on offer.
    assert_eq!((desk.instances(), desk.served(), desk.utilization()), (3, 2, Some(4.0 / 12.0)));
}

#[test]
fn countless_names_fold_into_one_row_and_the_main_things_survive() {
    let outcome = Simulation::new(1).run(async {
        let _first = Tally::new("first and unused");
        let mut latecomers = Vec::new();
        for id in 0..20_000 {
            let reply = Tally::new(format!("reply {id}"));
            (0..3).for_each(|_| reply.record(1.0));
            hold(1.0).await;
            if id == 5000 {
                let busy = Tally::new("late and busy");
                (0..100).for_each(|_| busy.record(2.0));
                latecomers.push(Gauge::new("late and quiet", 4.0));
            }
            if id == 9000 {
                latecomers.clear();
            }
        }
    });
    let report = outcome.unwrap().report;
    assert!(report.rows().len() <= 2050, "{} rows", report.rows().len());
    assert_eq!(report["first and unused"].instances(), 1);
    assert_eq!(
        (report["late and busy"].mean(), report["late and quiet"].mean()),
        (Some(2.0), Some(4.0))
    );
    let counted: u64 = report.rows().iter().filter_map(|row| Some(row.summary()?.count())).sum();
    assert_eq!(counted, 3 * 20_000 + 100);
    assert_eq!(report.rows().last().unwrap().name(), "(others)");
    assert!(report.to_string().lines().count() < 220);
}

#[test]
fn all_the_things_of_a_large_model_are_in_its_final_report() {
    let outcome = Simulation::new(1).run(async {
        let _machines = Vec::from_iter((0..5000).map(|id| Resource::new(format!("m{id}"), 1)));
        hold(1.0).await;
    });
    let report = outcome.unwrap().report;
    assert!(report.rows().iter().map(|row| row.name()).eq((0..5000).map(|id| format!("m{id}"))));
}
