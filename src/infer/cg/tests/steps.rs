//! Steps one at a time, and by hand.

use std::f64::consts::TAU;

use nalgebra::DVector;
use rand::Rng;

use super::against_dense::assert_marginal;
use super::dense::Dense;
use super::random::{Example, example};
use super::{assert_close, findings, model, seeds, solver};
use crate::infer::{Move, PotentialView, Propagation, Site, Step, Wanted};
use crate::model::{Leaf, Value};

/// The log of a potential at a point.
fn evaluate(view: &PotentialView, world: &[Value]) -> f64 {
    let PotentialView::Cg(view) = view else { return 0.0 };
    let row = view.row(view.find(|var| Some(world[var].state())).unwrap());
    let at = |vars: &[usize]| DVector::from_iterator(vars.len(), vars.iter().map(|&var| world[var].real()));
    let miss = at(&view.head) - DVector::from_vec(row.a) - row.b * at(&view.tail);
    // A merged finding that says nothing has an infinite variance and a likelihood of one.
    let kept: Vec<usize> = (0..miss.len()).filter(|&i| row.c[(i, i)].is_finite()).collect();
    let (miss, c) = (miss.select_rows(&kept), row.c.select_rows(&kept).select_columns(&kept));
    row.ln_p - 0.5 * (miss.dot(&c.clone().cholesky().unwrap().solve(&miss)) + (c * TAU).determinant().ln())
}

fn log_joint(Example { model, findings, world, .. }: &Example) -> f64 {
    let local = |var| {
        let family = model.family(var);
        let parent = |slot: usize| world[family.parents[slot]];
        match &family.dist.leaves[family.dist.leaf_at(parent)] {
            Leaf::Probs(p) => p[world[var].state()].ln(),
            leaf => leaf.densities(&|slot| parent(slot).real())[0].1.ln_pdf(world[var].real()),
        }
    };
    let weights = findings.iter().map(|f| f.observation.weight(world[f.var].state()).ln());
    model.vars().map(local).chain(weights).sum()
}

/// A legal move drawn at random, as its steps.
fn random_move(engine: &dyn Propagation, example: &mut Example) -> Vec<Step> {
    let (edge, var) = (
        example.rng.random_range(0..engine.tree().cliques.len()),
        example.rng.random_range(0..example.model.len()),
    );
    let wish = [Move::Collect(edge), Move::Distribute(edge), Move::Push(var)][example.rng.random_range(0..3)];
    engine.by_hand(wish).unwrap_or_default()
}

#[test]
fn after_every_step_the_tree_represents_the_same_joint() {
    let mut ops = std::collections::BTreeSet::new();
    for seed in seeds(150) {
        let mut example = example(seed, 0.0, 1.0);
        let mut engine = solver(&example.model).start(&example.findings, &Wanted::All).unwrap();
        let (mut unassigned, mut evidence, expected) = (example.model.len(), 0.0, log_joint(&example));
        while let Some(next) = engine.schedule().into_iter().next() {
            let by_hand = if seed % 3 == 0 { random_move(&*engine, &mut example) } else { Vec::new() };
            for step in if by_hand.is_empty() { vec![next] } else { by_hand } {
                let record = engine.record(&step).unwrap();
                ops.insert(step.op());
                match step {
                    Step::Assign { .. } => unassigned -= 1,
                    Step::Normalise { .. } => evidence += evaluate(&record.message.unwrap(), &example.world),
                    _ => {}
                }
                let cliques = 0..engine.tree().cliques.len();
                let product: f64 =
                    cliques.map(|c| evaluate(&engine.potential(Site::Clique(c)), &example.world)).sum();
                if unassigned == 0 {
                    assert_close(product + evidence, expected, 1e-8, (seed, step));
                }
            }
        }
    }
    assert_eq!(ops.len(), 8, "every kind of step was taken: {ops:?}");
}

#[test]
fn messages_sent_by_hand_in_any_legal_order_give_the_same_answers() {
    for seed in seeds(120) {
        let mut example = example(seed, 0.3, 1.0);
        let mut engine = solver(&example.model).start(&example.findings, &Wanted::All).unwrap();
        for _ in 0..example.model.len() * (seed as usize % 16) {
            random_move(&*engine, &mut example).iter().for_each(|step| engine.apply(step).unwrap());
        }
        engine.finish().unwrap();
        let dense = Dense::new(&example.model, &example.findings);
        assert_close(engine.log_evidence(), dense.log_evidence, 1e-6, seed);
        example.model.vars().for_each(|var| assert_marginal(&example.model, &*engine, &dense, var, seed));
    }
}

/// The working of every step, after checking the answers.
fn working(text: &str, finding: &str) -> String {
    let model = model(text);
    let findings = findings(&model, &[finding]);
    let mut engine = solver(&model).start(&findings, &Wanted::All).unwrap();
    let lines: Vec<String> =
        engine.schedule().iter().flat_map(|step| engine.record(step).unwrap().working).collect();
    let dense = Dense::new(&model, &findings);
    model.vars().for_each(|var| assert_marginal(&model, &*engine, &dense, var, 0));
    lines.join("\n")
}

#[test]
fn example_1_decomposes_the_receiving_clique() {
    let working = working(include_str!("../../../../models/recursive-1.ron"), "d=0.5");
    assert!(working.contains("decompose the receiver: (b d | c) = (b | -) ⊗ (d | c)"), "{working}");
    assert!(working.contains("combine directly: (b | -) ⊗ (c | b) ⊗ (d | c)"), "{working}");
}

#[test]
fn example_2_decomposes_the_message() {
    let working = working(include_str!("../../../../models/recursive-2.ron"), "b=0.5");
    assert!(working.contains("decompose the message: (e d | c) = (e | -) ⊗ (d | e c)"), "{working}");
}

#[test]
fn the_waste_example_pushes_the_light_but_not_the_gas() {
    let model = model(include_str!("../../../../models/waste.ron"));
    let findings = findings(&model, &["W=industrial", "C=-0.9", "L=1.1"]);
    let engine = solver(&model).start(&findings, &Wanted::All).unwrap();
    let pushes = engine.schedule().into_iter().filter(|step| step.op() == "push");
    let pushes: Vec<String> = pushes.map(|step| engine.sentence(&step)).collect();
    assert_eq!(pushes.len(), 2, "{pushes:?}");
    assert!(
        pushes[0].starts_with("PUSH L from {D L} to {B W E D}: L cannot be observed while it depends on D")
    );
    assert!(pushes[1].starts_with("PUSH L from {B W E D} to {B F W E}"));
    assert!(engine.by_hand(Move::Distribute(1)).unwrap_err().contains("only after COLLECT"));
}
