//! Arguments and reports.

use std::process::ExitCode;

pub fn run() -> ExitCode {
    todo!()
}
