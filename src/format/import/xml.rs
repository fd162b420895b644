//! What XDSL and XMLBIF share: the XML itself.

use std::borrow::Cow;

use roxmltree::{Document, Node, ParsingOptions};

use super::builder::Builder;
use super::scanner::{Outcome, Word};
use super::{xdsl, xmlbif};
use crate::format::problem::{self, Problem, Span, crop};
use crate::format::{Parsed, limits};

/// Either format, by its root element.
pub fn read(text: &str) -> Result<Parsed, Vec<Problem>> {
    check_markup(text)?;
    let text = without_declaration(text);
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(&text, options).map_err(|error| malformed(&text, &error))?;
    let (root, mut builder) = (document.root_element(), Builder::default());
    if is(root, "smile") {
        xdsl::read(root, &mut builder)?;
    } else if is(root, "BIF") {
        xmlbif::read(root, &mut builder)?;
    } else {
        let message =
            format!("expected <smile> (XDSL) or <BIF> (XMLBIF), found <{}>", root.tag_name().name());
        return Err(Problem::new(tag(root), message).into());
    }
    builder.finish()
}

fn malformed(text: &str, error: &roxmltree::Error) -> Problem {
    let position = error.pos();
    let at = match error {
        roxmltree::Error::UnexpectedEndOfStream | roxmltree::Error::UnclosedRootNode => text.trim_end().len(),
        _ => problem::offset(text, position.row as usize, position.col as usize),
    };
    let cause = error.to_string().replace(&format!(" at {position}"), "");
    Problem::new(at..at + 1, format!("the XML is malformed: {cause}"))
}

/// Blanks the declaration, which JavaBayes misspells and the decoder has already used. Offsets stay.
fn without_declaration(text: &str) -> Cow<'_, str> {
    let declared = text.trim_start().get(..5).is_some_and(|start| start.eq_ignore_ascii_case("<?xml"));
    let Some(end) = text.find('>').filter(|_| declared) else { return Cow::Borrowed(text) };
    let blank = text[..=end].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' });
    Cow::Owned(blank.collect::<String>() + &text[end + 1..])
}

/// Refuses deep nesting, and entities, with which a small file can stand for a huge one.
fn check_markup(text: &str) -> Outcome {
    let (mut at, mut depth) = (0, 0usize);
    while let Some(next) = text[at..].find('<') {
        at += next;
        let rest = &text[at..];
        let past = |end: &str| rest.find(end).unwrap_or(rest.len()).max(1);
        let length = match rest.as_bytes().get(1) {
            _ if rest.starts_with("<!ENTITY") => {
                return Err(Problem::new(at..at + 8, "XML entities may not be declared"));
            }
            _ if rest.starts_with("<!--") => past("-->"),
            _ if rest.starts_with("<![CDATA[") => past("]]>"),
            Some(b'?') => past(">"),
            Some(b'!') => 1,
            Some(b'/') => {
                depth = depth.saturating_sub(1);
                1
            }
            _ => {
                let length = tag_length(rest);
                depth += usize::from(!rest[..length].ends_with('/'));
                length
            }
        };
        if depth > limits::FOREIGN_NESTING {
            let message = format!("elements nest deeper than the limit of {}", limits::FOREIGN_NESTING);
            return Err(Problem::new(at..at + length, message));
        }
        at += length;
    }
    Ok(())
}

/// Up to the `>` that is not in an attribute's value.
fn tag_length(text: &str) -> usize {
    let mut quote = None;
    let ends = |byte| {
        match quote {
            None if byte == b'"' || byte == b'\'' => quote = Some(byte),
            Some(open) if open == byte => quote = None,
            _ => {}
        }
        quote.is_none() && byte == b'>'
    };
    text.bytes().position(ends).unwrap_or(text.len())
}

pub fn is(element: Node, name: &str) -> bool {
    element.tag_name().name().eq_ignore_ascii_case(name)
}

/// The start of an element, through its name.
pub fn tag(element: Node) -> Span {
    let start = element.range().start;
    start..start + 1 + element.tag_name().name().len()
}

pub fn children<'a, 't>(element: Node<'a, 't>, name: &'static str) -> impl Iterator<Item = Node<'a, 't>> {
    element.children().filter(move |child| is(*child, name))
}

/// The one child of this name.
pub fn child<'a, 't>(element: Node<'a, 't>, name: &'static str) -> Outcome<Node<'a, 't>> {
    let (mut found, outer) = (children(element, name), element.tag_name().name());
    match (found.next(), found.next()) {
        (Some(child), None) => Ok(child),
        (_, Some(again)) => Err(Problem::new(tag(again), format!("<{outer}> has a second <{name}>"))),
        _ => Err(Problem::new(tag(element), format!("<{outer}> has no <{name}>"))),
    }
}

pub fn attribute<'a>(element: Node<'a, '_>, name: &str) -> Option<&'a str> {
    element
        .attributes()
        .find(|attribute| attribute.name().eq_ignore_ascii_case(name))
        .map(|found| found.value())
}

/// An element's text, without comments and padding.
pub fn text(element: Node) -> String {
    let pieces: Vec<&str> =
        element.children().filter(Node::is_text).filter_map(|piece| piece.text()).collect();
    pieces.join(" ").trim().to_owned()
}

pub fn word(element: Node) -> Word<'static> {
    Word { text: text(element).into(), span: element.range() }
}

pub fn numbers(element: Node) -> Outcome<Vec<f64>> {
    let number = |word: &str| {
        let number = fast_float2::parse(word).ok().filter(|x: &f64| x.is_finite());
        number
            .ok_or_else(|| Problem::new(tag(element), format!("`{}` is not a finite number", crop(word, 40))))
    };
    text(element)
        .split(|c: char| c.is_whitespace() || c == ',')
        .filter(|word| !word.is_empty())
        .map(number)
        .collect()
}
