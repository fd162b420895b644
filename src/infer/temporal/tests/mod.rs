//! The filter and the collapsing smoother against ordinary queries, and unrolling against models written out.

mod random;
mod stability;

use std::sync::Arc;

use super::{Filter, Part, Pass, solve};
use crate::format;
use crate::infer::{InferError, Options, Posterior, Solver, Wanted};
use crate::model::{Finding, Interval, Model, Var};

const FILTER: Pass = Pass { filter: true, collapse: None };
const TRACKING: &str = include_str!("../../../../models/tracking.ron");
const RADAR: &str = "radar.range@1=0.3 radar.rate@1=1.2 radar.range@2=1.9 radar.range@4=2.2 radar.rate@4=-0.8 \
                     mode@3~0.5,2 radar.range@5=1.1 radar.rate@6=-1";

/// Two lags, a discrete and a continuous constant, and a part that nothing joins to the rest.
const LAGGED: &str = r#"Network(version: 1, slices: 5, nodes: [
    Discrete(name: "kind", constant: true, states: ["a", "b"], dist: Probs([0.3, 0.7])),
    Continuous(name: "drift", constant: true, dist: Table(on: ["kind"], rows: {
        ["a"]: Normal(mean: 1, variance: 0.5), ["b"]: Normal(mean: -1, variance: 2)})),
    Continuous(name: "x", start: Normal(mean: 0, variance: 4),
        dist: Linear(weights: {"x@-1": 0.5, "x@-2": -0.3, "drift": 1}, variance: 1)),
    Continuous(name: "y", start: Linear(weights: {"x": 1}, variance: 0),
        dist: Linear(weights: {"x": 1, "y@-1": 0.25}, variance: 0)),
    Discrete(name: "coin", states: ["h", "t", "e"], start: Probs([0.5, 0.5, 0]), dist: Table(on: ["coin@-2"], rows: {
        ["h"]: Probs([0.1, 0.6, 0.3]), ["*"]: Probs([0.8, 0.2, 0])})),
])"#;

/// A meter that sticks repeats its last reading exactly.
const STICKING: &str = r#"Network(version: 1, slices: 5, nodes: [
    Discrete(name: "stuck", states: ["no", "yes"], dist: Probs([0.8, 0.2])),
    Continuous(name: "x", start: Normal(mean: 0, variance: 1), dist: Linear(weights: {"x@-1": 1}, variance: 0.5)),
    Continuous(name: "meter", start: Linear(weights: {"x": 1}, variance: 0.1), dist: Table(on: ["stuck"], rows: {
        ["no"]: Linear(weights: {"x": 1}, variance: 0.1), ["yes"]: Linear(weights: {"meter@-1": 1}, variance: 0)})),
])"#;

const THRESHOLDS: &str = r#"Network(version: 1, slices: 4, nodes: [
    Continuous(name: "soil", constant: true, dist: Beta(alpha: 2, beta: 3)),
    Discrete(name: "flood", states: ["no", "yes"], start: Probs([0.9, 0.1]), dist: Split(on: "rain@-1", at: [1, 3], then: [
        Probs([0.95, 0.05]), Split(on: "soil", at: [0.5], then: [Probs([0.4, 0.6]), Probs([0.8, 0.2])]), Probs([0.1, 0.9])])),
    Continuous(name: "rain", dist: Table(on: ["flood"], rows: {
        ["no"]: Mixture([(0.4, Normal(mean: 0, variance: 0)), (0.6, Exponential(rate: 0.7))]),
        ["yes"]: Gamma(shape: 3, rate: 1)})),
])"#;

const SIDES: &str = r#"Network(version: 1, slices: 1, nodes: [
    Discrete(name: "side", constant: true, states: ["a", "b"], dist: Probs([0.25, 0.75])),
    Continuous(name: "y", dist: Table(on: ["side"], rows: {["a"]: Normal(mean: -1, sd: 1), ["b"]: Normal(mean: 1, sd: 1)})),
])"#;

fn model(text: &str, slices: usize) -> Model {
    Model::with_slices(format::parse("test.ron", text.as_bytes()).unwrap().network, slices)
}

fn findings(model: &Model, texts: &str) -> Vec<Finding> {
    texts.split_whitespace().map(|text| Finding::parse(model, text).unwrap()).collect()
}

fn run(model: &Model, findings: &[Finding], pass: Pass) -> Result<Box<dyn Posterior>, InferError> {
    solve(&Solver::new(Arc::new(model.clone()), Options::default()), findings, &Wanted::All, pass)
}

fn collapsed(filter: bool, keep: usize) -> Pass {
    Pass { filter, collapse: Some(keep) }
}

/// The probabilities; or the mean, the standard deviation and a tail, which sees the whole mixture.
fn summary(posterior: &dyn Posterior, var: Var) -> Vec<f64> {
    if posterior.state_count(var) > 0 {
        return posterior.probabilities(var);
    }
    let moments = posterior.moments(var);
    let tail = posterior.mixture(var).unwrap().probability(&Interval::half_open(0.77, f64::INFINITY));
    vec![moments.mean, moments.variance.sqrt(), tail]
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum()
}

/// The mean distance between the marginals of two posteriors.
fn error(a: &dyn Posterior, b: &dyn Posterior, vars: std::ops::Range<Var>) -> f64 {
    vars.clone().map(|var| distance(&summary(a, var), &summary(b, var))).sum::<f64>()
        / vars.len().max(1) as f64
}

/// [`SIDES`], with two rows of seven variables in each slice, woven together.
fn wide() -> String {
    let node = |i: usize| {
        let on = if i < 7 {
            [format!("w{}@-1", 13 - i), "side".into()]
        } else {
            [format!("w{}", i - 7), format!("w{}", (i - 4) % 7)]
        };
        let rows = r#"{["a", "a"]: Probs([0.9, 0.1]), ["b", "*"]: Probs([0.25, 0.75]), ["a", "b"]: Probs([0.6, 0.4])}"#;
        let start = if i < 7 { "start: Probs([0.3, 0.7])," } else { "" };
        format!(
            r#"Discrete(name: "w{i}", states: ["a", "b"], {start} dist: Table(on: {on:?}, rows: {rows})),"#
        )
    };
    SIDES.replace("nodes: [", &format!("nodes: [{}", (0..14).map(node).collect::<String>()))
}

fn cases() -> Vec<(Model, Vec<Finding>)> {
    let wide = wide();
    let cases = [
        (TRACKING, 6, RADAR),
        (LAGGED, 6, "y@1=0.5 y@2=-1 y@4=2 x@5=0.3 coin@3!=h coin@5=t"),
        (STICKING, 5, "meter@1=0.4 meter@2=0.4 meter@4=1.5 meter@5=1.5"),
        (THRESHOLDS, 5, "rain@1=2 flood@2=yes rain@3>0.5 rain@4=0 flood@5~1,3"),
        (
            include_str!("../../../../models/machine.ron"),
            6,
            "alarm@2=ringing vibration@3=4.4 vibration@5=2 alarm@6=quiet",
        ),
        (&wide, 4, "w3@1=a w0@2=b w12@2=a w13@3~2,1 y@1=0.3 y@3=-1 w5@4=b"),
        (include_str!("../../../../models/arma11.ron"), 6, "Y@1=2.4 Y@2=2.1 Y@4=1.8 Y@5=2.2"),
    ];
    let case = |(text, slices, seen)| (model(text, slices), findings(&model(text, slices), seen));
    cases.into_iter().map(case).collect()
}

#[test]
fn the_filter_agrees_with_a_query_on_each_prefix() {
    for (model, findings) in cases() {
        let mut filter = Filter::new(&Arc::new(model.clone()), &Options::default(), None);
        let whole = run(&model, &findings, FILTER).unwrap();
        filter.step(&[]).unwrap();
        let last = model.slices().unwrap();
        for slice in 1..=last {
            let prefix = Model::with_slices(model.network().clone(), slice);
            let so_far: Vec<_> = findings.iter().filter(|f| f.var < prefix.len()).cloned().collect();
            let expected = run(&prefix, &so_far, Pass::default()).unwrap();
            let own: Vec<_> = so_far.into_iter().filter(|f| model.slice(slice).contains(&f.var)).collect();
            let streamed = filter.step(&own).unwrap();
            assert!((streamed.log_evidence() - expected.log_evidence()).abs() < 1e-9);
            assert!(
                error(streamed, &*expected, model.slice(slice)) < 1e-9,
                "{}",
                model.name(prefix.len() - 1)
            );
            assert!(error(&*whole, &*expected, model.slice(slice)) < 1e-9);
            assert!(error(filter.constants(), &*expected, model.constants()) < 1e-9);
        }
    }
}

#[test]
fn keeping_enough_gaussians_smooths_exactly() {
    for (model, findings) in cases() {
        let [exact, kept] =
            [Pass::default(), collapsed(false, 64)].map(|pass| run(&model, &findings, pass).unwrap());
        assert!((kept.log_evidence() - exact.log_evidence()).abs() < 1e-9);
        assert!(error(&*kept, &*exact, model.vars()) < 1e-9, "{}", model.name(model.len() - 1));
        assert!(exact.is_exact());
    }
}

#[test]
fn the_error_of_collapsing_falls_to_zero_as_more_is_kept() {
    let model = model(TRACKING, 7);
    let findings = findings(&model, RADAR);
    for filter in [true, false] {
        let exact = run(&model, &findings, Pass { filter, collapse: None }).unwrap();
        assert!(!run(&model, &findings, collapsed(filter, 128)).unwrap().is_exact());
        let errors = [1, 2, 4, 128].map(|keep| {
            error(&*run(&model, &findings, collapsed(filter, keep)).unwrap(), &*exact, model.vars())
        });
        assert!(errors.is_sorted_by(|a, b| a > b) && errors[0] < 0.05 && errors[3] < 1e-9, "{errors:?}");
    }
}

#[test]
fn joints_span_slices() {
    let model = model(TRACKING, 6);
    let (findings, vars) =
        (findings(&model, RADAR), model.target_list("state.speed@4,mode@2,radar.rate@2").unwrap());
    for filter in [true, false] {
        let (slices, pass) = if filter { (4, FILTER) } else { (6, collapsed(false, 64)) };
        let prefix = Model::with_slices(model.network().clone(), slices);
        let so_far: Vec<_> = findings.iter().filter(|f| f.var < prefix.len()).cloned().collect();
        let [exact, kept] = [run(&prefix, &so_far, Pass::default()), run(&model, &findings, pass)]
            .map(|p| p.unwrap().joint(&vars).unwrap());
        for (a, b) in exact.cells.iter().zip(&kept.cells) {
            assert!((a.probability - b.probability).abs() + distance(&a.mean, &b.mean) < 1e-9);
            assert!(distance(a.covariance.as_slice(), b.covariance.as_slice()) < 1e-9);
        }
    }
}

#[test]
fn a_joint_that_the_frontier_cannot_hold_is_exact_or_refused() {
    let text = r#"Network(version: 1, slices: 1, nodes: [Continuous(name: "x", dist: Uniform(min: 0, max: 1)),
        Continuous(name: "z", dist: Normal(mean: 0, sd: 1)),
        Vector(name: "v", components: ["a", "b"], dist: MultiNormal(mean: [0, 0], covariance: [[1, 0], [0, 1]]))])"#;
    let model = model(text, 2);
    let joint = |seen, pass, names| {
        run(&model, &findings(&model, seen), pass).unwrap().joint(&model.target_list(names).unwrap())
    };
    assert_eq!(joint("", collapsed(false, 2), "x@1,x@2").unwrap().cells[0].mean, [0.5, 0.5]);
    let refusal = joint("z@2>0", FILTER, "z@2,v.b@2").unwrap_err();
    assert!(refusal.to_string().contains("--engine sampling"));
}

#[test]
fn interventions_hold_in_their_own_slice() {
    let plain = model(TRACKING, 6);
    let set: Vec<_> = findings(&plain, "mode@4=turn state.speed@3=2")
        .iter()
        .map(|f| (f.var, f.observation.value().unwrap()))
        .collect();
    let (model, findings) = (plain.intervene(&set), findings(&plain, RADAR));
    let [exact, kept] =
        [Pass::default(), collapsed(false, 64)].map(|pass| run(&model, &findings, pass).unwrap());
    assert!(error(&*kept, &*exact, model.vars()) < 1e-9);
}

#[test]
fn a_temporal_model_equals_the_same_written_out() {
    let written = r#"Network(version: 1, nodes: [
        Continuous(name: "p1", dist: Normal(mean: 0, variance: 4)),
        Continuous(name: "v1", dist: Normal(mean: 1, variance: 1)),
        Continuous(name: "c1", dist: Linear(weights: {"p1": 1}, variance: 4)),
        Continuous(name: "p2", dist: Linear(weights: {"p1": 1, "v1": 1, "push2": 0.5}, variance: 0)),
        Continuous(name: "v2", dist: Linear(weights: {"v1": 1, "push2": 1}, variance: 0)),
        Continuous(name: "c2", dist: Linear(weights: {"p2": 1}, variance: 4)),
        Continuous(name: "p3", dist: Linear(weights: {"p2": 1, "v2": 1, "push3": 0.5}, variance: 0)),
        Continuous(name: "v3", dist: Linear(weights: {"v2": 1, "push3": 1}, variance: 0)),
        Continuous(name: "c3", dist: Linear(weights: {"p3": 1}, variance: 4)),
        Continuous(name: "push2", dist: Normal(mean: 0, variance: 0.04)),
        Continuous(name: "push3", dist: Normal(mean: 0, variance: 0.04)),
    ])"#;
    let (scalar, vector) = (model(written, 0), model(include_str!("../../../../models/kalman.ron"), 3));
    let expected = run(&scalar, &findings(&scalar, "c1=1 v2=0.5 c3=4"), Pass::default()).unwrap();
    for pass in [Pass::default(), collapsed(false, 1)] {
        let found =
            run(&vector, &findings(&vector, "camera@1=1 state.speed@2=0.5 camera@3=4"), pass).unwrap();
        assert!(error(&*found, &*expected, vector.vars()) < 1e-10);
        assert!((found.log_evidence() - expected.log_evidence()).abs() < 1e-10);
    }
}

#[test]
fn collapsing_does_not_depend_on_units() {
    let answer = |unit: f64| {
        let text = [0.1, 0.5, 1.0].iter().fold(STICKING.to_owned(), |text, variance| {
            text.replace(
                &format!("variance: {variance})"),
                &format!("sd: {:e})", f64::sqrt(*variance) * unit),
            )
        });
        let model = model(&text, 8);
        let seen =
            [(1, 0.4), (4, 1.5), (5, 1.5), (8, -0.3)].map(|(t, x)| format!("meter@{t}={:e}", x * unit));
        let posterior = run(&model, &findings(&model, &seen.join(" ")), collapsed(false, 2)).unwrap();
        let scaled = |var| match posterior.state_count(var) {
            0 => posterior.moments(var).mean / unit + posterior.moments(var).variance.sqrt() / unit,
            _ => posterior.probabilities(var)[0],
        };
        model.vars().map(scaled).collect::<Vec<_>>()
    };
    assert!([1e-9, 1e9].iter().all(|&unit| distance(&answer(unit), &answer(1.0)) < 1e-9));
}

#[test]
fn a_wide_slice_is_not_enumerated() {
    let sensor = |i| {
        format!(
            r#"Discrete(name: "broken{i}", states: ["no", "yes"], dist: Probs([0.9, 0.1])),
            Discrete(name: "s{i}", states: ["a", "b"], dist: Table(on: ["broken{i}", "h"], rows: {{
                ["no", "a"]: Probs([0.8, 0.2]), ["no", "b"]: Probs([0.3, 0.7]), ["yes", "*"]: Probs([0.5, 0.5])}})),"#
        )
    };
    let hidden = r#"Discrete(name: "h", states: ["a", "b"], start: Probs([0.5, 0.5]),
        dist: Table(on: ["h@-1"], rows: {["a"]: Probs([0.9, 0.1]), ["b"]: Probs([0.2, 0.8])}))"#;
    let model = model(
        &format!(
            "Network(version: 1, slices: 3, nodes: [{} {hidden}])",
            (0..100).map(sensor).collect::<String>()
        ),
        3,
    );
    let findings = findings(&model, "s3@1=a s50@2=b s7@3=b s99@3=a");
    let little = Solver::new(Arc::new(model.clone()), Options { max_memory: 1 << 20, ..Options::default() });
    let found = solve(&little, &findings, &Wanted::All, collapsed(false, 1)).unwrap();
    assert!(error(&*found, &*run(&model, &findings, Pass::default()).unwrap(), model.vars()) < 1e-12);
}

#[test]
fn a_state_far_below_the_smallest_float_comes_back() {
    for text in [SIDES, &wide()] {
        let model = model(text, 30);
        let seen: Vec<_> = (1..=30).map(|t| format!("y@{t}={}", if t <= 15 { 40 } else { -40 })).collect();
        let posterior = run(&model, &findings(&model, &seen.join(" ")), FILTER).unwrap();
        assert!((posterior.probabilities(0)[0] - 0.25).abs() < 1e-9);
    }
}

#[test]
fn only_wide_slices_go_to_the_ordinary_engine() {
    let is_wide =
        |text: &str| Part::all(&Arc::new(model(text, 3)), &Options::default(), None, &[])[0].is_wide();
    assert!(is_wide(&wide()) && !is_wide(SIDES) && !is_wide(TRACKING));
}

#[test]
fn a_long_exact_switching_filter_is_refused() {
    let model = model(TRACKING, 200);
    let seen: Vec<_> = (1..=200).map(|t| format!("radar.range@{t}={t}")).collect();
    let refusal = run(&model, &findings(&model, &seen.join(" ")), FILTER).err().unwrap();
    assert!(matches!(refusal, InferError::TooLarge(_)) && refusal.to_string().contains("--collapse"));
}

#[test]
fn impossible_findings_are_found() {
    let model = model(STICKING, 3);
    let findings = findings(&model, "meter@1=1 stuck@2=yes meter@2=2");
    for pass in [FILTER, collapsed(false, 1)] {
        assert_eq!(run(&model, &findings, pass).err(), Some(InferError::Impossible));
    }
}

#[test]
fn a_long_switching_series_is_exact_where_its_modes_are_mostly_known() {
    let model = model(TRACKING, 34);
    let seen = (1..=34)
        .flat_map(|t| [format!("radar.range@{t}={t}"), format!("mode@{t}={}", ["cruise", "turn"][t % 2])]);
    let seen: Vec<_> =
        seen.filter(|text| !text.starts_with("mode@5=") && !text.starts_with("mode@20=")).collect();
    let findings = findings(&model, &seen.join(" "));
    let ordinary =
        Solver::new(Arc::new(model.clone()), Options::default()).solve(&findings, &Wanted::All).unwrap();
    let found = run(&model, &findings, Pass::default()).unwrap();
    assert!(found.is_exact() && error(&*found, &*ordinary, model.vars()) < 1e-9);
}

#[test]
fn a_series_too_long_for_its_junction_tree_is_still_smoothed() {
    let model = model(include_str!("../../../../models/machine.ron"), 500);
    let findings = findings(&model, "alarm@2=ringing vibration@300=4.4");
    let roomy = Solver::new(Arc::new(model.clone()), Options::default());
    let needed = roomy.plan(&findings, &Wanted::All).unwrap().bytes as u64;
    let tight =
        Solver::new(Arc::new(model.clone()), Options { max_memory: needed - 1, ..Options::default() });
    let [a, b] =
        [roomy, tight].map(|solver| solve(&solver, &findings, &Wanted::All, Pass::default()).unwrap());
    assert!(error(&*a, &*b, model.vars()) < 1e-12);
}

#[test]
fn long_series_smoothed_slice_by_slice_agree_with_the_junction_tree() {
    const GAUSSIAN: &str = r#"Network(version: 1, slices: 1, nodes: [
        Continuous(name: "y", start: Linear(weights: {"x.a": 1}, sd: 0), dist: Linear(weights: {"x.a": 1, "y@-1": 0.25}, sd: 0)),
        Continuous(name: "drift", constant: true, dist: Normal(mean: 1, variance: 0.5)),
        Continuous(name: "fading", start: Normal(mean: 2, sd: 1), dist: Linear(intercept: 1, weights: {"fading@-1": 0.5}, sd: 0)),
        Vector(name: "x", components: ["a", "b"], start: MultiNormal(mean: [0, 1], covariance: [[1, 0], [0, 1]]),
            dist: MultiLinear(weights: {"x@-2": [[0.5, 0.2], [0, -0.4]], "drift": [[1], [0]], "fading": [[1], [1]]},
                covariance: [[0.25, 0.5], [0.5, 1]])),
    ])"#;
    for (text, seen) in [(GAUSSIAN, "y"), (include_str!("../../../../models/machine.ron"), "vibration")] {
        let model = model(text, super::LONG);
        let texts = (1..super::LONG - 9)
            .filter(|t| t % 7 != 3)
            .map(|t| format!("{seen}@{t}={} ", 3.0 + (t as f64).sin()));
        let findings = findings(&model, &texts.collect::<String>());
        let by_slice = run(&model, &findings, Pass::default()).unwrap();
        assert!(by_slice.most_probable().is_err(), "no tree was built");
        let tree =
            Solver::new(Arc::new(model.clone()), Options::default()).solve(&findings, &Wanted::All).unwrap();
        assert!(by_slice.is_exact() && (by_slice.log_evidence() / tree.log_evidence() - 1.0).abs() < 1e-11);
        for vars in [0..100, model.len() - 100..model.len()] {
            assert!(error(&*by_slice, &*tree, vars) < 1e-9);
        }
    }
}
