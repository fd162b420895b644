//! Unicode, or ASCII for poor fonts.

use ratatui::buffer::Buffer;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Glyphs {
    #[default]
    Unicode,
    Ascii,
}

impl Glyphs {
    /// Call it on the finished frame. Lines, blocks, dots, arrows and signs are replaced cell for cell,
    /// so nothing moves. The letters of people's names stay.
    pub fn apply(self, buffer: &mut Buffer) {
        if self == Glyphs::Unicode {
            return;
        }
        for cell in &mut buffer.content {
            if let Some(plain) = cell.symbol().chars().next().and_then(ascii) {
                cell.set_char(plain);
            }
        }
    }
}

fn ascii(glyph: char) -> Option<char> {
    Some(match glyph {
        '\0'..='\x7f' => return None,
        '─' | '━' | '╴' | '╶' | '–' | '—' | '−' | '▔' => '-',
        '│' | '┃' | '╵' | '╷' | '▏' | '▎' | '▍' | '▕' => '|',
        '╌' | '╍' | '┄' | '┈' | '┉' | '±' | '≈' | '…' => '~',
        '╎' | '╏' | '┆' | '┊' | '┋' | '▒' => ':',
        '═' | '▅' | '▆' => '=',
        '║' | '⚠' | '≠' => '!',
        '╭' | '╮' | '┌' | '┐' | '┏' | '┓' | '╔' | '╗' | '∙' | '░' | '▃' | '▄' => '.',
        '╰' | '╯' | '└' | '┘' | '┗' | '┛' | '╚' | '╝' | '▀' | '′' | '‘' | '’' => '\'',
        '╳' | '×' | '✗' | '✘' => 'x',
        '\u{2500}'..='\u{257f}' | '✓' | '✔' | '▓' => '+',
        '▁' | '▂' => '_',
        '\u{2580}'..='\u{259f}' | '■' => '#',
        '▼' | '▽' | '▾' | '↓' => 'v',
        '▲' | '△' | '▴' | '↑' => '^',
        '◀' | '◂' | '←' | '≤' | '‹' | '«' | '⟨' => '<',
        '▶' | '▸' | '→' | '≥' | '›' | '»' | '⟩' | '⇒' => '>',
        '·' | '●' | '◆' | '★' | '⊗' => '*',
        '•' | '○' | '◇' | '◌' | '□' => 'o',
        '“' | '”' => '"',
        '\u{2800}'..='\u{28ff}' => dots(glyph as u32 as u8),
        '\u{2190}'..='\u{22ff}' | '\u{25a0}'..='\u{25ff}' | '\u{fffd}' => '?',
        _ => return None,
    })
}

/// A Braille pattern. Solid lines ink both columns of a cell; dotted ones show by the half that they ink.
fn dots(bits: u8) -> char {
    const UPPER: u8 = 0b0001_1011;
    const LEFT: u8 = 0b0100_0111;
    if bits & LEFT != 0 && bits & !LEFT != 0 {
        return '*';
    }
    match (bits & UPPER != 0, bits & !UPPER != 0) {
        (false, false) => ' ',
        (true, false) => '\'',
        (false, true) => '.',
        (true, true) => ':',
    }
}
