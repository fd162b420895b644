use super::*;

fn concerns(fit: &Fit) -> Vec<(String, Concern)> {
    assert!(fit.log_likelihood.is_finite() && values(fit).iter().all(|value| value.is_finite()));
    fit.warnings.iter().map(|warning| (warning.place(&fit.network), warning.concern.clone())).collect()
}

const TWO_NORMALS: &str = r#"nodes: [Discrete(name: "k", states: ["a", "b"], dist: Probs([0.5, 0.5])),
    Continuous(name: "x", dist: Table(on: ["k"], rows: {["a"]: Normal(mean: 0, sd: 1), ["b"]: Normal(mean: 7, sd: 1)}))]"#;

#[test]
fn a_configuration_without_data_keeps_its_values_and_is_listed() {
    let network = network(TWO_NORMALS);
    let fit = fit_by(Method::Em, &network, &rows(&network, "k=a x=1; k=a x=3; k=b"));
    assert_close(&values(&fit), &[2.0 / 3.0, 1.0 / 3.0, 2.0, 1.0, 7.0, 1.0], 1e-12);
    assert_eq!(concerns(&fit), [("x | k=b".to_owned(), Concern::NoData)]);
}

#[test]
fn a_collapsing_variance_is_named_and_a_prior_prevents_it() {
    let network = network(TWO_NORMALS);
    let data = rows(&network, "x=-1; x=0.2; x=0.9; x=-0.4; x=8; x=8");
    for method in [Method::Em, Method::Incremental, Method::Gradient] {
        assert_eq!(concerns(&fit_by(method, &network, &data)), [("x | k=b".to_owned(), Concern::Collapsed)]);
    }
    let settings = Settings { prior: Prior { counts: 0.0, rows: 0.1 }, ..Settings::default() };
    assert_eq!(concerns(&fit(&network, &data, &settings, &mut |_| {}).unwrap()), []);
}

#[test]
fn collinear_and_constant_parents_are_named() {
    let root = |name| format!(r#"Continuous(name: "{name}", dist: Normal(mean: 0, sd: 1), fixed: ["all"]),"#);
    let roots = ["a", "b", "c"].map(root).concat();
    let network = network(&format!(
        r#"nodes: [{roots} Continuous(name: "y", dist: Unknown(parents: ["a", "b", "c"]))]"#
    ));
    let fit = fit_by(
        Method::Em,
        &network,
        &rows(&network, "a=1 b=0.3 c=0.1 y=1; a=2 b=0.6 c=0.1 y=3; a=3 b=0.9 c=0.1 y=2"),
    );
    assert_close(&values(&fit), &[1.0, 0.5, 0.0, 0.0, 0.5], 1e-12);
    let held = |name: &str| ("y".to_owned(), Concern::Collinear(name.to_owned()));
    assert_eq!(concerns(&fit), [held("weight:c"), held("weight:b")]);
}

#[test]
fn a_nearly_exact_regression_keeps_its_small_variance() {
    let line = |sd| {
        network(&format!(
            r#"nodes: [Continuous(name: "x", dist: Normal(mean: 0, sd: 1000)), Continuous(name: "y", dist: {sd})]"#
        ))
    };
    let data = sample(&line(r#"Linear(intercept: 5, weights: {"x": 2}, sd: 1e-4)"#), 500, 1, |_| 0.0);
    let fit = fit_by(Method::Em, &line(r#"Unknown(parents: ["x"])"#), &data);
    assert_eq!(concerns(&fit), []);
    assert_close(&[values(&fit)[4] * 1e8], &[1.0], 0.2);
}

#[test]
fn separated_states_are_named() {
    let network = network(
        r#"nodes: [Continuous(name: "x", dist: Normal(mean: 0, sd: 1)),
        Discrete(name: "d", states: ["no", "yes"], dist: Softmax({"yes": Score(weights: {"x": 0})}))]"#,
    );
    let fit = fit_by(Method::Em, &network, &rows(&network, "x=-2 d=no; x=-1 d=no; x=1 d=yes; x=3 d=yes"));
    assert_eq!(concerns(&fit), [("d".to_owned(), Concern::Separated)]);
}

#[test]
fn an_impossible_row_is_named_with_the_values_that_clash() {
    let network = example("asia.ron");
    let data = rows(&network, "lung=no; smoke=no lung=yes either=no; dysp=no; smoke=no lung=yes either=no");
    let error = fit(&network, &data, &Settings::default(), &mut |_| {}).unwrap_err();
    let text = "row 2 (line 3) has probability zero: the model rules out lung=yes with either=no\nso has the one on line 5";
    assert_eq!(error, LearnError::Impossible { case: 1, text: text.to_owned() });
    let cases = score(&network, &data, &Options::default()).unwrap().cases;
    assert_eq!(cases.iter().map(|ln_p| ln_p.is_finite()).collect::<Vec<_>>(), [true, false, true, false]);
}

#[test]
fn complete_data_overrules_a_start_that_rules_it_out() {
    let network = network(
        r#"nodes: [Discrete(name: "d", states: ["a", "b"], dist: Probs([1, 0])), Continuous(name: "x", dist: Uniform(min: 0, max: 1))]"#,
    );
    let fit = fit_by(Method::Em, &network, &rows(&network, "d=a x=0.5; d=b x=4; d=b x=2; d=b"));
    assert_close(&values(&fit), &[0.25, 0.75, 0.5, 4.0], 1e-12);
    assert!(fit.loosened.unwrap().starts_with("row 2"));
}

#[test]
fn cancelling_keeps_the_best_network_so_far_and_a_limit_is_not_convergence() {
    let network = example("faithful.ron");
    let data = sample(&network, 200, 1, |name| f64::from(name == "kind"));
    for method in [Method::Em, Method::Incremental, Method::Gradient] {
        let (settings, mut reports) = (Settings { method, ..Settings::default() }, 0);
        let mut cancel_later = |_: Progress| {
            reports += 1;
            settings.options.cancel.set(reports >= 3);
        };
        let stopped = fit(&network, &data, &settings, &mut cancel_later).unwrap();
        assert!(stopped.stop == Stop::Cancelled && stopped.log_likelihood > stopped.trace[0]);
        assert_eq!(
            score(&stopped.network, &data, &Options::default()).unwrap().log_likelihood,
            stopped.log_likelihood
        );
        let settings = Settings { method, max_iterations: 2, ..Settings::default() };
        assert_eq!(fit(&network, &data, &settings, &mut |_| {}).unwrap().stop, Stop::IterationLimit);
    }
}

#[test]
fn a_start_near_zero_does_not_pass_for_a_maximum() {
    let start = |p: f64, variance: f64| {
        network(&format!(
            r#"nodes: [Discrete(name: "k", states: ["a", "b"], dist: Probs([{p:e}, {}])),
            Continuous(name: "x", dist: Table(on: ["k"], rows: {{["a"]: Normal(mean: 0, sd: 1), ["b"]: Normal(mean: 0.5, sd: 1)}}), fixed: ["all"]),
            Continuous(name: "h", dist: Normal(mean: 0, variance: {variance:e}), fixed: ["mean"]),
            Continuous(name: "y", dist: Linear(weights: {{"h": 1}}, variance: 1), fixed: ["all"])]"#,
            1.0 - p
        ))
    };
    let data = sample(&start(0.5, 3.0), 200, 1, |name| f64::from("kh".contains(name)));
    let best = fit_by(Method::Em, &start(0.5, 3.0), &data);
    for method in [Method::Em, Method::Gradient] {
        assert_close(&values(&fit_by(method, &start(1e-30, 1e-14), &data)), &values(&best), 1e-2);
    }
}

#[test]
fn a_distant_cluster_is_no_reason_to_call_a_variance_collapsed() {
    let network = network(TWO_NORMALS);
    let fit =
        fit_by(Method::Em, &network, &rows(&network, "k=a x=1; k=a x=3; k=b x=1e12; k=b x=1000000000004"));
    assert_close(&values(&fit), &[0.5, 0.5, 2.0, 1.0, 1e12 + 2.0, 4.0], 1e-12);
    assert_eq!(concerns(&fit), []);
}
