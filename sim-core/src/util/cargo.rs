//! The part of `cargo metadata` that a model and the command read. The names are cargo's.

#![allow(missing_docs)]

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Deserialize;

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub struct Metadata {
    pub packages: Vec<Package>,
    /// The ids of the packages that cargo would build from the current folder.
    pub workspace_default_members: Vec<String>,
    pub workspace_root: PathBuf,
    pub target_directory: PathBuf,
    pub build_directory: Option<PathBuf>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub struct Package {
    pub id: String,
    pub name: String,
    pub manifest_path: PathBuf,
    pub default_run: Option<String>,
    pub targets: Vec<Target>,
    pub features: BTreeMap<String, Vec<String>>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub struct Target {
    pub name: String,
    kind: Vec<String>,
    pub src_path: PathBuf,
    #[serde(rename = "required-features")]
    pub required_features: Vec<String>,
}

impl Target {
    /// `example`, `bin`, `test`, `bench` or `lib`, as cargo's options have it.
    pub fn kind(&self) -> &str {
        match self.kind.first().map_or("", String::as_str) {
            kind if kind.ends_with("lib") || kind == "proc-macro" => "lib",
            kind => kind,
        }
    }
}
