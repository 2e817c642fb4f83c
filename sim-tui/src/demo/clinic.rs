//! A day at a clinic, in minutes. Emergencies take doctors away from other patients.

use simstep::prelude::*;

log_flags! {
    const COMPLAINTS = 1 << 0;
    const LAB = 1 << 1;
}

#[derive(Handle)]
struct Rooms {
    doctors: Resource,
    samples: Queue<u32>,
    inside: Gauge,
    stay: Tally,
}

#[process(name = "patient#{id}")]
async fn patient(id: u32, rooms: &Rooms) {
    let arrived = now();
    rooms.inside.add(1.0);
    let patience = uniform(20.0, 45.0).round();
    watch!(patience);
    match rooms.doctors.acquire().within(patience).await {
        Some(_doctor) => consult(id, rooms).await,
        None => log!(COMPLAINTS, "I have waited {patience} minutes; I am leaving"),
    }
    rooms.inside.add(-1.0);
    rooms.stay.record(now() - arrived);
}

#[process]
async fn consult(id: u32, rooms: &Rooms) {
    let minutes = triangular(8.0, 14.0, 30.0).round();
    watch!(minutes);
    if hold(minutes).interruptible().await.is_err() {
        log!(COMPLAINTS, "my doctor was called away");
    } else if bernoulli(0.6) {
        rooms.samples.put(id).await;
    }
}

#[process]
async fn emergency(doctors: &Resource) {
    let _doctor = doctors.acquire().priority(-1).preempt().await;
    hold(uniform(15.0, 40.0)).await;
}

struct Analyser {
    samples: Queue<u32>,
    reagent: Container<u64>,
}

#[state_machine]
impl Analyser {
    #[state]
    async fn idle(&self) -> AnalyserState {
        let patient = self.samples.get().await;
        Testing { patient }
    }

    #[state]
    async fn testing(&self, patient: u32) -> AnalyserState {
        self.reagent.get(2).await;
        hold(exponential(11.0)).await;
        log!(LAB, "the result for patient {patient} is ready");
        Idle
    }
}

#[process(name = "clinic")]
pub(super) async fn clinic() {
    let rooms = Rooms {
        doctors: Resource::new("doctors", 3),
        samples: Queue::new("samples").show_items(),
        inside: Gauge::new("inside", 0.0),
        stay: Tally::new("stay"),
    };
    let reagent = Container::new("reagent", 24, 24);
    let analyser = Analyser { samples: rooms.samples.clone(), reagent: reagent.clone() };
    spawn(analyser.start(AnalyserState::Idle).named("analyser"));
    spawn(
        #[process(name = "door", with(rooms))]
        async {
            for id in 1.. {
                hold(exponential(6.5)).await;
                spawn(patient(id, &rooms));
            }
        },
    );
    spawn(
        #[process(name = "ambulance", with(rooms))]
        async {
            loop {
                hold(exponential(70.0)).await;
                spawn(emergency(&rooms.doctors));
            }
        },
    );
    spawn(
        #[process(name = "stores", with(reagent))]
        async {
            loop {
                when(|| reagent.level() < 6).await;
                hold(45.0).await;
                reagent.put(18).await;
            }
        },
    );
    hold(600.0).await;
}
