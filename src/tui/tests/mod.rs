//! Tests of the rendered screen.
