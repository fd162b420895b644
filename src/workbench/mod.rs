//! The open model, its findings, the timeline and background jobs. It knows no terminal.
