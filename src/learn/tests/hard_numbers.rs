//! Cases with a closed form, chosen to break careless statistics.

use super::gradients::assert_exact;
use super::*;

fn derivatives(network: &Arc<Network>, data: &Data, node: usize) -> Vec<Option<f64>> {
    let options = Options { samples: 40_000, ..Options::default() };
    let leaves = gradient(network, data, &options).unwrap().leaves;
    leaves[node].parameters.iter().map(|parameter| parameter.derivative).collect()
}

#[test]
fn a_vector_that_is_split_on_counts_whichever_component_is_missing() {
    let split = r#"Discrete(name: "b", states: ["lo", "hi"], dist: Split(on: "v.y", at: [0], then: [Probs([0.9, 0.1]), Probs([0.2, 0.8])]))"#;
    let vector = |covariance: &str| {
        network(&format!(
            r#"nodes: [Vector(name: "v", components: ["x", "y"], dist: MultiNormal(mean: [0, 0.3], covariance: {covariance})), {split}]"#
        ))
    };
    let related = vector("[[1, 0.5], [0.5, 1]]");
    assert_exact(&related, &rows(&related, "v.x=1 b=hi; v.x=-2 b=lo"), 1e-6);
    // With no covariance the mean of each component feels its own findings alone.
    let apart = vector("[[2, 0], [0, 1]]");
    let slopes = derivatives(&apart, &rows(&apart, "v.y=1.3 b=hi; b=hi"), 0);
    assert_close(&[slopes[0].unwrap(), slopes[2].unwrap()], &[0.0, 0.0], 0.02);
}

#[test]
fn heavy_tails_and_poles_match_finite_differences_when_only_a_band_is_seen() {
    for leaf in ["LogNormal(mu: 0, sigma: 3)", "Gamma(shape: 0.01, rate: 0.02)", "Beta(alpha: 2, beta: 0.1)"]
    {
        let network = network(&format!(
            r#"nodes: [Continuous(name: "x", dist: {leaf}), Discrete(name: "b", states: ["lo", "mid", "hi"], fixed: ["all"],
                dist: Split(on: "x", at: [0.5, 0.9], then: [Probs([1, 0, 0]), Probs([0, 1, 0]), Probs([0, 0, 1])]))]"#
        ));
        assert_exact(&network, &rows(&network, "b=lo; b=mid; b=hi; b=hi"), 1e-6);
    }
}

#[test]
fn a_tiny_variance_between_hidden_variables_has_its_derivative_or_none() {
    let slope = |variance: f64| {
        let network = network(&format!(
            r#"nodes: [Continuous(name: "x", dist: Normal(mean: 0, variance: 1)),
                Continuous(name: "z", dist: Linear(weights: {{"x": 1}}, variance: {variance:e})),
                Continuous(name: "y", dist: Linear(weights: {{"z": 1}}, variance: 1))]"#
        ));
        derivatives(&network, &rows(&network, "y=2"), 1)[2]
    };
    // y has variance v = 2, and the derivative is (y² / v - 1) / 2v.
    assert_close(&[1e-6, 1e-8, 1e-10].map(|variance| slope(variance).unwrap()), &[0.25; 3], 1e-5);
    assert_eq!(slope(1e-20), None);
}

#[test]
fn the_bounds_of_a_sampled_uniform_have_a_gradient_and_move_outwards() {
    let network = network(
        r#"nodes: [Continuous(name: "x", dist: Uniform(min: 2, max: 4)),
            Continuous(name: "y", fixed: ["all"], dist: Linear(weights: {"x": 1}, variance: 1))]"#,
    );
    // p(y) = (Φ(y - min) - Φ(y - max)) / (max - min).
    let slopes: Vec<f64> = derivatives(&network, &rows(&network, "y=4"), 0).into_iter().flatten().collect();
    assert_close(&slopes, &[0.387, 0.336], 0.08);
    let bounds =
        values(&fit_by(Method::Em, &network, &rows(&network, "y=-1; y=0.5; y=2; y=3; y=4; y=5.5; y=7")));
    assert!(bounds[0] < 0.0 && bounds[1] > 6.0, "{bounds:?}");
}

#[test]
fn a_softmax_that_starts_sure_and_wrong_reaches_the_same_fit() {
    let fitted = |weight: f64| {
        let network = network(&format!(
            r#"nodes: [Continuous(name: "a", fixed: ["all"], dist: Normal(mean: 0, sd: 1e8)),
                Discrete(name: "k", states: ["p", "q", "r"], dist: Softmax({{
                    "q": Score(weights: {{"a": {weight}}}), "r": Score(weights: {{"a": {}}})}}))]"#,
            2.0 * weight
        ));
        let data =
            rows(&network, "a=1e8 k=p; a=2e8 k=q; a=-1e8 k=q; a=-2e8 k=p; a=5e7 k=r; a=-6e7 k=r; a=3e8 k=p");
        let fit = fit_by(Method::Em, &network, &data);
        assert!(fit.stop == Stop::Converged && fit.warnings.is_empty());
        fit.log_likelihood
    };
    assert_close(&[fitted(1.0)], &[fitted(0.0)], 1e-7);
}

#[test]
fn far_parents_are_told_apart_without_an_intercept_unless_they_are_collinear() {
    let network = network(
        r#"nodes: [Continuous(name: "a", fixed: ["all"], dist: Normal(mean: 1e7, sd: 1)),
            Continuous(name: "b", fixed: ["all"], dist: Normal(mean: 1e7, sd: 1)),
            Continuous(name: "y", fixed: ["intercept", "variance"], dist: Linear(weights: {"a": 0.5, "b": 0.5}, variance: 1))]"#,
    );
    let fitted = |b: [f64; 3]| {
        let row = |(a, b): (f64, f64)| format!("a={a} b={b} y={}", 0.25 * a + 0.75 * b);
        let text: Vec<String> = [1e7, 1e7 + 1.0, 1e7 - 2.0].into_iter().zip(b).map(row).collect();
        fit_by(Method::Em, &network, &rows(&network, &text.join(";")))
    };
    let apart = fitted([1e7 + 1.0, 1e7 - 1.0, 1e7]);
    assert_close(&values(&apart), &[0.25, 0.75], 1e-7);
    assert!(apart.warnings.is_empty());
    assert!(matches!(fitted([3e7, 3e7 + 3.0, 3e7 - 6.0]).warnings[0].concern, Concern::Collinear(_)));
}

#[test]
fn a_shape_at_its_limit_is_named() {
    let network = network(r#"nodes: [Continuous(name: "x", dist: Gamma(shape: 1, rate: 1))]"#);
    let fit = fit_by(Method::Em, &network, &rows(&network, "x=999999; x=1000000; x=1000001"));
    assert_eq!(fit.warnings[0].concern, Concern::Capped);
}
