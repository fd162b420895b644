//! Answers written out, as JSON for programs and as aligned text for people.

mod answer;
pub mod arma;
pub mod explanation;
mod histogram;
mod json;
pub mod learning;
mod series;
mod style;
mod text;
mod tree;

pub use answer::{Answer, Method, engine_title};
pub use json::{JsonWriter, write_json};
pub use series::write_slice_line;
pub use style::{Align, Ink, Style, Table, bar, count};
pub use text::{write_events, write_text};
pub use tree::write_tree;
