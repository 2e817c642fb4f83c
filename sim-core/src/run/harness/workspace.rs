//! Which workspace a folder lies in.

use std::fs;
use std::path::{Path, PathBuf};

/// The folder of the workspace that `folder` lies in, or else of its package.
pub(super) fn root(folder: &Path) -> Option<PathBuf> {
    let folder = folder.canonicalize().ok()?;
    let mut package = None;
    for ancestor in folder.ancestors() {
        let Ok(manifest) = fs::read_to_string(ancestor.join("Cargo.toml")) else { continue };
        if manifest.lines().any(|line| line.trim_start().starts_with("[workspace")) {
            return Some(ancestor.into());
        }
        package = package.or(Some(ancestor));
    }
    package.map(Path::to_path_buf)
}
