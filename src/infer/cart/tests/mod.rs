mod against_enumeration;
mod against_tables;
mod enumeration;
mod hard_cases;
mod stepping;

#[track_caller]
fn assert_close(got: f64, expected: f64) {
    assert!((got - expected).abs() <= 1e-9 * expected.abs().max(1.0), "{got} is not {expected}");
}
