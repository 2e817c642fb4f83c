use simstep::prelude::*;

#[simstep::main]
async fn main() {
    let alarm: Event<u32> = Event::new("alarm");
    first_of! {
        Some(code) = alarm.wait() => println!("{code}"),
        _ = hold(2.0) => {}
    }
}
