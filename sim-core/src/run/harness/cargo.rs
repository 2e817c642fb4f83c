//! Which of cargo's targets the running program is.
//!
//! Cargo is asked. Of its folders, only what it documents is relied on: the first is the profile's,
//! examples are in `examples`, and the file of a test or a benchmark ends in a hash.

use std::collections::{BTreeMap, BTreeSet};
use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex, PoisonError};

use super::workspace;
use crate::util::cargo::{Metadata, Package};

/// What the macros register of the package that they are compiled in.
#[derive(Debug)]
pub struct Features {
    /// `CARGO_PKG_NAME`.
    pub package: &'static str,
    /// The features that are on.
    pub enabled: &'static [&'static str],
}
inventory::collect!(Features);

/// What the macro of a `main` or a test knows of the crate that it is in.
#[derive(Clone, Copy)]
pub(super) struct Hint<'a> {
    pub manifest_dir: &'a str,
    pub crate_name: &'a str,
    pub is_binary: bool,
    pub file: &'a str,
}

/// A program that still lies where cargo built it.
pub(super) struct Built {
    pub package: String,
    pub manifest_dir: PathBuf,
    /// The options that choose its target.
    pub target: Vec<String>,
    /// The options that give its features, as far as the macros have told them.
    pub features: Vec<String>,
    /// The name of its profile's folder.
    pub profile: String,
    pub target_dir: PathBuf,
}

pub(super) fn program() -> PathBuf {
    env::current_exe().unwrap_or_else(|_| env::args_os().next().unwrap_or_default().into())
}

/// The name of the program's file, and whether that has the hash of a test or a benchmark.
pub(super) fn program_name() -> (String, bool) {
    let stem = program().file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let is_hash = |hash: &str| hash.len() == 16 && hash.chars().all(|c| c.is_ascii_hexdigit());
    match stem.rsplit_once('-') {
        Some((name, hash)) if is_hash(hash) => (name.into(), true),
        _ => (stem, false),
    }
}

pub(super) fn is_doctest() -> bool {
    program_name().0 == "rust_out"
}

impl Built {
    pub fn locate(hint: Option<Hint<'_>>) -> Option<Self> {
        // A `main` may be in a library, and the program in another package or workspace.
        let own = hint.map(|hint| PathBuf::from(hint.manifest_dir));
        let running = env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from);
        let hint = hint.filter(|hint| is_same(hint.crate_name, &program_name().0));
        let folders = if hint.is_some() { [own, running] } else { [running, own] };
        // A program that is started by hand is told of no package.
        let near = env::current_dir().ok().and_then(|here| workspace::root(&here));
        folders
            .into_iter()
            .chain([near])
            .flatten()
            .find_map(|folder| Self::in_workspace_of(&folder, hint))
    }

    fn in_workspace_of(folder: &Path, hint: Option<Hint<'_>>) -> Option<Self> {
        let ((name, is_hashed), metadata) = (program_name(), metadata(folder)?);
        let program = program().canonicalize().ok()?;
        let known = [&metadata.target_directory].into_iter().chain(&metadata.build_directory);
        let known = known
            .filter_map(|root| root.canonicalize().ok())
            .find(|root| program.starts_with(root));
        // Cargo was given `--target-dir`, or is configured for another folder than this.
        let marked = program.ancestors().find(|root| root.join(".rustc_info.json").is_file());
        let (root, target_dir) = match (known, marked) {
            (Some(known), marked)
                if marked.is_none_or(|it| !it.starts_with(&known) || it == known) =>
            {
                (known, metadata.target_directory.clone())
            }
            (_, marked) => (marked?.to_owned(), marked?.to_owned()),
        };
        let mut folders = program
            .parent()?
            .strip_prefix(&root)
            .ok()?
            .iter()
            .filter_map(|it| it.to_str())
            .peekable();
        folders.next_if(|it| it.matches('-').count() >= 2 && it.contains(env::consts::ARCH));
        let profile = folders.next()?.to_owned();
        let kinds: &[&str] = match (is_hashed, &Vec::from_iter(folders)[..]) {
            (_, ["examples"]) => &["example"],
            (true, _) => &["test", "lib", "bin", "bench", "example"],
            (false, []) => &["bin"],
            (false, _) => return None,
        };

        let targets = metadata
            .packages
            .iter()
            .flat_map(|it| it.targets.iter().map(move |target| (it, target)));
        let fitting =
            targets.filter(|(_, it)| is_same(&it.name, &name) && kinds.contains(&it.kind()));
        let (package, target) = fitting.min_by_key(|(package, target)| {
            // An integration test, a binary and the library may all have one name.
            let is_near = |hint: Hint<'_>| {
                let folder = target.src_path.parent().unwrap_or(&target.src_path);
                Path::new(hint.file)
                    .ancestors()
                    .any(|it| it.file_name().is_some() && folder.ends_with(it))
            };
            (
                package.manifest_path.parent() != Some(folder),
                !hint.is_some_and(is_near),
                hint.is_some_and(|hint| hint.is_binary != (target.kind() == "bin")),
                kinds.iter().position(|&kind| kind == target.kind()),
            )
        })?;
        let named = (target.kind() != "lib").then(|| target.name.clone());
        Some(Self {
            package: package.name.clone(),
            manifest_dir: package.manifest_path.parent()?.into(),
            target: [format!("--{}", target.kind())].into_iter().chain(named).collect(),
            features: feature_options(package),
            profile,
            target_dir,
        })
    }
}

/// The folder in which cargo builds the package in `folder`.
pub(super) fn target_dir(folder: &Path) -> Option<PathBuf> {
    Some(metadata(folder)?.target_directory.clone())
}

/// In the name of a crate, a hyphen is an underscore.
fn is_same(a: &str, b: &str) -> bool {
    a.replace('-', "_") == b.replace('-', "_")
}

fn feature_options(package: &Package) -> Vec<String> {
    let Some(told) = inventory::iter::<Features>.into_iter().find(|it| it.package == package.name)
    else {
        return Vec::new();
    };
    let lacks_default =
        package.features.contains_key("default") && !told.enabled.contains(&"default");
    let (mut implied, mut unread) =
        (BTreeSet::new(), Vec::from_iter((!lacks_default).then_some("default")));
    while let Some(feature) = unread.pop() {
        if implied.insert(feature) {
            unread.extend(package.features.get(feature).into_iter().flatten().map(String::as_str));
        }
    }
    let asked = Vec::from_iter(told.enabled.iter().copied().filter(|it| !implied.contains(it)));
    let asked = (!asked.is_empty()).then(|| format!("--features={}", asked.join(",")));
    lacks_default.then(|| "--no-default-features".into()).into_iter().chain(asked).collect()
}

/// Asks once for each package, and only when a command or a trace's folder is needed.
fn metadata(folder: &Path) -> Option<Arc<Metadata>> {
    static ANSWERS: Mutex<BTreeMap<PathBuf, Option<Arc<Metadata>>>> = Mutex::new(BTreeMap::new());
    let ask = || {
        let manifest = Some(folder.join("Cargo.toml")).filter(|it| it.is_file())?;
        let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
        cargo.args(["metadata", "--no-deps", "--offline", "--format-version=1", "--manifest-path"]);
        let output = cargo.arg(manifest).stdin(Stdio::null()).output().ok()?;
        serde_json::from_slice(&output.stdout).ok().map(Arc::new)
    };
    let mut answers = ANSWERS.lock().unwrap_or_else(PoisonError::into_inner);
    answers.entry(folder.into()).or_insert_with(ask).clone()
}
