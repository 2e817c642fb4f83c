#[simstep::test(runs = 10)]
async fn it_works() {}

fn main() {}
