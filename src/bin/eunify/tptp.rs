//! Decides TPTP problems.

use std::path::PathBuf;
use std::process::ExitCode;

use eunify::Settings;

pub fn run(_files: &[PathBuf], _settings: Settings) -> ExitCode {
    crate::text::report("eunify: --tptp is not supported");
    ExitCode::from(crate::USAGE_ERROR)
}
