//! An emergency department over two weeks: triage, a bed, a doctor, perhaps a blood test. Times in minutes.
//!
//! Its bug: a third spoiled sample is dropped with no reply, so a bed is held for ever.

use simstep::prelude::*;

#[derive(Debug, Clone, Copy)]
struct Patient {
    id: u32,
    acuity: i32,
    needs_blood: bool,
}

#[derive(Debug)]
struct Sample {
    attempt: u32,
    result: Event<bool>,
}

#[derive(Handle)]
struct Ed {
    nurses: Resource,
    beds: Resource,
    doctors: Resource,
    lab: Queue<Sample>,
    to_bed: Tally,
    stay: Tally,
}

async fn use_for(resource: &Resource, minutes: f64) {
    let _turn = resource.acquire().await;
    hold(minutes).await;
}

async fn blood_test(ed: &Ed) -> bool {
    use_for(&ed.nurses, 4.0).await;
    let result = Event::new("result");
    ed.lab.put(Sample { attempt: 1, result: result.clone() }).await;
    result.wait().await.unwrap_or(false)
}

#[process(name = "patient {p.id}", priority = p.acuity)]
async fn patient(p: Patient, ed: &Ed) {
    let arrived = now();
    use_for(&ed.nurses, triangular(3.0, 5.0, 9.0)).await;
    let _bed = ed.beds.acquire().await;
    ed.to_bed.record(now() - arrived);
    use_for(&ed.doctors, triangular(5.0, 12.0, 25.0)).await;
    if p.needs_blood && blood_test(ed).await {
        use_for(&ed.doctors, 8.0).await;
    }
    hold(exponential(45.0)).await;
    ed.stay.record(now() - arrived);
}

#[process]
async fn redraw(sample: Sample, ed: &Ed) {
    use_for(&ed.nurses, 4.0).await;
    ed.lab.put(Sample { attempt: sample.attempt + 1, ..sample }).await;
}

#[process]
async fn technician(ed: &Ed) {
    loop {
        let sample = ed.lab.get().await;
        hold(uniform(10.0, 20.0)).await;
        let spoiled = bernoulli(0.12);
        if !spoiled {
            sample.result.succeed(bernoulli(0.3));
        } else if sample.attempt < 3 {
            spawn(redraw(sample, ed));
        }
    }
}

#[simstep::main]
async fn main() {
    let ed = Ed {
        nurses: Resource::new("nurses", 2),
        beds: Resource::new("beds", 7),
        doctors: Resource::new("doctors", 2),
        lab: Queue::new("lab"),
        to_bed: Tally::new("door to bed"),
        stay: Tally::new("stay"),
    };
    spawn(technician(&ed));
    spawn(technician(&ed));
    let mut id = 0;
    while now() < 14.0 * 24.0 * 60.0 {
        hold(exponential(15.0)).await;
        id += 1;
        let acuity = loaded_dice(&[1.0, 3.0, 6.0]) as i32 + 1;
        spawn(patient(Patient { id, acuity, needs_blood: bernoulli(0.5) }, &ed));
    }
    println!("{}", report());
}
