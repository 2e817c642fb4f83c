//! No macro embeds this file, so a trace reads it from the disk.

pub async fn carry(load: &mut Vec<f64>) {
    simstep::hold(0.5).await;
    load.clear();
}
