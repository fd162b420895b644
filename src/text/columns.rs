//! Text that is safe to print and keeps its columns.

use std::borrow::Cow;

use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

/// Controls, line separators, and the marks that reorder text.
fn is_unsafe(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// One line that cannot move the cursor or reorder its neighbours. Tabs and line ends become spaces.
pub fn clean(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unsafe) {
        return Cow::Borrowed(text);
    }
    let harmless = |c| match c {
        '\t' | '\n' | '\r' => ' ',
        c if is_unsafe(c) => char::REPLACEMENT_CHARACTER,
        c => c,
    };
    text.chars().map(harmless).collect()
}

/// The columns that the cleaned text takes.
pub fn width(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { clean(text).graphemes(true).map(str::width).sum() }
}

/// Cleaned and at most `columns` wide, ending in `…` if it was cut.
pub fn truncate(text: &str, columns: usize) -> Cow<'_, str> {
    let text = clean(text);
    if width(&text) <= columns {
        return text;
    }
    let mut used = 0;
    let fits = |grapheme: &&str| {
        used += grapheme.width();
        used < columns
    };
    text.graphemes(true).take_while(fits).chain((columns > 0).then_some("…")).collect()
}

/// Cleaned, with spaces on the right up to `columns`.
pub fn pad(text: &str, columns: usize) -> String {
    spaced(text, columns, |_| 0)
}

/// Cleaned, with spaces on the left up to `columns`.
pub fn pad_left(text: &str, columns: usize) -> String {
    spaced(text, columns, |spare| spare)
}

/// Cleaned, with spaces on both sides up to `columns`.
pub fn center(text: &str, columns: usize) -> String {
    spaced(text, columns, |spare| spare / 2)
}

/// Cleaned and exactly `columns` wide: cut, or padded on the right.
pub fn fit(text: &str, columns: usize) -> String {
    pad(&truncate(text, columns), columns)
}

fn spaced(text: &str, columns: usize, on_the_left: impl Fn(usize) -> usize) -> String {
    let spare = columns.saturating_sub(width(text));
    let left = on_the_left(spare);
    format!("{}{}{}", " ".repeat(left), clean(text), " ".repeat(spare - left))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn controls_and_overrides_are_replaced() {
        assert_eq!(clean("a\x1b[2Jb\u{9b}\u{202e}c\td"), "a�[2Jb��c d");
    }

    #[test]
    fn wide_and_combining_characters_keep_their_columns() {
        assert_eq!(truncate("温度計測", 6), "温度…");
        assert_eq!(truncate("e\u{301}te\u{301}s", 4), "e\u{301}te\u{301}s");
        assert_eq!(truncate("e\u{301}te\u{301}s", 2), "e\u{301}…");
        assert_eq!((pad_left("温", 3), center("a", 4)), (" 温".into(), " a  ".into()));
        for text in ["", "plain text", "温度計測", "e\u{301}te\u{301}", "👨‍👩‍👧 x", "\x07\x1b"]
        {
            (0..12).for_each(|columns| assert_eq!(width(&fit(text, columns)), columns, "{text}"));
        }
    }
}
