//! A stoplight whose `on` state nests red, green and yellow, and cars that wait for green.
//!
//! Times are in seconds.

use simstep::prelude::*;

struct Stoplight;

#[state_machine]
impl Stoplight {
    #[state]
    async fn on(&self) -> StoplightState {
        Colours.run(ColoursState::Red).within(590.0).await;
        Off
    }

    #[state]
    async fn off(&self) -> StoplightState {
        hold(110.0).await;
        On
    }
}

struct Colours;

#[state_machine]
impl Colours {
    #[state]
    async fn red(&self) -> ColoursState {
        hold(30.0).await;
        Green
    }

    #[state]
    async fn green(&self) -> ColoursState {
        hold(25.0).await;
        Yellow
    }

    #[state]
    async fn yellow(&self) -> ColoursState {
        hold(5.0).await;
        Red
    }
}

#[process]
async fn car(light: &ProcessRef, waits: &Tally) {
    let arrived = now();
    when(|| light.is_in("on/green")).await;
    waits.record(now() - arrived);
}

/// Runs the junction for `seconds`.
#[process]
pub async fn junction(seconds: f64) {
    let light = spawn(Stoplight.start(StoplightState::On)).process();
    let waits = Tally::new("wait");
    spawn(
        #[process(name = "road")]
        async {
            loop {
                hold(exponential(12.0)).await;
                spawn(car(&light, &waits));
            }
        },
    );
    hold(seconds).await;
}

#[simstep::main]
async fn main() {
    junction(3600.0).await;
    println!("{}", report());
}
