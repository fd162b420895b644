//! What is wrong in a file, and how it is shown.

use std::fmt::Display;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::model::nearest;
use crate::text::clean;

/// Problems beyond this many are counted, not shown.
pub const SHOWN: usize = 100;
/// Characters of a source line shown on each side of a problem.
const CONTEXT: usize = 60;
const LONGEST_MESSAGE: usize = 1000;

/// Bytes of the source.
pub type Span = Range<usize>;

#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub span: Span,
    pub message: String,
}

impl Problem {
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Problem { span, message: message.into() }
    }
}

impl From<Problem> for Vec<Problem> {
    fn from(problem: Problem) -> Self {
        vec![problem]
    }
}

/// Displays as every located problem, with its source line.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct LoadError(String);

impl LoadError {
    pub(super) fn unreadable(name: &str, cause: impl Display) -> Self {
        LoadError(clean(&format!("error: cannot read {name}: {cause}")).into_owned())
    }

    pub(super) fn unlocated(messages: impl IntoIterator<Item = String>) -> Self {
        LoadError(Vec::from_iter(messages).join("\n"))
    }

    pub(super) fn located(name: &str, source: &str, problems: Vec<Problem>) -> Self {
        LoadError(render(Level::ERROR, name, source, problems).join("\n\n"))
    }
}

/// The line, from 1, of each of these ascending offsets.
pub fn line_numbers(source: &str, offsets: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let (mut line, mut counted) = (1, 0);
    let line_of = |offset: usize| {
        let offset = offset.clamp(counted, source.len());
        line += source.as_bytes()[counted..offset].iter().filter(|&&byte| byte == b'\n').count();
        counted = offset;
        line
    };
    offsets.into_iter().map(line_of).collect()
}

/// The offset of a line and column, both from 1.
pub fn offset(source: &str, line: usize, column: usize) -> usize {
    let start: usize = source.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
    source[start..].char_indices().nth(column.saturating_sub(1)).map_or(source.len(), |(at, _)| start + at)
}

/// Each problem with its place and source line, in the order of the file.
pub fn render(level: Level<'static>, name: &str, source: &str, mut problems: Vec<Problem>) -> Vec<String> {
    problems.sort_by_key(|problem| problem.span.start);
    problems.dedup();
    let hidden = problems.len().saturating_sub(SHOWN);
    problems.truncate(SHOWN);
    let lines = line_numbers(source, problems.iter().map(|problem| problem.span.start));
    let shown = problems.iter().zip(lines).map(|(problem, line)| show(&level, name, source, problem, line));
    shown.chain((hidden > 0).then(|| format!("{name}: and {hidden} more"))).collect()
}

fn show(level: &Level<'static>, name: &str, source: &str, problem: &Problem, line: usize) -> String {
    let start = (0..=problem.span.start).rfind(|&at| source.is_char_boundary(at)).unwrap_or(0);
    let before = source[..start].rsplit('\n').next().unwrap_or_default();
    let after = source[start..].lines().next().unwrap_or_default();
    let column = before.chars().count();
    let left = match column.checked_sub(CONTEXT + 20) {
        Some(_) => format!("...{}", before.chars().skip(column - CONTEXT).collect::<String>()),
        None => before.to_owned(),
    };
    let (left, right) = (clean(&left).into_owned(), clean(&crop(after, 2 * CONTEXT)).into_owned());
    let marked = after.char_indices().take_while(|&(at, _)| at < problem.span.len()).take(CONTEXT).count();
    let marked: usize = right.chars().take(marked).map(char::len_utf8).sum();
    let mark = AnnotationKind::Primary.span(left.len()..left.len() + marked);
    let title = level.clone().primary_title(clean(&crop(&problem.message, LONGEST_MESSAGE)).into_owned());
    let snippet = Snippet::source(left + &right).path("-").line_start(line).annotation(mark);
    let report = Renderer::plain().term_width(8 * CONTEXT).render(&[title.element(snippet)]);
    // The renderer saw only the cropped line, so its column is replaced by the true one.
    let mut lines: Vec<String> = report.lines().map(str::to_owned).collect();
    if let Some(place) = lines.get_mut(1) {
        let indent = place.len() - place.trim_start().len();
        *place = format!("{:indent$}--> {}:{line}:{}", "", clean(name), column + 1);
    }
    lines.join("\n")
}

pub fn crop(text: &str, length: usize) -> String {
    match text.char_indices().nth(length) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

/// The end of a message about an unknown name: the nearest valid one, or else the first few.
pub fn suggest<S: AsRef<str>>(typed: &str, valid: impl IntoIterator<Item = S>) -> String {
    let valid: Vec<String> = valid.into_iter().map(|name| crop(name.as_ref(), 200)).collect();
    match nearest(&crop(typed, 200), &valid) {
        Some(name) => format!("; did you mean `{name}`?"),
        None if valid.is_empty() => String::new(),
        None => format!("; expected one of {}", listed(&valid)),
    }
}

/// The first few names, quoted.
pub fn listed<S: AsRef<str>>(names: &[S]) -> String {
    let quoted: Vec<_> = names.iter().take(8).map(|name| format!("`{}`", crop(name.as_ref(), 60))).collect();
    match names.len() - quoted.len() {
        0 => quoted.join(", "),
        more => format!("{} and {more} more", quoted.join(", ")),
    }
}
