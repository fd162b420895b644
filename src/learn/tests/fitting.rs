use super::random::Random;
use super::*;

const CLIMBERS: [Method; 3] = [Method::Em, Method::Incremental, Method::Gradient];

/// A mixture of two regressions, for `offset + unit · x` in place of `x`.
fn mixture(offset: f64, unit: f64, [p, low, high, slope, variance]: [f64; 5]) -> Arc<Network> {
    let variance = variance * unit * unit;
    let x = |mean: f64| format!("Normal(mean: {:e}, variance: {variance:e})", offset + unit * mean);
    let y = |slope: f64| {
        format!(
            r#"Linear(intercept: {:e}, weights: {{"x": {slope}}}, variance: {variance:e})"#,
            offset * (1.0 - slope)
        )
    };
    let table = |a, b| format!(r#"Table(on: ["k"], rows: {{["a"]: {a}, ["b"]: {b}}})"#);
    network(&format!(
        r#"nodes: [Discrete(name: "k", states: ["a", "b"], dist: Probs([{p}, {}])),
        Continuous(name: "x", dist: {}), Continuous(name: "y", dist: {})]"#,
        1.0 - p,
        table(x(low), x(high)),
        table(y(slope), y(-slope)),
    ))
}

const TRUTH: [f64; 5] = [0.3, -2.0, 2.0, 0.8, 1.0];
const GUESS: [f64; 5] = [0.5, -0.5, 0.5, 0.1, 4.0];

fn mixture_gaps(name: &str) -> f64 {
    if name == "k" { 1.0 } else { 0.1 }
}

#[test]
fn every_method_recovers_a_mixture_from_samples_with_gaps() {
    let truth = mixture(0.0, 1.0, TRUTH);
    let data = sample(&truth, 2000, 1, mixture_gaps);
    let fits = CLIMBERS.map(|method| fit_by(method, &mixture(0.0, 1.0, GUESS), &data));
    for fit in &fits {
        assert_eq!((fit.stop, &fit.warnings[..]), (Stop::Converged, &[][..]));
        assert_close(&values(fit), &Parameters::new(&truth).declared, 0.2);
        assert!((fit.log_likelihood - fits[0].log_likelihood).abs() < 1e-5);
    }
}

#[test]
fn units_and_offsets_do_not_change_a_fit() {
    for method in [Method::Em, Method::Gradient] {
        let standard_height = |(offset, unit): (f64, f64)| {
            let data = sample(&mixture(offset, unit, TRUTH), 300, 2, mixture_gaps);
            let fit = fit_by(method, &mixture(offset, unit, GUESS), &data);
            assert_eq!(fit.stop, Stop::Converged);
            fit.log_likelihood + (data.column(1).count() + data.column(2).count()) as f64 * unit.ln()
        };
        let heights = [(0.0, 1.0), (0.0, 1e-9), (0.0, 1e9), (1e8, 1.0)].map(standard_height);
        assert_close(&heights, &[heights[0]; 4], 1e-7);
    }
}

#[test]
fn em_never_descends() {
    let settings = Settings { max_iterations: 12, ..Settings::default() };
    for (seed, make) in (0..).zip([Random::cg, Random::cg, Random::temporal, Random::cart]) {
        let (truth, start) = (make(&mut Random::new(seed)), make(&mut Random::new(seed)));
        let data = sample(&truth, if truth.slices.is_some() { 12 } else { 50 }, seed, |_| 0.25);
        let fit = fit(&start, &data, &settings, &mut |_| {}).unwrap();
        assert!(fit.trace.len() > 5 && fit.trace.is_sorted(), "{:?}", fit.trace);
        assert_close(
            &[score(&fit.network, &data, &Options::default()).unwrap().log_likelihood],
            &[fit.log_likelihood],
            1e-10,
        );
        // The safeguard aside, a plain M step climbs by itself.
        let parameters = Parameters::new(&start);
        let mut objective =
            objective::Objective::new(&parameters, &data, Prior::default(), &Options::default());
        let mut point = objective.evaluate(parameters.declared.clone()).unwrap();
        for _ in 0..4 {
            let next = objective.evaluate(objective.maximise(&point.values, &point.statistics)).unwrap();
            assert!(next.height > point.height);
            point = next;
        }
    }
}

#[test]
fn complete_data_gives_the_closed_form_for_every_family() {
    for truth in [Random::new(3).cg(), Random::new(3).cart(), Random::new(3).softmax()] {
        let data = sample(&truth, 1500, 3, |_| 0.0);
        let fit = fit_by(Method::Em, &truth, &data);
        assert_eq!(fit.stop, Stop::Converged);
        for leaf in gradient(&fit.network, &data, &Options::default()).unwrap().leaves {
            for Parameter { name, derivative, step, .. } in
                leaf.parameters.iter().filter(|p| !["min", "max"].contains(&&*p.name))
            {
                assert!(
                    (derivative.unwrap() * step).abs() < 0.02,
                    "{name} of {:?}: {derivative:?}",
                    leaf.name
                );
            }
        }
        assert_close(&values(&fit), &Parameters::new(&truth).declared, 0.4);
    }
}

#[test]
fn a_fixed_weight_changes_the_solution_for_the_others() {
    let regression = |fixed: &str| {
        let network = network(&format!(
            r#"nodes: [Continuous(name: "a", dist: Normal(mean: 0, sd: 1), fixed: ["all"]), Continuous(name: "b", dist: Normal(mean: 0, sd: 1), fixed: ["all"]),
            Continuous(name: "y", dist: Linear(intercept: 1, weights: {{"a": 2, "b": 0}}, variance: 1), fixed: [{fixed}])]"#
        ));
        let fit = fit_by(
            Method::Gradient,
            &network,
            &rows(&network, "a=0 b=0 y=1; a=1 b=1 y=2; a=1 b=2 y=5; a=3 b=3 y=8"),
        );
        assert_eq!((fit.method, fit.trace.len()), (Method::ClosedForm, 2));
        values(&fit)
    };
    // Least squares of y - 2a = 1, 0, 3, 2 on b = 0, 1, 2, 3; and of y - 2a - 1 through the origin.
    assert_close(&regression(r#""weight:a""#), &[0.6, 0.6, 0.8], 1e-12);
    assert_close(&regression(r#""weight:a", "intercept", "variance""#), &[3.0 / 7.0], 1e-12);
}

#[test]
fn a_fixed_probability_leaves_the_rest_its_remainder() {
    let network = network(
        r#"nodes: [Discrete(name: "d", states: ["a", "b", "c"], dist: Probs([0.2, 0.4, 0.4]), fixed: ["p:a"])]"#,
    );
    assert_close(
        &values(&fit_by(Method::Em, &network, &rows(&network, "d=a; d=a; d=b; d=c; d=c; d=c"))),
        &[0.2, 0.6],
        1e-12,
    );
}

#[test]
fn priors_are_imaginary_rows() {
    let network = network(
        r#"nodes: [Discrete(name: "d", states: ["a", "b"], dist: Probs([1, 0])), Continuous(name: "x", dist: Unknown(parents: ["d"]))]"#,
    );
    let settings = Settings { prior: Prior { counts: 1.0, rows: 1.0 }, ..Settings::default() };
    let fit = fit(&network, &rows(&network, "d=a x=0; d=a x=0; d=b x=3"), &settings, &mut |_| {}).unwrap();
    // The column has mean 1 and variance 2.
    assert_close(&values(&fit), &[0.6, 0.4, 1.0 / 3.0, 8.0 / 9.0, 2.0, 2.0], 1e-12);
}

#[test]
fn a_state_space_model_is_recovered_from_several_sequences() {
    let local_level = |drift: f64, noise: f64| {
        network(&format!(
            r#"slices: 40, nodes: [Continuous(name: "level", start: Normal(mean: 1e6, variance: 100), dist: Linear(weights: {{"level@-1": 1}}, variance: {drift}),
            fixed: ["start", "intercept", "weights"]), Continuous(name: "y", dist: Linear(weights: {{"level": 1}}, variance: {noise}), fixed: ["intercept", "weights"])]"#
        ))
    };
    let data = sample(&local_level(1.0, 4.0), 8, 5, |name| if name == "level" { 1.0 } else { 0.1 });
    let fits = [Method::Em, Method::Gradient].map(|method| fit_by(method, &local_level(30.0, 0.1), &data));
    assert_close(&values(&fits[0]), &[1.0, 4.0], 0.3);
    assert_close(&values(&fits[1]), &values(&fits[0]), 2e-3);
}

#[test]
fn unknown_nodes_find_hidden_clusters_alike_on_any_number_of_threads() {
    let truth = mixture(0.0, 1.0, TRUTH);
    let unknown = network(
        r#"nodes: [Discrete(name: "k", states: ["a", "b"], dist: Unknown(parents: [])),
        Continuous(name: "x", dist: Unknown(parents: ["k"])), Continuous(name: "y", dist: Unknown(parents: ["k", "x"]))]"#,
    );
    let data = sample(&truth, 400, 4, mixture_gaps);
    let on = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| fit_by(Method::Em, &unknown, &data))
    };
    let (one, three) = (on(1), on(3));
    assert_eq!((&one.network, &one.trace, one.starts), (&three.network, &three.trace, 8));
    assert!(one.log_likelihood > fit_by(Method::Em, &truth, &data).log_likelihood - 1e-4);
}

#[test]
fn an_unknown_factor_is_found_from_its_children() {
    let factor = |root: &str, leaves: [&str; 3]| {
        let child = |(name, leaf): (&str, &str)| format!(r#"Continuous(name: "{name}", dist: {leaf}),"#);
        let children: String = ["a", "b", "c"].into_iter().zip(leaves).map(child).collect();
        network(&format!(r#"nodes: [Continuous(name: "f", dist: {root}), {children}]"#))
    };
    let truth =
        factor("Normal(mean: 0, sd: 1)", [r#"Linear(intercept: 500, weights: {"f": 20}, sd: 10)"#; 3]);
    let data = sample(&truth, 300, 6, |name| f64::from(name == "f"));
    let fit =
        fit_by(Method::Gradient, &factor("Unknown(parents: [])", [r#"Unknown(parents: ["f"])"#; 3]), &data);
    assert!((fit.log_likelihood - fit_by(Method::Em, &truth, &data).log_likelihood).abs() < 1e-4);
}

#[test]
fn a_softmax_is_learned_from_a_saturated_start_and_from_samples() {
    let logistic = |intercept: f64, weight: f64| {
        network(&format!(
            r#"nodes: [Continuous(name: "x", dist: Normal(mean: 100, sd: 2), fixed: ["all"]),
            Discrete(name: "d", states: ["no", "yes"], dist: Softmax({{"yes": Score(intercept: {intercept}, weights: {{"x": {weight}}})}}))]"#
        ))
    };
    let data = sample(&logistic(-100.0, 1.0), 400, 8, |_| 0.0);
    let best = fit_by(Method::Em, &logistic(-100.0, 1.0), &data);
    for method in CLIMBERS {
        assert_close(&values(&fit_by(method, &logistic(0.0, -20.0), &data)), &values(&best), 1e-3);
    }
    let data = sample(&logistic(-100.0, 1.0), 400, 8, |name| if name == "x" { 0.1 } else { 0.0 });
    let sampled = fit_by(Method::Gradient, &logistic(0.0, 0.0), &data);
    assert_eq!(
        (sampled.method, sampled.stop, sampled.approximation.is_some()),
        (Method::Em, Stop::Converged, true)
    );
    assert_close(&values(&sampled), &[-100.0, 1.0], 0.25);
}

#[test]
fn unknown_softmaxes_and_vectors_reach_the_same_fit_as_the_truth_does() {
    let nodes = |[d, v]: [&str; 2]| {
        network(&format!(
            r#"nodes: [Continuous(name: "x", dist: Normal(mean: 50, sd: 2)), Discrete(name: "d", states: ["a", "b"], dist: {d}),
            Vector(name: "v", components: ["p", "q"], dist: {v})]"#
        ))
    };
    let truth = nodes([
        r#"Softmax({"b": Score(intercept: -50, weights: {"x": 1})})"#,
        r#"MultiLinear(weights: {"x": [[1], [-2]]}, covariance: [[1, 0.5], [0.5, 2]])"#,
    ]);
    let data = sample(&truth, 150, 9, |name| if name == "x" { 0.0 } else { 0.2 });
    let fit = fit_by(Method::Em, &nodes([r#"Unknown(parents: ["x"])"#; 2]), &data);
    assert_close(&values(&fit), &values(&fit_by(Method::Gradient, &truth, &data)), 1e-2);
}
