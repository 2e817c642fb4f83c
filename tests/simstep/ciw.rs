//! Rosters and preemption, compared with Ciw. See tests/oracle/README.md.

use serde_json::Value;
use simstep::prelude::*;
use simstep::{Roster, ShiftEnd};

use crate::support::simulate;

async fn ends(model: Value) -> Vec<f64> {
    let number = |value: &Value| value.as_f64().unwrap();
    let rule = model["rule"].as_str().unwrap();
    let resource = match model["shifts"].as_array() {
        Some(shifts) => {
            let shifts: Vec<_> = shifts
                .iter()
                .map(|shift| (number(&shift[0]), number(&shift[1]) as usize))
                .collect();
            let end = if rule == "handover" { ShiftEnd::Handover } else { ShiftEnd::Preempt };
            Resource::rostered("staff", Roster::repeating(number(&model["period"]), &shifts), end)
        }
        None => Resource::new("staff", number(&model["capacity"]) as usize),
    };
    let start = |job: &Value| {
        let request = resource.acquire().priority(number(&job["priority"]) as i32);
        let work = match rule {
            "resume" => request.preempt().work(number(&job["work"])),
            "restart" => request.preempt().work(number(&job["work"])).restart(),
            _ => request.work(number(&job["work"])),
        };
        let arrival = hold(number(&job["at"]));
        spawn(async {
            arrival.await;
            work.await;
            now()
        })
    };
    all_of(model["jobs"].as_array().unwrap().iter().map(start)).await
}

#[test]
fn every_job_ends_as_in_ciw() {
    let sample = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/oracle/rosters.jsonl");
    let text =
        std::fs::read_to_string(std::env::var("CIW_MODELS").unwrap_or(sample.into())).unwrap();
    for line in text.lines() {
        let model: Value = serde_json::from_str(line).unwrap();
        let expected: Vec<_> =
            model["ends"].as_array().unwrap().iter().map(|end| end.as_f64().unwrap()).collect();
        assert_eq!(simulate(ends(model.clone())), expected, "seed {}", model["seed"]);
    }
    assert!(!text.is_empty());
    println!("{} models agree", text.lines().count());
}
