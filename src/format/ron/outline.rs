//! Where each part of a RON text lies. It follows brackets only, so it also outlines broken text.

use crate::format::limits;
use crate::format::problem::{Problem, Span};
use crate::format::resolve::Step;

/// A value: a field of a struct, an item of a list or an entry of a map.
#[derive(Debug, Default)]
pub struct Outline {
    /// Without the key and the comments around it.
    pub span: Span,
    pub key: Option<Box<Outline>>,
    pub parts: Vec<Outline>,
}

impl Outline {
    /// The outline down to `depth` brackets, and how deep the text goes.
    pub fn scan(text: &str, depth: usize) -> Result<(Outline, usize), Problem> {
        let (mut open, mut current) = (Vec::<Outline>::new(), Outline::default());
        let (mut level, mut deepest) = (0, 0);
        for span in (Tokens { text: text.as_bytes(), at: 0 }) {
            match text.as_bytes()[span.start] {
                b'(' | b'[' | b'{' => {
                    level += 1;
                    deepest = deepest.max(level);
                    if level > limits::NESTING {
                        let message = format!("brackets nest deeper than the limit of {}", limits::NESTING);
                        return Err(Problem::new(span, message));
                    }
                    if level <= depth {
                        current.extend(span);
                        current.parts.clear();
                        open.push(std::mem::take(&mut current));
                    }
                }
                b')' | b']' | b'}' if level > 0 => {
                    if level <= depth {
                        current = close(&mut open, current);
                    }
                    current.extend(span);
                    level -= 1;
                }
                _ if level > depth => {}
                b',' if level > 0 => open[level - 1].push(std::mem::take(&mut current)),
                b':' if current.key.is_none() => {
                    current = Outline { key: Some(Box::new(current)), ..Outline::default() };
                }
                _ => current.extend(span),
            }
        }
        while !open.is_empty() {
            current = close(&mut open, current);
            current.span.end = text.len();
        }
        Ok((current, deepest))
    }

    fn extend(&mut self, token: Span) {
        self.span = if self.span.is_empty() { token } else { self.span.start..token.end };
    }

    fn push(&mut self, part: Outline) {
        if !part.span.is_empty() {
            self.parts.push(part);
        }
    }

    pub fn text<'t>(&self, text: &'t str) -> &'t str {
        text.get(self.span.clone()).unwrap_or_default()
    }

    /// A struct's field, inside its `Some(...)` if that is spelt out.
    pub fn field(&self, text: &str, name: &str) -> Option<&Outline> {
        let field =
            self.parts.iter().find(|part| part.key.as_ref().is_some_and(|key| key.text(text) == name))?;
        match field.text(text) {
            "None" => None,
            value if value.starts_with("Some") => field.parts.first(),
            _ => Some(field),
        }
    }

    /// The part at the end of a path, or the last one on the way that exists.
    pub fn follow(&self, text: &str, path: &[Step]) -> &Outline {
        let mut at = self;
        for step in path {
            let next = match *step {
                Step::Field(name) => at.field(text, name),
                Step::Item(index) => at.parts.get(index),
                Step::Key(index) => at.parts.get(index).and_then(|entry| entry.key.as_deref()),
            };
            let Some(next) = next else { break };
            at = next;
        }
        at
    }
}

fn close(open: &mut Vec<Outline>, last: Outline) -> Outline {
    let mut closed = open.pop().unwrap_or_default();
    closed.push(last);
    closed
}

/// Strings, marks and the words between them, without spaces and comments.
struct Tokens<'t> {
    text: &'t [u8],
    at: usize,
}

impl Iterator for Tokens<'_> {
    type Item = Span;

    fn next(&mut self) -> Option<Span> {
        loop {
            let rest = self.text.get(self.at..)?.trim_ascii_start();
            let start = self.text.len() - rest.len();
            let until = |end: fn(&u8) -> bool| rest[1..].iter().position(end).map_or(rest.len(), |at| at + 1);
            let length = match rest {
                [] => return None,
                [b'/', b'/', ..] => until(|&byte| byte == b'\n'),
                [b'/', b'*', ..] => block_comment(rest),
                [b'"', ..] => string(rest),
                [b'r', b'"' | b'#', ..] => raw_string(rest),
                [b'(' | b')' | b'[' | b']' | b'{' | b'}' | b',' | b':', ..] => 1,
                _ => until(|byte| {
                    matches!(byte, 0..=b'"' | b'(' | b')' | b'[' | b']' | b'{' | b'}' | b',' | b':' | b'/')
                }),
            };
            self.at = start + length;
            if !matches!(rest, [b'/', b'/' | b'*', ..]) {
                return Some(start..self.at);
            }
        }
    }
}

fn string(text: &[u8]) -> usize {
    let mut at = 1;
    while at < text.len() && text[at] != b'"' {
        at += if text[at] == b'\\' { 2 } else { 1 };
    }
    text.len().min(at + 1)
}

fn raw_string(text: &[u8]) -> usize {
    let hashes = &text[1..][..text[1..].iter().take_while(|&&byte| byte == b'#').count()];
    if text.get(hashes.len() + 1) != Some(&b'"') {
        return hashes.len() + 1;
    }
    let end =
        (hashes.len() + 2..text.len()).find(|&at| text[at] == b'"' && text[at + 1..].starts_with(hashes));
    end.map_or(text.len(), |at| at + 1 + hashes.len())
}

/// Block comments nest.
fn block_comment(text: &[u8]) -> usize {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 && at < text.len() {
        (at, depth) = match text[at..] {
            [b'/', b'*', ..] => (at + 2, depth + 1),
            [b'*', b'/', ..] => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    at
}
