use simstep::prelude::*;

#[simstep::main]
async fn main() {
    spawn(#[process(using(till))] async {});
}
