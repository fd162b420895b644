//! A cursor over text with words, strings, numbers and comments.

use std::borrow::Cow;

use crate::format::problem::{Problem, Span, crop};

pub type Outcome<T = ()> = Result<T, Problem>;

/// A name as it was read.
#[derive(Clone, Debug)]
pub struct Word<'t> {
    pub text: Cow<'t, str>,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Syntax {
    /// C comments. Commas are spaces, and a word holds almost anything.
    Bif,
    /// `%` comments, and words like C's identifiers.
    Net,
    /// As `Net`, without comments.
    Equation,
}

#[derive(Clone)]
pub struct Scanner<'t> {
    text: &'t str,
    syntax: Syntax,
    /// Always at the start of a token, or at the end.
    at: usize,
}

impl<'t> Scanner<'t> {
    pub fn new(text: &'t str, syntax: Syntax) -> Self {
        let mut scanner = Scanner { text, syntax, at: 0 };
        scanner.advance(0);
        scanner
    }

    #[inline]
    fn rest(&self) -> &'t [u8] {
        &self.text.as_bytes()[self.at..]
    }

    /// Passes `length` bytes, then spaces and comments.
    #[inline(always)]
    fn advance(&mut self, length: usize) {
        let (bytes, mut at) = (self.text.as_bytes(), self.at + length);
        while let Some(&byte) = bytes.get(at) {
            at += match byte {
                b' ' | b'\n' | b'\t' | b'\r' => 1,
                b',' if self.syntax == Syntax::Bif => 1,
                b'%' | b'/' | 0xc2 | 0x0c | 0x1a => match self.unusual_space(at) {
                    0 => break,
                    length => length,
                },
                _ => break,
            };
        }
        self.at = at;
    }

    /// The length of a comment, a no-break space, a form feed or an end-of-file mark.
    #[cold]
    fn unusual_space(&self, at: usize) -> usize {
        let rest = &self.text[at..];
        match (self.syntax, rest.as_bytes()) {
            (Syntax::Net, [b'%', ..]) | (Syntax::Bif, [b'/', b'/', ..]) => {
                rest.find('\n').unwrap_or(rest.len())
            }
            (Syntax::Bif, [b'/', b'*', ..]) => rest[2..].find("*/").map_or(rest.len(), |end| end + 4),
            (_, [0xc2, 0xa0, ..]) => 2,
            (_, [0x0c | 0x1a, ..]) => 1,
            _ => 0,
        }
    }

    #[inline]
    pub fn peek(&self) -> Option<u8> {
        self.rest().first().copied()
    }

    #[inline]
    pub fn eat(&mut self, mark: &str) -> bool {
        let found = self.rest().starts_with(mark.as_bytes());
        if found {
            self.advance(mark.len());
        }
        found
    }

    #[inline]
    pub fn expect(&mut self, mark: &str) -> Outcome {
        if self.eat(mark) { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    /// The next token.
    pub fn here(&self) -> Span {
        let first = self.text[self.at..].chars().next().map_or(0, char::len_utf8);
        self.at..self.at + self.word_length().max(first)
    }

    #[inline]
    pub fn offset(&self) -> usize {
        self.at
    }

    #[cold]
    pub fn expected(&self, what: &str) -> Problem {
        match &self.text[self.here()] {
            "" => {
                let end = self.text.trim_end().len();
                Problem::new(end..end, format!("expected {what}, but the text ends"))
            }
            found => Problem::new(self.here(), format!("expected {what}, found `{}`", crop(found, 40))),
        }
    }

    #[inline]
    fn word_length(&self) -> usize {
        let rest = self.rest();
        let ends = |at: usize| match (self.syntax, rest[at]) {
            (_, b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' | b'_' | b'.') => false,
            (_, 0xc2) => rest.get(at + 1) == Some(&0xa0),
            (_, 0x80..) => false,
            (Syntax::Bif, b'/') => matches!(rest.get(at + 1), Some(b'/' | b'*')),
            (Syntax::Bif, byte) => {
                matches!(byte, 0..=b' ' | b'"' | b',' | b';' | b'(' | b')' | b'{' | b'}' | b'|')
            }
            _ => true,
        };
        (0..rest.len()).find(|&at| ends(at)).unwrap_or(rest.len())
    }

    /// A bare word or a quoted string.
    #[inline]
    pub fn word(&mut self, what: &str) -> Outcome<Word<'t>> {
        let start = self.at;
        let (text, length) = match self.word_length() {
            0 if self.peek() == Some(b'"') => self.string()?,
            0 => return Err(self.expected(what)),
            length => (Cow::Borrowed(&self.text[start..start + length]), length),
        };
        self.advance(length);
        Ok(Word { text, span: start..start + length })
    }

    /// The words up to and including `end`.
    pub fn words(&mut self, what: &str, end: &str) -> Outcome<Vec<Word<'t>>> {
        let mut words = Vec::new();
        while !self.eat(end) {
            if !self.eat("|") && !self.eat(",") {
                words.push(self.word(what)?);
            }
        }
        Ok(words)
    }

    fn string(&self) -> Outcome<(Cow<'t, str>, usize)> {
        let mut text = String::new();
        let mut chars = self.text[self.at..].char_indices().skip(1).peekable();
        while let Some((at, c)) = chars.next() {
            let escaped = chars.next_if(|&(_, next)| c == '\\' && matches!(next, '"' | '\\' | 'n'));
            match (c, escaped) {
                ('"', _) => return Ok((Cow::Owned(text), at + 1)),
                (_, Some((_, 'n'))) => text.push('\n'),
                (_, Some((_, c))) | (c, None) => text.push(c),
            }
        }
        Err(Problem::new(self.here(), "this string never closes"))
    }

    /// Digits alone, as in `discrete[2]`.
    pub fn count(&mut self) -> Outcome<usize> {
        let length = self.rest().iter().take_while(|byte| byte.is_ascii_digit()).count();
        let count = self.text[self.at..][..length].parse().map_err(|_| self.expected("a count"))?;
        self.advance(length);
        Ok(count)
    }

    #[inline]
    pub fn number(&mut self) -> Outcome<f64> {
        let rest = self.rest();
        // Most entries of large tables are zero, written with any number of places.
        if let Some(head) = rest.first_chunk() {
            let same =
                (u128::from_le_bytes(*head) ^ u128::from_le_bytes(*b"0.00000000000000")).trailing_zeros();
            let length = same as usize / 8;
            if length > 0 && matches!(rest.get(length), Some(b',' | b';' | b' ')) {
                self.advance(length);
                return Ok(0.0);
            }
        }
        let goes_on = |next: &u8| next.is_ascii_alphanumeric() || matches!(next, b'.' | b'_');
        match fast_float2::parse_partial::<f64, _>(rest) {
            Ok((x, length)) if x.is_finite() && !rest.get(length).is_some_and(goes_on) => {
                self.advance(length);
                Ok(x)
            }
            _ => Err(self.expected("a finite number")),
        }
    }

    /// Passes tokens up to and including `end`.
    pub fn skip_past(&mut self, end: &str) -> Outcome {
        self.skip_until(end, b"")
    }

    /// Passes an attribute's value and its `;`, without which the next attribute would be lost.
    pub fn skip_value(&mut self) -> Outcome {
        self.skip_until(";", b"={}")
    }

    fn skip_until(&mut self, end: &str, forbidden: &[u8]) -> Outcome {
        while !self.eat(end) {
            match self.peek() {
                Some(b'"') => self.advance(self.string()?.1),
                Some(next) if !forbidden.contains(&next) => self.advance(self.word_length().max(1)),
                _ => return Err(self.expected(&format!("`{end}`"))),
            }
        }
        Ok(())
    }

    /// Free text up to the next `;` that is not in a string on one line.
    pub fn statement(&mut self) -> Outcome<&'t str> {
        let (rest, mut length) = (&self.text[self.at..], 0);
        loop {
            length +=
                rest[length..].find([';', '"']).ok_or_else(|| self.expected("a text that ends in `;`"))?;
            if rest.as_bytes()[length] == b';' {
                self.advance(length + 1);
                return Ok(rest[..length].trim());
            }
            length += 1;
            let close = rest[length..].find(['"', '\n']).filter(|at| rest.as_bytes()[length + at] == b'"');
            length += close.map_or(0, |at| at + 1);
        }
    }
}
