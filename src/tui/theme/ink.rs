//! A style as a theme writes it, and what a terminal can show of it.

use ratatui::style::{Color, Modifier, Style};
use serde::Deserialize;

/// `bold #f2f5fb on blue`: attributes, a foreground, and a background after `on`.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct Ink(Style);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Colours {
    True,
    Indexed,
}

impl TryFrom<String> for Ink {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let colour = |word: &str| {
            word.parse::<Color>().map_err(|_| {
                format!("`{word}` is not a colour or an attribute; write a style like `bold #f2f5fb on blue`")
            })
        };
        let (mut style, mut words) = (Style::new(), text.split_whitespace());
        while let Some(word) = words.next() {
            style = match word {
                "bold" => style.add_modifier(Modifier::BOLD),
                "dim" => style.add_modifier(Modifier::DIM),
                "italic" => style.add_modifier(Modifier::ITALIC),
                "underlined" => style.add_modifier(Modifier::UNDERLINED),
                "reversed" => style.add_modifier(Modifier::REVERSED),
                "on" => style.bg(colour(words.next().ok_or("`on` needs a colour after it")?)?),
                _ => style.fg(colour(word)?),
            };
        }
        Ok(Ink(style))
    }
}

impl Ink {
    pub fn style(self, colours: Colours) -> Style {
        let shown = |colour| match colour {
            Color::Rgb(r, g, b) if colours == Colours::Indexed => Color::Indexed(nearest_indexed([r, g, b])),
            other => other,
        };
        Style { fg: self.0.fg.map(shown), bg: self.0.bg.map(shown), ..self.0 }
    }
}

impl Colours {
    pub fn detect() -> Self {
        match std::env::var("COLORTERM").as_deref() {
            Ok("truecolor" | "24bit") => Colours::True,
            _ => Colours::Indexed,
        }
    }
}

/// Searches xterm's colour cube and grey ramp. The first sixteen colours vary between terminals.
fn nearest_indexed(rgb: [u8; 3]) -> u8 {
    const LEVELS: [u8; 6] = [0, 95, 135, 175, 215, 255];
    let colour = |index: u8| match index.checked_sub(232) {
        Some(grey) => [8 + 10 * grey; 3],
        None => [36, 6, 1].map(|stride| LEVELS[usize::from((index - 16) / stride % 6)]),
    };
    let distance = |index: &u8| -> u32 {
        colour(*index).iter().zip(rgb).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum()
    };
    (16..=255).min_by_key(distance).unwrap_or(16)
}
