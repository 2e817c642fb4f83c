use simstep::prelude::*;

#[simstep::main]
async fn main() {
    let stock = Var::new("stock", 0);
    invariant("stocked", with!(stock, || stock.get() > 0));
}
