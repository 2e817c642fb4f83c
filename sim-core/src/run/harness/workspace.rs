//! What the layout of cargo's folders says about the running program.

use std::fs;
use std::path::{Path, PathBuf};

/// A program that still lies where cargo built it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Built {
    /// The folder of its profile, such as `target/release`.
    pub profile_dir: PathBuf,
    pub kind: TargetKind,
    /// The name of its file, without the hash that a test has.
    pub name: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TargetKind {
    Binaries,
    Examples,
    /// Tests and benchmarks.
    Deps,
}

impl Built {
    pub fn locate(program: &Path) -> Option<Self> {
        let folder = program.parent()?;
        let (kind, profile_dir) = match folder.file_name()?.to_str()? {
            _ if folder.join("deps").is_dir() => (TargetKind::Binaries, folder),
            "examples" => (TargetKind::Examples, folder.parent()?),
            "deps" => (TargetKind::Deps, folder.parent()?),
            _ => return None,
        };
        let name = program.file_stem()?.to_str()?;
        let is_hash = |hash: &str| hash.len() == 16 && hash.chars().all(|c| c.is_ascii_hexdigit());
        let name = name.rsplit_once('-').filter(|(_, hash)| is_hash(hash)).map_or(name, |n| n.0);
        let built = Self { profile_dir: profile_dir.into(), kind, name: name.into() };
        profile_dir.join("deps").is_dir().then_some(built)
    }
}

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

/// Whether the package in `manifest_dir` has a library of this name.
pub(super) fn is_library(manifest_dir: &Path, package: &str, crate_name: &str) -> bool {
    let manifest = fs::read_to_string(manifest_dir.join("Cargo.toml")).unwrap_or_default();
    let section = manifest.lines().map(str::trim).skip_while(|&line| line != "[lib]").skip(1);
    let renamed = section.take_while(|line| !line.starts_with('[')).find_map(|line| {
        let (key, value) = line.split_once('=')?;
        value.split(['"', '\'']).nth(1).filter(|_| key.trim() == "name")
    });
    renamed.unwrap_or(package).replace('-', "_") == crate_name
        && (manifest.contains("[lib]") || manifest_dir.join("src/lib.rs").is_file())
}
