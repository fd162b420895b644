//! Numbers with as many digits as mean something.

use std::f64::consts::LN_10;

/// The power of ten of the leading digit, after rounding to `digits`.
fn exponent(x: f64, digits: usize) -> i32 {
    let text = format!("{x:.*e}", digits.saturating_sub(1));
    text.rsplit('e').next().and_then(|power| power.parse().ok()).unwrap_or(0)
}

fn without_trailing_zeros(text: &str) -> String {
    let (mantissa, power) = text.split_at(text.find('e').unwrap_or(text.len()));
    let kept = if mantissa.contains('.') { mantissa.trim_end_matches('0') } else { mantissa };
    format!("{}{power}", kept.trim_end_matches('.'))
}

fn fixed(x: f64, decimals: usize) -> String {
    let text = format!("{x:.decimals$}");
    match text.strip_prefix('-') {
        Some(zero) if zero.bytes().all(|b| matches!(b, b'0' | b'.')) => zero.to_owned(),
        _ => text,
    }
}

/// `0.173`, `6.5`, `15099`, `2e-5`: up to `digits` significant digits, and all those before the point.
pub fn significant(x: f64, digits: usize) -> String {
    if !x.is_finite() {
        return x.to_string();
    }
    let digits = digits.clamp(1, 17);
    let power = exponent(x, digits);
    without_trailing_zeros(&if (-4..7.max(digits as i32)).contains(&power) {
        fixed(x, (digits as i32 - 1 - power).max(0) as usize)
    } else {
        format!("{x:.*e}", digits - 1)
    })
}

/// The decimal place of the leading digit of `resolution`: 2 for 0.05, and -3 for 2000.
pub fn decimals_for(resolution: f64) -> i32 {
    -exponent(resolution, 6)
}

/// `x` down to a decimal place, so that neighbours on an axis differ and look alike.
pub fn to_resolution(x: f64, decimals: i32) -> String {
    let power = exponent(x, 15);
    if !x.is_finite() {
        x.to_string()
    } else if (-5..=5).contains(&decimals) && power < 15 || (decimals > 0 && (-3..15).contains(&power)) {
        fixed(x, decimals.clamp(0, (16 - power).max(0)) as usize)
    } else if x == 0.0 || power + decimals < -1 {
        "0".to_owned()
    } else {
        format!("{x:.*e}", (power + decimals).clamp(0, 16) as usize)
    }
}

/// `3.61 ± 0.33`: two digits of the standard deviation, and the mean to the same place.
pub fn mean_sd(mean: f64, sd: f64) -> String {
    if mean.is_nan() || sd.is_nan() {
        return "overflow".to_owned();
    }
    if !(sd > 0.0 && sd.is_finite()) {
        return format!("{} ± {}", significant(mean, 10), significant(sd, 2));
    }
    let decimals = 1 - exponent(sd, 2);
    let sd = if decimals > 5 { format!("{sd:.1e}") } else { to_resolution(sd, decimals) };
    format!("{} ± {sd}", to_resolution(mean, decimals))
}

/// Two values, to two digits of their difference.
pub fn told_apart(a: f64, b: f64) -> [String; 2] {
    let digits = ((a.abs().max(b.abs()) / (a - b).abs()).log10().ceil() + 2.0).clamp(3.0, 16.0);
    [a, b].map(|x| significant(x, (digits as usize).max(3)))
}

/// `98.8%`, `0.03%`, `2e-7%`, `>99.99%`. Only zero is `0%` and only one is `100%`.
pub fn percent(p: f64) -> String {
    let x = 100.0 * p;
    match p {
        0.0 => "0%".to_owned(),
        1.0 => "100%".to_owned(),
        _ if !(0.0..1.0).contains(&p) => format!("{}%", significant(x, 4)),
        _ if x < 0.001 => format!("{x:.0e}%"),
        _ if x < 0.095 => format!("{}%", significant(x, 1)),
        _ if x < 99.9 => format!("{x:.1}%"),
        _ if x < 99.995 => format!("{}%", significant(x, 4)),
        _ => ">99.99%".to_owned(),
    }
}

/// `exp(ln)` as [`significant`] writes it, even where no float can hold it: `5.08e-435`.
pub fn from_ln(ln: f64, digits: usize) -> String {
    if !ln.is_finite() || ln.abs() < 700.0 {
        return significant(ln.exp(), digits);
    }
    let log = ln / LN_10;
    match significant(10f64.powf(log - log.floor()), digits).as_str() {
        "10" => format!("1e{}", log.floor() + 1.0),
        mantissa => format!("{mantissa}e{}", log.floor()),
    }
}

/// `1,041`.
pub fn thousands(count: usize) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", thousands(count / 1000), count % 1000),
    }
}

/// `1 clique`, `2 cliques`.
pub fn plural(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", thousands(count), if count == 1 { "" } else { "s" })
}

/// The shortest text that reads back as exactly this number.
pub fn shortest(x: f64) -> String {
    let mut buffer = zmij::Buffer::new();
    let text = buffer.format(x);
    text.strip_suffix(".0").unwrap_or(text).to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn significant_digits() {
        let shown = [0.17320, 6.5, 15099.2, 2e-5, -0.0, 9.9996, 1.234e9, 100.0, f64::NAN];
        let expected = ["0.173", "6.5", "15099", "2e-5", "0", "10", "1.23e9", "100", "NaN"];
        assert_eq!(shown.map(|x| significant(x, 3)), expected);
        assert_eq!(thousands(1_002_041), "1,002,041");
    }

    #[test]
    fn the_mean_follows_the_standard_deviation() {
        assert_eq!(mean_sd(3.6077, 0.1062f64.sqrt()), "3.61 ± 0.33");
        assert_eq!(mean_sd(1e6 + 0.1, 0.02), "1000000.100 ± 0.020");
        assert_eq!(mean_sd(3.6077e-9, 3.26e-10), "3.61e-9 ± 3.3e-10");
        assert_eq!(mean_sd(3.6077e9, 3.26e8), "3.61e9 ± 3.3e8");
        assert_eq!(mean_sd(-1e-17, 1.0), "0.0 ± 1.0");
        assert_eq!(mean_sd(12.3, 0.0), "12.3 ± 0");
    }

    #[test]
    fn only_certainty_looks_certain() {
        let shown = [0.0, 2e-9, 3e-4, 0.0123, 0.9877, 0.9996, 1.0 - 1e-12, 1.0];
        let expected = ["0%", "2e-7%", "0.03%", "1.2%", "98.8%", "99.96%", ">99.99%", "100%"];
        assert_eq!(shown.map(percent), expected);
    }

    #[test]
    fn logarithms_reach_below_the_smallest_float() {
        let shown = [-1000.0, 0.25f64.ln(), f64::NEG_INFINITY, -400.0 * LN_10 - 1e-9];
        assert_eq!(shown.map(|ln| from_ln(ln, 3)), ["5.08e-435", "0.25", "0", "1e-400"]);
    }
}
