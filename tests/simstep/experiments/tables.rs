//! Each trial's rows are in its table once, and in order.

use std::fs;

use serde::Serialize;
use simstep::prelude::*;
use simstep::{Table, current_trial};

#[derive(Serialize)]
struct Row {
    trial: u64,
    scenario: u32,
}

async fn rows(count: u32) {
    let trial = current_trial().unwrap().number;
    for _ in 0..count {
        hold(1.0).await;
        Table::new("rows").push(Row { trial, scenario: count });
    }
    sim_assert!(trial != 3);
}

fn expected(replications: u64) -> String {
    let trials = (0..2 * replications).filter(|&trial| trial != 3).map(|trial| {
        let count = [2, 700][trial as usize % 2];
        format!("{count},{},{trial},{count}\n", trial / 2).repeat(count)
    });
    "scenario,replication,trial,scenario_\n".to_owned() + &String::from_iter(trials)
}

#[test]
fn whatever_the_threads_and_however_often_a_journal_is_resumed() {
    let folder = tempfile::tempdir().unwrap();
    let (out, journal) = (folder.path().join("out"), folder.path().join("journal"));
    let study = |replications| {
        Experiment::new("rows", [2, 700]).replications(replications).allow_failures()
    };
    let check = |experiment: Experiment<u32>, replications| {
        experiment.tables_to(&out).run(rows).unwrap();
        assert!(fs::read_to_string(out.join("rows.csv")).unwrap() == expected(replications));
        assert_eq!(out.read_dir().unwrap().count(), 1);
    };
    for threads in [1, 7] {
        check(study(9).threads(threads), 9);
    }
    // The first trials of this journal have kept no rows.
    study(3).journal(&journal).run(rows).unwrap();
    for replications in [6, 12, 4] {
        check(study(replications).journal(&journal), replications);
    }
}
