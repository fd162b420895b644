use std::f64::consts::LN_2;

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

use super::Density::{self, Beta, Exponential, Gamma, LogNormal, Normal, Uniform};
use crate::model::Interval;

const INF: f64 = f64::INFINITY;

/// The interval, then its log mass, mean and variance: from closed forms in 120-digit arithmetic.
#[rustfmt::skip]
const CASES: &[(Density, [f64; 2], [f64; 3])] = &[
    (Normal { mean: 1.0, variance: 2.25 }, [0.0, 2.0], [-0.7031673655424249, 1.0, 0.314009854351884]),
    (Normal { mean: 0.0, variance: 1.0 }, [50.0, INF], [-1254.8313611394199, 50.019984031905636, 0.0003990431868038996]),
    (Normal { mean: 0.0, variance: 1.0 }, [-INF, -10000.0], [-50000010.12927891, -10000.000099999997, 9.99999940000005e-09]),
    (Normal { mean: 0.0, variance: 1.0 }, [3.0, 3.000000001], [-26.142204288910715, 3.0000000005, 8.333334712339574e-20]),
    (Normal { mean: 1000000000.0, variance: 1e-06 }, [1000000000.0, INF], [-LN_2, 1000000000.0007979, 3.6338022763241867e-07]),
    (LogNormal { mu: 0.5, sigma: 0.4 }, [0.5, 2.0], [-0.37983033742249506, 1.3909182434398024, 0.12043317042586339]),
    (LogNormal { mu: 0.0, sigma: 5.0 }, [1.0, INF], [-LN_2, 536674.4192031389, 1.0369411056886125e+22]),
    (LogNormal { mu: 0.0, sigma: 0.1 }, [0.0, 1e-09], [-21478.94015137033, 9.9951770576031e-10, 2.323726666851231e-25]),
    (LogNormal { mu: 2.0, sigma: 0.0001 }, [7.389, 7.39], [-0.8450870370198337, 7.3894369031360325, 7.610764477049685e-08]),
    (Gamma { shape: 3.0, rate: 2.0 }, [0.0, 1.0], [-1.1291016497509287, 0.6628492939553797, 0.04917869536899379]),
    (Gamma { shape: 3.0, rate: 2.0 }, [900.0, INF], [-1785.7009521819089, 900.500555555213, 0.25055555487063647]),
    (Gamma { shape: 0.01, rate: 1.0 }, [0.0, 2.0], [-0.0004967879159033616, 0.008628776152156133, 0.0058981604401059425]),
    (Gamma { shape: 0.01, rate: 1.0 }, [1e-30, INF], [-0.701274664984798, 0.020163212041733686, 0.019958289042311107]),
    (Gamma { shape: 5000.0, rate: 1000000000.0 }, [4.9e-06, 5.2e-06], [-0.08395761145085481, 5.0105114233900826e-06, 3.661909236171946e-15]),
    (Gamma { shape: 40.0, rate: 1.0 }, [0.0, 1e-12], [-1215.5614843519004, 9.756097560975604e-13, 5.665561882099908e-28]),
    (Gamma { shape: 2.0, rate: 1.0 }, [5.0, 5.0000000001], [-26.41641293480599, 5.00000000005, 8.333334712339574e-22]),
    (Beta { alpha: 2.0, beta: 5.0 }, [0.5, 1.0], [-2.2129729343043585, 0.5918367346938775, 0.005596626405664306]),
    (Beta { alpha: 0.5, beta: 0.5 }, [0.0, 0.999], [-0.020340514397558022, 0.4897324542990108, 0.1223328248528813]),
    (Beta { alpha: 0.02, beta: 0.01 }, [0.3, 1.0], [-0.3971442027599433, 0.9883275466558638, 0.004751423151185764]),
    (Beta { alpha: 300.0, beta: 900.0 }, [0.9, 1.0], [-1434.0032252814667, 0.9001152255981673, 1.324508568399042e-08]),
    (Beta { alpha: 3.0, beta: 4.0 }, [0.999999999, 1.0], [-80.18501326141116, 0.9999999992, 2.6666665167439865e-20]),
    (Beta { alpha: 3.0, beta: 4.0 }, [0.0, 1e-40], [-273.3144788857315, 7.499999999999999e-41, 3.749999999999999e-82]),
    (Exponential { rate: 2.0 }, [1e4, INF], [-2e4, 10000.5, 0.25]),
    (Uniform { min: -2.0, max: 4.0 }, [1.0, 9.0], [-LN_2, 2.5, 0.75]),
];

#[test]
fn masses_and_moments_hold_in_far_tails_and_on_narrow_intervals() {
    for &(density, [low, high], expected) in CASES {
        let within = Interval::half_open(low, high);
        let (mean, variance) = density.moments(&within);
        for (got, expected) in [density.ln_mass(&within), mean, variance].into_iter().zip(expected) {
            assert!(
                (got / expected - 1.0).abs() < 1e-10,
                "{density:?} on {low}..{high}: {got}, not {expected}"
            );
        }
    }
}

#[test]
fn truncated_draws_have_the_truncated_mean() {
    const DRAWS: usize = 4000;
    let mut rng = Pcg64Mcg::seed_from_u64(1);
    for &(density, [low, high], [_, mean, variance]) in CASES {
        let within = Interval::half_open(low, high);
        let draws: Vec<f64> = (0..DRAWS).map(|_| density.sample_within(&within, &mut rng)).collect();
        assert!(draws.iter().all(|&x| within.contains(x)));
        let error = draws.iter().map(|x| x - mean).sum::<f64>() / DRAWS as f64;
        assert!(error.abs() < 4.5 * (variance / DRAWS as f64).sqrt(), "{density:?} on {low}..{high}");
    }
}

#[test]
fn whole_draws_have_the_whole_mean() {
    let mut rng = Pcg64Mcg::seed_from_u64(2);
    for (density, ..) in CASES {
        let (mean, variance) = density.moments(&Interval::ALL);
        let error = (0..4000).map(|_| density.sample(&mut rng) - mean).sum::<f64>() / 4000.0;
        assert!(error.abs() < 4.5 * (variance / 4000.0).sqrt(), "{density:?}");
    }
}

#[test]
fn a_share_keeps_its_digits_a_billion_deviations_out() {
    let far = Normal { mean: -1e9, variance: 1.0 };
    let share = far.share(&Interval::half_open(1e-9, INF), &Interval::half_open(0.0, INF));
    assert!((share - (-1f64).exp()).abs() < 1e-12);
}

#[test]
fn densities_at_the_ends_of_their_support() {
    assert_eq!(Gamma { shape: 1.0, rate: 2.0 }.ln_pdf(0.0), LN_2);
    assert_eq!(Beta { alpha: 2.0, beta: 1.0 }.ln_pdf(1.0), LN_2);
    assert_eq!(Uniform { min: 0.0, max: 0.5 }.ln_pdf(0.5), LN_2);
    assert_eq!(Gamma { shape: 0.5, rate: 2.0 }.ln_pdf(0.0), -INF);
    assert_eq!(Normal { mean: 1.0, variance: 0.0 }.ln_pdf(1.0), -INF);
}

#[test]
fn extreme_parameters_give_no_nan() {
    let sizes = [1e-300, 1e-9, 1.0, 1e9, 1e300];
    for (a, b) in sizes.iter().flat_map(|&a| sizes.map(|b| (a, b))) {
        let normal = Normal { mean: a, variance: b };
        for density in
            [normal, Gamma { shape: a, rate: b }, Beta { alpha: a, beta: b }, LogNormal { mu: a, sigma: b }]
        {
            for within in [Interval::half_open(0.0, 0.5), Interval::half_open(0.5, INF)] {
                assert!(density.ln_mass(&within) <= 0.0, "{density:?} {within:?}");
            }
        }
    }
}
