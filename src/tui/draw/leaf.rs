//! A leaf distribution in one line.

use crate::model::{Affine, Density, Leaf, Slot};
use crate::text::{percent, significant};

fn number(x: f64) -> String {
    significant(x, 4)
}

pub fn describe<'a>(leaf: &Leaf, states: &[String], parent: &dyn Fn(Slot) -> &'a str) -> String {
    let list = |parts: Vec<String>, between| parts.join(between);
    match leaf {
        Leaf::Probs(p) => {
            list(states.iter().zip(p).map(|(state, &p)| format!("{state} {}", percent(p))).collect(), "  ")
        }
        Leaf::Softmax(scores) => {
            let score = |(state, score): (_, &Option<_>)| {
                Some(format!("{state}: {}", affine(score.as_ref()?, parent)))
            };
            format!("Softmax({})", list(states.iter().zip(scores).filter_map(score).collect(), ", "))
        }
        Leaf::Density(family) => density(family),
        Leaf::Linear { mean, variance } => normal(affine(mean, parent), *variance),
        Leaf::Mixture(parts) => {
            let part = |(weight, leaf): &(f64, Leaf)| {
                format!("{}·{}", number(*weight), describe(leaf, states, parent))
            };
            list(parts.iter().map(part).collect(), " + ")
        }
        Leaf::Multi { means, covariance } => {
            let component = |(k, mean)| normal(affine(mean, parent), covariance[(k, k)]);
            format!("[{}]", list(means.iter().enumerate().map(component).collect(), ", "))
        }
    }
}

fn normal(mean: String, variance: f64) -> String {
    if variance == 0.0 {
        format!("exactly {mean}")
    } else {
        format!("Normal({mean} ± {})", significant(variance.sqrt(), 3))
    }
}

fn density(density: &Density) -> String {
    match *density {
        Density::Normal { mean, variance } => normal(number(mean), variance),
        Density::Uniform { min, max } => format!("Uniform({} to {})", number(min), number(max)),
        Density::Exponential { rate } => format!("Exponential(rate {})", number(rate)),
        Density::Gamma { shape, rate } => format!("Gamma(shape {}, rate {})", number(shape), number(rate)),
        Density::LogNormal { mu, sigma } => format!("LogNormal(mu {}, sigma {})", number(mu), number(sigma)),
        Density::Beta { alpha, beta } => format!("Beta({}, {})", number(alpha), number(beta)),
    }
}

fn affine<'a>(affine: &Affine, parent: &dyn Fn(Slot) -> &'a str) -> String {
    let mut text = if affine.intercept == 0.0 { String::new() } else { number(affine.intercept) };
    for &(slot, weight) in affine.weights.iter().filter(|term| term.1 != 0.0) {
        text += match (text.is_empty(), weight < 0.0) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        if weight.abs() != 1.0 {
            text += &format!("{}·", number(weight.abs()));
        }
        text += parent(slot);
    }
    if text.is_empty() { "0".to_owned() } else { text }
}
