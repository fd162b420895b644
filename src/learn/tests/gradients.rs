use super::labels::Role;
use super::random::Random;
use super::*;
use crate::infer::Engine;

fn slopes(network: &Arc<Network>, data: &Data, options: &Options) -> Vec<f64> {
    let leaves = gradient(network, data, options).unwrap().leaves;
    leaves.iter().flat_map(|leaf| &leaf.parameters).map(|parameter| parameter.derivative.unwrap()).collect()
}

/// Central differences of the log-likelihood, forward ones at a probability of zero.
fn differences(network: &Arc<Network>, data: &Data) -> Vec<f64> {
    let parameters = Parameters::new(network);
    let mut slopes = vec![f64::NAN; parameters.declared.len()];
    for (block, index) in
        parameters.blocks.iter().flat_map(|block| block.range.clone().map(move |i| (block, i)))
    {
        let is_share = matches!(parameters.labels[index].role, Role::Probability | Role::Share);
        let height = |step: f64| {
            let mut values = parameters.declared.clone();
            values[index] += step;
            block.range.clone().filter(|_| is_share).for_each(|i| values[i] /= 1.0 + step);
            score(&parameters.network_with(&values), data, &Options::default()).unwrap().log_likelihood
        };
        let (low, high) =
            if is_share && parameters.declared[index] == 0.0 { (0.0, 1e-9) } else { (-1e-6, 1e-6) };
        slopes[index] = (height(high) - height(low)) / (high - low);
    }
    let reports = leaves(&parameters, &parameters.declared, &Statistics::new(&parameters), &slopes);
    reports.iter().flat_map(|leaf| &leaf.parameters).map(|parameter| parameter.derivative.unwrap()).collect()
}

#[track_caller]
pub fn assert_exact(network: &Arc<Network>, data: &Data, tolerance: f64) {
    assert_eq!(score(network, data, &Options::default()).unwrap().approximation, None);
    assert_close(&slopes(network, data, &Options::default()), &differences(network, data), tolerance);
}

#[test]
fn tables_regressions_vectors_and_ties_match_finite_differences() {
    for seed in 0..5 {
        let network = Random::new(seed).cg();
        assert_exact(&network, &sample(&network, 5, seed, |_| 0.4), 1e-6);
    }
}

#[test]
fn slices_starts_and_constants_match_finite_differences() {
    for seed in 0..2 {
        let network = Random::new(seed).temporal();
        assert_exact(&network, &sample(&network, 2, seed, |_| 0.4), 1e-6);
    }
}

#[test]
fn every_cart_family_matches_finite_differences_under_gaps() {
    for seed in 0..2 {
        let network = Random::new(seed).cart();
        assert_exact(&network, &sample(&network, 12, seed, |_| 0.3), 1e-6);
    }
}

#[test]
fn a_softmax_with_observed_parents_matches_finite_differences() {
    for seed in 0..3 {
        let network = Random::new(seed).softmax();
        assert_exact(
            &network,
            &sample(&network, 8, seed, |name| if "xy".contains(name) { 0.0 } else { 0.5 }),
            1e-6,
        );
    }
}

#[test]
fn a_softmax_with_a_hidden_parent_is_sampled_and_says_so() {
    let network = network(
        r#"nodes: [Continuous(name: "x", dist: Normal(mean: 0.5, variance: 2)),
        Discrete(name: "d", states: ["no", "yes"], dist: Softmax({"yes": Score(intercept: -1, weights: {"x": 1.5})}))]"#,
    );
    let options = Options { samples: 40_000, ..Options::default() };
    let data = rows(&network, "d=yes; x=1 d=no");
    assert_eq!(
        gradient(&network, &data, &options).unwrap().approximation.map(|sampled| sampled.cases),
        Some(1)
    );
    // Equation 8, by the trapezoid rule.
    let yes = |x: f64| 1.0 / (1.0 + (1.0 - 1.5 * x).exp());
    let scores = |x: f64, miss: f64| [(x - 0.5) / 2.0, ((x - 0.5).powi(2) - 2.0) / 8.0, miss, miss * x];
    let weight = |x: f64| yes(x) * (-(x - 0.5).powi(2) / 4.0).exp();
    let grid = || (-100..100).map(|step| 0.1 * f64::from(step));
    let hidden = |k: usize| {
        grid().map(|x| weight(x) * scores(x, 1.0 - yes(x))[k]).sum::<f64>() / grid().map(weight).sum::<f64>()
    };
    let expected = [0, 1, 2, 3].map(|k| hidden(k) + scores(1.0, -yes(1.0))[k]);
    assert_close(&slopes(&network, &data, &options), &expected, 0.015);
}

#[test]
fn a_probability_of_zero_has_its_derivative_from_above() {
    let network = example("asia.ron");
    assert_exact(&network, &sample(&network, 10, 1, |_| 0.5), 1e-4);
}

#[test]
fn streamed_patterns_agree_with_the_junction_tree() {
    for seed in 0..6 {
        let network = Random::new(seed).cg();
        let gaps = |name: &str| {
            [("d", 1.0), ("x", 1.0), ("v", 0.2)].iter().find(|gap| gap.0 == name).map_or(0.0, |gap| gap.1)
        };
        let data = sample(&network, 150, seed, gaps);
        let (_, rest) = patterns::group(&Model::new(network.clone()), &data);
        assert!(rest.len() < 50, "{} rows are in no pattern", rest.len());
        let (streamed, tree) =
            (Options::default(), Options { engine: Some(Engine::Cg), ..Options::default() });
        assert_close(&slopes(&network, &data, &streamed), &slopes(&network, &data, &tree), 1e-10);
        let cases = |options| score(&network, &data, options).unwrap().cases;
        assert_close(&cases(&streamed), &cases(&tree), 1e-12);
    }
}

#[test]
fn a_zero_variance_leaf_has_no_gradient_and_the_others_keep_theirs() {
    let network = network(
        r#"nodes: [Continuous(name: "a", dist: Normal(mean: 1, variance: 2)), Continuous(name: "b", dist: Normal(mean: 0, variance: 1)),
        Continuous(name: "sum", dist: Linear(weights: {"a": 1, "b": 1}, variance: 0))]"#,
    );
    let data = rows(&network, "sum=2; sum=0.5 a=1; b=3");
    let sum = &gradient(&network, &data, &Options::default()).unwrap().leaves[2];
    assert!(sum.degenerate && sum.parameters.is_empty());
    let by_hand = [1.0 / 3.0, -1.0 / 9.0 - 0.25, 1.0 / 3.0 - 0.5 + 3.0, -1.0 / 9.0 - 0.375 + 4.0];
    assert_close(&slopes(&network, &data, &Options::default()), &by_hand, 1e-12);
}

#[test]
fn the_slope_in_unconstrained_coordinates_matches_finite_differences() {
    for network in [Random::new(7).cg(), Random::new(7).cart()] {
        let (parameters, data) = (Parameters::new(&network), sample(&network, 10, 7, |_| 0.2));
        let prior = Prior { counts: 0.5, rows: 2.0 };
        let mut objective = objective::Objective::new(&parameters, &data, prior, &Options::default());
        let point = objective.evaluate(parameters.declared.clone()).unwrap();
        let slope = objective.slope(&point);
        for axis in objective.axes(&point) {
            let mut height = |length: f64| {
                let mut step = vec![0.0; slope.len()];
                axis.iter().for_each(|&(index, size)| step[index] += length * size);
                objective.evaluate(objective.moved(&point.values, &step).0).unwrap().height
            };
            let along: f64 = axis.iter().map(|&(index, size)| size * slope[index]).sum();
            assert_close(&[along], &[(height(1e-5) - height(-1e-5)) / 2e-5], 1e-6);
        }
    }
}
