use rand::seq::IndexedRandom;

use super::assert_close;
use crate::infer::cart::random::{Generator, evidence, parse, solve, start};
use crate::infer::cart::{CartEngine, Extent};
use crate::infer::{InferError, Move, Options, Posterior, PotentialView, Propagation, Site, Step, Wanted};
use crate::model::Interval;

fn paper(findings: &[&str], options: Options) -> CartEngine {
    let model = parse(include_str!("../../../../models/cart.ron"));
    start(&model, &evidence(&model, findings), &Wanted::All, options)
}

#[test]
fn messages_by_hand_in_any_legal_order_give_the_same_answer() {
    for seed in 0..40 {
        let mut generator = Generator::new(seed, false);
        let model = generator.model(9);
        let evidence = generator.evidence(&model);
        let expected = solve(&model, &evidence).unwrap();
        let mut engine = start(&model, &evidence, &Wanted::All, Options::default());
        let moves: Vec<_> =
            (0..engine.tree.cliques.len()).flat_map(|c| [Move::Collect(c), Move::Distribute(c)]).collect();
        let legal = |engine: &CartEngine| {
            moves.iter().filter_map(|&wish| engine.by_hand(wish).ok()).collect::<Vec<_>>()
        };
        while let Some(steps) = legal(&engine).choose(&mut generator.rng) {
            steps.iter().for_each(|step| engine.apply(step).unwrap());
        }
        assert!(!engine.is_ready(None));
        assert!(engine.schedule().iter().all(|step| !["collect", "distribute"].contains(&step.op())));
        engine.finish().unwrap();
        assert_close(engine.log_evidence(), expected.log_evidence());
        for var in model.vars() {
            assert!(engine.is_ready(Some(var)));
            match model.is_discrete(var) {
                true => assert_close(engine.probabilities(var)[0], expected.probabilities(var)[0]),
                false => assert_close(engine.moments(var).mean, expected.moments(var).mean),
            }
        }
    }
}

#[test]
fn an_illegal_move_names_its_rule() {
    let mut engine = paper(&[], Options::default());
    assert!(engine.by_hand(Move::Collect(0)).unwrap_err().contains("is a root"));
    assert!(engine.by_hand(Move::Push(0)).unwrap_err().contains("no PUSH"));
    engine.finish().unwrap();
    assert!(engine.by_hand(Move::Collect(1)).unwrap_err().contains("already"));
}

#[test]
fn the_working_shows_expansion_and_term_reduction_and_a_replay_repeats_it() {
    let mut engine = paper(&["D=3.2"], Options::default());
    let play = |engine: &mut CartEngine| {
        let records =
            engine.schedule().into_iter().map(|step| (engine.sentence(&step), engine.record(&step).unwrap()));
        records.map(|record| format!("{record:?}\n")).collect::<String>()
    };
    let first = play(&mut engine);
    for phrase in [
        "ENTER D=3.2",
        "p(D=3.2 | ",
        "factors that mention",
        "term reduction leaves",
        "the integral is 0.0726",
    ] {
        assert!(first.contains(phrase), "{phrase} is not in {first}");
    }
    engine.restart();
    assert_eq!(play(&mut engine), first);
}

#[test]
fn a_clique_shows_its_factors_and_their_regions() {
    let mut engine = paper(&[], Options::default());
    let clique = engine.tree.host[1];
    engine.apply(&Step::Assign { var: 1, clique }).unwrap();
    let PotentialView::Regions(view) = engine.potential(Site::Clique(clique)) else { panic!() };
    let [factor] = &view.factors[..] else { panic!() };
    assert_eq!((factor.label.as_str(), factor.terms()), ("p(B | A)", 3));
    assert_eq!(factor.term(1).region, [(0, Extent::Interval(Interval::half_open(0.0, 2.0)))]);
    assert_eq!(factor.term(1).leaves[0].probabilities, [0.5, 0.5]);
}

#[test]
fn impossible_findings_and_cancellation_stop_it() {
    assert_eq!(paper(&["D=-9", "C<0"], Options::default()).finish(), Err(InferError::Impossible));
    let options = Options::default();
    options.cancel.set(true);
    assert_eq!(paper(&[], options).finish(), Err(InferError::Cancelled));
}
