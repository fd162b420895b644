use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::ring::Guarded;
use super::*;
use crate::model::Var;

#[test]
fn a_sweep_equals_the_sum_over_every_configuration() {
    for seed in 0..150 {
        let mut rng = Pcg64Mcg::seed_from_u64(seed);
        let mut counts: Vec<usize> = (0..rng.random_range(0..7)).map(|_| rng.random_range(2..7)).collect();
        match seed % 50 {
            0 => counts = vec![3, 700, 2],
            1 | 2 => counts = vec![5, 3, 11, 2, 7, 4, 6],
            _ => {}
        }
        let (domain, all) = (Domain::new(counts.iter().copied()), (0..counts.len()).collect::<Vec<Var>>());
        let mut scopes: Vec<Vec<Var>> = Vec::new();
        for _ in 0..7 {
            let mut vars: Vec<Var> = all.iter().copied().filter(|_| rng.random()).collect();
            if rng.random() {
                vars.shuffle(&mut rng);
            }
            scopes.push(vars);
        }
        let (outputs, inputs) = scopes.split_at_mut(3);
        inputs[0] = all.iter().copied().filter(|var| !outputs[0].contains(var)).collect();
        let zeros = rng.random::<f64>();
        let mut entry = |_| if rng.random::<f64>() < zeros { 0.0 } else { rng.random() };
        let values: Vec<Vec<f64>> =
            inputs.iter().map(|vars| (0..domain.size(vars)).map(&mut entry).collect()).collect();
        let factors: Vec<_> =
            inputs.iter().zip(&values).map(|(vars, values)| Factor { vars, values }).collect();
        let mut product = vec![1.0; domain.size(&all)];
        for factor in &factors {
            let projection = domain.project(&all, factor.vars);
            product.iter_mut().enumerate().for_each(|(i, p)| *p *= factor.values[projection.at(i)]);
        }

        let mut sums: Vec<Vec<f64>> = outputs.iter().map(|vars| vec![0.0; domain.size(vars)]).collect();
        let mut targets: Vec<_> =
            outputs.iter().zip(&mut sums).map(|(vars, values)| Target { vars, values }).collect();
        // A claim of many entries takes the threaded path.
        let entries = if seed % 2 == 0 { 1e12 } else { domain.entries(&all) };
        Sweeper::default().sweep::<Sum<f64>>(&domain, &factors, &mut targets, entries);

        for (vars, sums) in outputs.iter().zip(&sums) {
            let (projection, mut expected) = (domain.project(&all, vars), vec![0.0; sums.len()]);
            product.iter().enumerate().for_each(|(i, p)| expected[projection.at(i)] += p);
            assert!(sums.iter().zip(&expected).all(|(a, b)| (a - b).abs() <= 1e-12 * b), "seed {seed}");
        }
    }
}

#[test]
fn a_guarded_sweep_marks_a_product_near_underflow_but_not_a_true_zero() {
    let domain = Domain::new([3].into_iter());
    let factor = Factor { vars: &[0], values: &[1e-200, 0.0, 0.5] };
    let mut sums = [0.0; 3];
    Sweeper::default().sweep::<Guarded>(
        &domain,
        &[factor, factor],
        &mut [Target { vars: &[0], values: &mut sums }],
        3.0,
    );
    assert!(sums[0].is_nan());
    assert_eq!(sums[1..], [0.0, 0.25]);
    assert_eq!(f64::rescale(&mut sums), None);
}
