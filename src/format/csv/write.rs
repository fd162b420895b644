//! Writing rows in which users' text stays text.
//!
//! The `csv` crate would quote for the comma alone. The reader detects the separator and trims padding,
//! so semicolons, tabs and outer spaces need quotes too, while a number needs no scan at all.

/// Rows in memory, so that threads can each format their own.
#[derive(Clone, Debug, Default)]
pub struct Writer {
    bytes: Vec<u8>,
    /// Cells in the unfinished row.
    cells: usize,
}

impl Writer {
    /// A name, state or message. What a spreadsheet would run as a formula gets an apostrophe in
    /// front, which the reader takes off again.
    pub fn text(&mut self, text: &str) {
        self.empty();
        let quote = text.contains([',', ';', '"', '\t', '\n', '\r']) || text.trim() != text;
        self.bytes.extend(quote.then_some(b'"'));
        self.bytes.extend(is_formula(text).then_some(b'\''));
        for byte in text.bytes() {
            self.bytes.extend((byte == b'"').then_some(b'"'));
            self.bytes.push(byte);
        }
        self.bytes.extend(quote.then_some(b'"'));
    }

    /// The shortest digits that read back exactly.
    #[inline]
    pub fn number(&mut self, x: f64) {
        self.empty();
        if x == 0.0 || x == 1.0 {
            self.bytes.push(b'0' + x as u8);
        } else {
            self.bytes.extend_from_slice(zmij::Buffer::new().format(x).as_bytes());
        }
    }

    #[inline]
    pub fn empty(&mut self) {
        if self.cells > 0 {
            self.bytes.push(b',');
        }
        self.cells += 1;
    }

    pub fn end_row(&mut self) {
        // A lone empty cell must not look like an empty line.
        if std::mem::take(&mut self.cells) == 1 && self.bytes.last().is_none_or(|&last| last == b'\n') {
            self.bytes.extend_from_slice(b"\"\"");
        }
        self.bytes.push(b'\n');
    }

    /// What has been written since the last [`Writer::clear`].
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.cells = 0;
    }
}

/// Whether a spreadsheet would evaluate this text, but for any apostrophes before it. A signed
/// number and a lone sign are safe.
pub fn is_formula(text: &str) -> bool {
    let text = text.trim_start_matches('\'').trim_start();
    match text.as_bytes() {
        [b'=' | b'@', ..] => true,
        [b'+' | b'-', _, ..] => !text.parse::<f64>().is_ok_and(f64::is_finite),
        _ => false,
    }
}
