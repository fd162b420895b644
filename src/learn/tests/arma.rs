use super::*;
use crate::infer::Moments;
use crate::learn::arma::ArmaError;

fn process(ar: &[f64], ma: &[f64]) -> Arma {
    let start = Moments { mean: 0.0, variance: 1.0 };
    Arma {
        intercept: 0.0,
        ar: ar.to_vec(),
        ma: ma.to_vec(),
        noise_variance: 1.0,
        fixed_variance: 1e-9,
        start,
    }
}

fn series(process: &Arma, length: usize, gaps: f64) -> Vec<Option<f64>> {
    let data = sample(&Arc::new(process.network(length)), 1, 3, |_| gaps);
    (0..length).map(|row| Some(data.row(row)[1]).filter(|y| !y.is_nan())).collect()
}

fn fitted(series: &[Option<f64>], p: usize, q: usize) -> (Arma, Fit) {
    let (arma, fit) =
        Arma::guess(series, p, q).unwrap().fit(series, &Settings::default(), &mut |_| {}).unwrap();
    assert_eq!(fit.stop, Stop::Converged);
    (arma, fit)
}

#[test]
fn an_autoregression_is_least_squares() {
    let series = series(&process(&[0.7], &[]), 80, 0.0);
    let mut pairs = scatter::Scatter::new(2);
    series.windows(2).for_each(|pair| pairs.add_point(1.0, &[pair[0].unwrap(), pair[1].unwrap()]));
    let slope = pairs.covariance(0, 1) / pairs.covariance(0, 0);
    let (arma, _) = fitted(&series, 1, 0);
    let expected = [
        pairs.mean[1] - slope * pairs.mean[0],
        slope,
        pairs.covariance(1, 1) - slope * pairs.covariance(0, 1),
    ];
    assert_close(&[arma.intercept, arma.ar[0], arma.noise_variance], &expected, 1e-4);
}

#[test]
fn coefficients_are_recovered_through_gaps_in_any_unit_and_far_from_zero() {
    let standard = series(&process(&[0.6], &[0.4]), 300, 0.1);
    let (first, _) = fitted(&standard, 1, 1);
    assert_close(&[first.ar[0], first.ma[0], first.noise_variance], &[0.6, 0.4, 1.0], 0.2);
    for (offset, unit) in [(1e9, 1.0), (0.0, 1e-9)] {
        let series: Vec<_> = standard.iter().map(|y| y.map(|y| offset + unit * y)).collect();
        let (arma, _) = fitted(&series, 1, 1);
        let found = [
            arma.ar[0],
            arma.ma[0],
            arma.noise_variance / unit / unit,
            (arma.mean().unwrap() - offset) / unit,
        ];
        assert_close(&found, &[first.ar[0], first.ma[0], first.noise_variance, first.mean().unwrap()], 1e-3);
    }
}

#[test]
fn a_forecast_follows_the_recursion() {
    let arma = Arma { intercept: 2.0, start: Moments { mean: 4.0, variance: 3.0 }, ..process(&[0.5], &[]) };
    let forecast = arma.forecast(&[Some(1.0), Some(8.0), None], 2, &Options::default()).unwrap();
    let figures: Vec<f64> = forecast.iter().flat_map(|step| [step.mean, step.variance]).collect();
    assert_close(&figures, &[5.0, 1.25, 4.5, 1.3125], 1e-8);
}

#[test]
fn unstable_processes_and_useless_series_are_told() {
    assert_eq!(
        [[0.5, 0.3], [0.5, 0.6], [1.5, -0.7]].map(|ar| process(&ar, &[]).mean().is_some()),
        [true, false, true]
    );
    assert_eq!([0.9, -1.1].map(|ma| process(&[], &[ma]).is_invertible()), [true, false]);
    assert_eq!(Arma::guess(&[Some(2.0); 9], 1, 0), Err(ArmaError::Constant));
    assert!(matches!(
        Arma::guess(&[Some(2.0), None, Some(1.0)], 1, 1),
        Err(ArmaError::TooShort { has: 2, .. })
    ));
}

#[test]
fn a_steep_trend_does_not_inflate_the_fixed_variance() {
    let walk = series(&process(&[1.0], &[]), 200, 0.0);
    let trend: Vec<_> = (0..).zip(&walk).map(|(t, y)| y.map(|y| y + 1000.0 * f64::from(t))).collect();
    let guess = Arma::guess(&trend, 1, 0).unwrap();
    let (arma, _) = guess.fit_with_default_share(&trend, &Settings::default(), &mut |_| {}).unwrap();
    assert!((arma.noise_variance - 1.0).abs() < 0.3 && arma.fixed_variance < 1e-4, "{arma:?}");
}
