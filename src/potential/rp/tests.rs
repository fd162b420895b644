//! The examples of Meek and Thiesson. Their variables A to D are numbered 0 to 3.

use std::ops::Range;

use super::*;
use crate::model::{Density, Interval, Leaf};

/// Cut at 0, 1, 2 and 3.
const A: Axis = Axis { var: 0, size: 5, continuous: true };
const B: Axis = Axis { var: 1, size: 2, continuous: false };
/// Cut at 0.
const C: Axis = Axis { var: 2, size: 2, continuous: true };
const D: Axis = Axis { var: 3, size: 1, continuous: true };
const TRUE: Range<usize> = 0..1;
const FALSE: Range<usize> = 1..2;

fn work() -> Work<'static> {
    Work {
        room: 1e9,
        cancelled: Arc::default(),
        protected: &[],
        combine: Combine::Sum,
        notes: Some(Vec::new()),
    }
}

fn leaf_density(leaf: usize) -> Density {
    Density::Normal { mean: leaf as f64 - 1.0, variance: 1.0 }
}

/// A tree with a leaf on each region of the parents.
fn tree<const N: usize>(own: Axis, parents: [Axis; N], regions: &[[Range<usize>; N]]) -> Rp {
    let leaf =
        |k| if own.continuous { Leaf::Density(leaf_density(k)) } else { Leaf::Probs(vec![0.25, 0.75]) };
    let laws = (0..regions.len()).map(|k| Law::new(k, &leaf(k), &|_| 0.0)).collect();
    let cuts = (1..own.size).map(|cut| cut as f64 - 1.0).collect();
    let role = Role::Defined(Arc::new(Laws { cuts, within: Interval::ALL, laws }));
    let columns = parents
        .map(|axis| Column { axis, role: Role::Given })
        .into_iter()
        .chain([Column { axis: own, role }]);
    let parts = regions.iter().zip(0..).flat_map(|(region, law)| {
        let given = parents.iter().zip(region).map(|(axis, run)| Part::region(axis.run(run.clone())));
        given.chain([Part { cells: own.all(), law }])
    });
    Rp::local(columns.collect(), parts.collect())
}

fn example_1() -> [Rp; 3] {
    let c = tree(C, [A, B], &[[0..4, TRUE], [0..1, FALSE], [1..4, FALSE], [4..5, 0..2]]);
    [tree(A, [], &[[]]), tree(B, [A], &[0..1, 1..3, 3..5].map(|run| [run])), c]
}

fn lazy(factors: impl IntoIterator<Item = Rp>) -> Lazy {
    let mut lazy = Lazy::default();
    factors.into_iter().for_each(|factor| lazy.push(Arc::new(factor)));
    lazy
}

/// The run of cells of a term on each of the first two variables.
fn region(rp: &Rp, parts: &[Part]) -> [Range<usize>; 2] {
    [0, 1].map(|k| rp.columns[k].axis.hull(parts[k].cells))
}

#[test]
fn example_1_has_the_seven_regions_of_equation_7() {
    let product = lazy(example_1()).expand(&mut work()).unwrap();
    let terms: Vec<_> =
        product.terms().map(|(_, p)| (region(&product, p), [p[1].law + 1, p[2].law + 1])).collect();
    let equation_7 = [
        ([0..1, TRUE], [1, 1]),
        ([0..1, FALSE], [1, 2]),
        ([1..3, TRUE], [2, 1]),
        ([1..3, FALSE], [2, 3]),
        ([3..4, TRUE], [3, 1]),
        ([3..4, FALSE], [3, 3]),
        ([4..5, 0..2], [3, 4]),
    ];
    assert_eq!(terms, equation_7);
}

#[test]
fn example_2_overlays_two_sets_of_four_regions() {
    let [x, y] = [0, 1].map(|var| Axis { var, size: 4, continuous: true });
    let d = tree(Axis { var: 2, ..D }, [x, y], &[[0..2, 3..4], [2..4, 2..4], [0..2, 0..3], [2..4, 0..2]]);
    let e = tree(D, [x, y], &[[0..1, 1..4], [1..4, 1..4], [0..3, 0..1], [3..4, 0..1]]);
    let overlay = d.multiply(&e, &mut work()).unwrap();
    let mapped: Vec<_> = overlay.terms().map(|(_, p)| (region(&overlay, p), [p[2].law, p[3].law])).collect();
    let figure_2 = [
        ([0..1, 3..4], [0, 0]),
        ([1..2, 3..4], [0, 1]),
        ([2..4, 2..4], [1, 1]),
        ([0..1, 1..3], [2, 0]),
        ([1..2, 1..3], [2, 1]),
        ([0..2, 0..1], [2, 2]),
        ([2..4, 1..2], [3, 1]),
        ([2..3, 0..1], [3, 2]),
        ([3..4, 0..1], [3, 3]),
    ];
    assert_eq!(mapped, figure_2);
}

#[test]
fn example_3_expands_ten_terms_and_reduces_them_to_eight() {
    let d = tree(D, [A, C], &[[0..5, 0..1], [0..2, 1..2], [2..5, 1..2]]).integrate(D.var, Combine::Sum);
    // The paper keeps the three terms of weight one, where the engine would drop them.
    let product = lazy(example_1().into_iter().chain([Rp { conditional: false, ..d }]));
    let mut work = work();
    let marginal = product.marginalise(|var| var != C.var, &mut work).unwrap();
    let expanded = Note::Expanded { var: C.var, factors: vec![4, 3], terms: 10, lazy: 2 };
    assert_eq!(work.notes.unwrap()[..2], [expanded, Note::Integrated { var: C.var, terms: 10, reduced: 8 }]);
    assert_eq!(marginal.factors.len(), 2);

    let [.., c] = example_1();
    let d = tree(D, [A, C], &[[0..5, 0..1], [0..2, 1..2], [2..5, 1..2]]).integrate(D.var, Combine::Sum);
    let reduced = c.multiply(&d, &mut self::work()).unwrap().integrate(C.var, Combine::Sum);
    let below =
        |leaf: usize| leaf_density(leaf - 1).ln_mass(&Interval::half_open(f64::NEG_INFINITY, 0.0)).exp();
    let expected = [
        ([0..4, TRUE], below(1)),
        ([0..2, TRUE], 1.0 - below(1)),
        ([2..4, TRUE], 1.0 - below(1)),
        ([0..1, FALSE], 1.0),
        ([1..4, FALSE], below(3)),
        ([1..2, FALSE], 1.0 - below(3)),
        ([2..4, FALSE], 1.0 - below(3)),
        ([4..5, 0..2], 1.0),
    ];
    assert_eq!(reduced.len(), expected.len());
    for ((weight, parts), (expected_region, expected_weight)) in reduced.terms().zip(expected) {
        assert_eq!(region(&reduced, parts), expected_region);
        assert!((weight.value() - expected_weight).abs() < 1e-14);
    }
}

#[test]
fn a_barren_variable_is_dropped_without_expansion() {
    let mut work = work();
    let marginal = lazy(example_1()).marginalise(|var| var == A.var, &mut work).unwrap();
    assert_eq!(work.notes.unwrap(), [Note::Barren { var: C.var }, Note::Barren { var: B.var }]);
    assert_eq!(marginal.factors.len(), 1);
}

#[test]
fn a_product_past_its_room_is_refused() {
    let [_, b, c] = example_1();
    let refusal = b.multiply(&c, &mut Work { room: 6.5 * term_bytes(3), ..work() }).unwrap_err();
    assert_eq!(refusal, Stop::TooLarge { bytes: 7.0 * term_bytes(3), vars: [0, 1, 2].into_iter().collect() });
}
