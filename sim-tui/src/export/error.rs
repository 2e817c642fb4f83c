//! Which end of an export failed.

use std::io;

use crate::replay;

#[derive(Debug, thiserror::Error)]
pub enum ExportError {
    #[error(transparent)]
    Read(#[from] replay::Error),
    #[error(transparent)]
    Write(#[from] io::Error),
}
