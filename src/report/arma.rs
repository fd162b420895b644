//! A fitted ARMA model, with its forecast as a table and a plot.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::learning::outcome;
use super::{Align, Ink, Style, Table};
use crate::infer::Moments;
use crate::learn::{Arma, Concern, Fit, Stop};
use crate::text::{decimals_for, pad_left, plural, significant, to_resolution, width};

/// Standard deviations on either side of a 95% interval.
const Z: f64 = 1.959_963_984_540_054;
const PLOT_HEIGHT: usize = 15;

pub struct ArmaReport<'a> {
    pub column: &'a str,
    pub series: &'a [Option<f64>],
    pub arma: &'a Arma,
    pub fit: &'a Fit,
    pub forecast: &'a [Moments],
}

fn interval(Moments { mean, variance }: &Moments) -> [f64; 2] {
    [mean - Z * variance.sqrt(), mean + Z * variance.sqrt()]
}

impl ArmaReport<'_> {
    pub fn warnings(&self) -> Vec<&'static str> {
        let has =
            |wanted: fn(&Concern) -> bool| self.fit.warnings.iter().any(|warning| wanted(&warning.concern));
        let all = [
            (
                self.arma.mean().is_none(),
                "the fitted process is not stationary: consider differencing the series",
            ),
            (
                !self.arma.is_invertible(),
                "the fitted moving average is not invertible: consider a lower order",
            ),
            (
                self.arma.noise_variance < self.arma.fixed_variance,
                "the noise variance has collapsed below the fixed variance: the regression leaves nothing to explain",
            ),
            (
                has(|c| matches!(c, Concern::Collinear(_))),
                "the lags are collinear, so some keep their starting values",
            ),
        ];
        all.into_iter().filter_map(|(holds, text)| holds.then_some(text)).collect()
    }

    pub fn json(&self) -> Value {
        let Arma { intercept, ar, ma, noise_variance, fixed_variance, .. } = self.arma;
        let mut json = json!({
            "intercept": intercept, "ar": ar, "ma": ma, "noise_variance": noise_variance,
            "fixed_variance": fixed_variance, "mean": self.arma.mean(), "log_likelihood": self.fit.log_likelihood,
            "converged": self.fit.stop == Stop::Converged, "iterations": self.fit.trace.len() - 1,
        });
        let step = |(slice, moments): (usize, &Moments)| {
            let [lower, upper] = interval(moments);
            json!({"slice": slice, "mean": moments.mean, "variance": moments.variance, "lower": lower, "upper": upper})
        };
        if !self.forecast.is_empty() {
            json["forecast"] = (self.series.len() + 1..).zip(self.forecast).map(step).collect();
        }
        json
    }

    pub fn write(&self, out: &mut dyn Write, style: &Style) -> io::Result<()> {
        let Arma { intercept, ar, ma, noise_variance, .. } = self.arma;
        let (title, seen) = (
            format!("ARMA({},{}) of {}", ar.len(), ma.len(), self.column),
            self.series.iter().flatten().count(),
        );
        let detail = format!(
            "{}, {}; {}",
            plural(seen, "value"),
            plural(self.series.len() - seen, "gap"),
            outcome(self.fit)
        );
        writeln!(out, "{}  {}\n", style.paint(Ink::Strong, &title), style.paint(Ink::Faint, &detail))?;
        let level = |x: f64| to_resolution(x, decimals_for(noise_variance.sqrt()) + 3);
        let mut table = Table::new([(Align::Left, Ink::Plain), (Align::Right, Ink::Accent)]);
        table.row(["intercept".to_owned(), level(*intercept)]);
        for (name, weights) in [("ar", ar), ("ma", ma)] {
            (1..)
                .zip(weights)
                .for_each(|(lag, weight)| table.row([format!("{name} {lag}"), format!("{weight:.4}")]));
        }
        table.row(["noise variance".to_owned(), significant(*noise_variance, 5)]);
        self.arma.mean().into_iter().for_each(|mean| table.row(["mean".to_owned(), level(mean)]));
        table.row(["log-likelihood".to_owned(), significant(self.fit.log_likelihood, 7)]);
        table.write(out, style, 2)?;
        if !self.forecast.is_empty() {
            writeln!(
                out,
                "\n{}  {}",
                style.paint(Ink::Strong, "Forecast"),
                style.paint(Ink::Faint, "• observed  ● mean  ░ 95% interval")
            )?;
            self.write_plot(out, style)?;
            self.forecast_table().write(out, style, 2)?;
        }
        Ok(())
    }

    fn forecast_table(&self) -> Table {
        let mut table = Table::new(
            [Ink::Faint, Ink::Accent, Ink::Plain, Ink::Plain, Ink::Plain].map(|ink| (Align::Right, ink)),
        );
        table.heading(["slice", "mean", "sd", "2.5%", "97.5%"]);
        let decimals = decimals_for(self.forecast[0].variance.sqrt()) + 2;
        for (slice, moments) in (self.series.len() + 1..).zip(self.forecast) {
            let figures = [moments.mean, moments.variance.sqrt()].into_iter().chain(interval(moments));
            table.row([slice.to_string()].into_iter().chain(figures.map(|x| to_resolution(x, decimals))));
        }
        table
    }

    /// The end of the series and the forecast, a column to a step, or to several if they would not fit.
    fn write_plot(&self, out: &mut dyn Write, style: &Style) -> io::Result<()> {
        let columns = style.width.clamp(40, 120) - 14;
        let stride = self.forecast.len().div_ceil(columns / 2);
        let future: Vec<&Moments> = self.forecast.iter().step_by(stride).collect();
        let mut past: Vec<Option<f64>> =
            self.series.iter().rev().step_by(stride).take(columns - future.len()).copied().collect();
        past.reverse();
        let shown = past.iter().flatten().copied().chain(future.iter().flat_map(|moments| interval(moments)));
        let (low, high) =
            shown.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), x| (low.min(x), high.max(x)));
        let step = (high - low) / (PLOT_HEIGHT - 1) as f64;
        let row_of = |x: f64| ((x - low) / step).round() as usize;
        let labels: Vec<String> =
            (0..PLOT_HEIGHT).map(|row| to_resolution(low + row as f64 * step, decimals_for(step))).collect();
        let margin = 2 + labels.iter().map(|label| width(label)).max().unwrap_or(0);
        for row in (0..PLOT_HEIGHT).rev() {
            let axis = if row % 2 == 0 {
                pad_left(&labels[row], margin) + " ┤"
            } else {
                " ".repeat(margin) + " │"
            };
            let seen: String =
                past.iter().map(|y| if y.map(row_of) == Some(row) { '•' } else { ' ' }).collect();
            let mark = |moments: &&Moments| match interval(moments).map(row_of) {
                _ if row_of(moments.mean) == row => '●',
                [lower, upper] if (lower..=upper).contains(&row) => '░',
                _ => ' ',
            };
            let ahead: String = future.iter().map(mark).collect();
            let line = [&*style.paint(Ink::Faint, &axis), &seen, &style.paint(Ink::Accent, ahead.trim_end())]
                .concat();
            writeln!(out, "{}", line.trim_end())?;
        }
        let (first, last) =
            ((self.series.len() - (past.len() - 1) * stride).to_string(), self.series.len().to_string());
        let rule =
            format!("{} └{}┬{}", " ".repeat(margin), "─".repeat(past.len() - 1), "─".repeat(future.len()));
        let ticks = format!(
            "{}  {first} {}",
            " ".repeat(margin),
            pad_left(&last, past.len().saturating_sub(first.len() + 1))
        );
        writeln!(out, "{}\n{}\n", style.paint(Ink::Faint, &rule), style.paint(Ink::Faint, &ticks))
    }
}
