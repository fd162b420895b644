//! RON values laid out as a person would write them.

use crate::text::shortest;

const WIDTH: usize = 120;
const INDENT: &str = "    ";

pub enum Value {
    Atom(String),
    Group(Group),
}

pub struct Group {
    open: String,
    close: char,
    /// Each with the text before it: a key and its colon, or nothing.
    entries: Vec<(String, Value)>,
    /// On one line. `None` if an entry must start a line.
    width: Option<usize>,
    one_per_line: bool,
}

impl Value {
    pub fn number(x: f64) -> Value {
        Value::Atom(shortest(x))
    }

    pub fn string(text: &str) -> Value {
        let escape = |c: char| match c {
            '"' | '\\' => format!("\\{c}"),
            _ if c.is_control() => c.escape_unicode().to_string(),
            _ => c.to_string(),
        };
        Value::Atom(format!("\"{}\"", text.chars().map(escape).collect::<String>()))
    }

    pub fn numbers(numbers: impl IntoIterator<Item = f64>) -> Value {
        Value::list(numbers.into_iter().map(Value::number))
    }

    pub fn strings<S: AsRef<str>>(texts: impl IntoIterator<Item = S>) -> Value {
        Value::list(texts.into_iter().map(|text| Value::string(text.as_ref())))
    }

    pub fn list(items: impl IntoIterator<Item = Value>) -> Value {
        Value::group("[".into(), ']', items.into_iter().map(|item| (String::new(), item)))
    }

    pub fn tuple(name: &str, items: impl IntoIterator<Item = Value>) -> Value {
        Value::group(format!("{name}("), ')', items.into_iter().map(|item| (String::new(), item)))
    }

    pub fn map(entries: impl IntoIterator<Item = (Value, Value)>) -> Value {
        Value::group(
            "{".into(),
            '}',
            entries.into_iter().map(|(key, value)| (key.on_one_line() + ": ", value)),
        )
    }

    /// A struct, without the fields that are `None`.
    pub fn record<const N: usize>(name: &str, fields: [(&str, Option<Value>); N]) -> Value {
        let fields = fields.into_iter().filter_map(|(field, value)| Some((format!("{field}: "), value?)));
        Value::group(format!("{name}("), ')', fields)
    }

    fn group(open: String, close: char, entries: impl Iterator<Item = (String, Value)>) -> Value {
        let entries: Vec<_> = entries.collect();
        let width = width_of(&entries).map(|width| width + open.len());
        Value::Group(Group { open, close, entries, width, one_per_line: false })
    }

    /// Puts each entry on a line of its own, however short.
    pub fn one_per_line(self) -> Value {
        match self {
            Value::Group(group) if !group.entries.is_empty() => {
                Value::Group(Group { width: None, one_per_line: true, ..group })
            }
            other => other,
        }
    }

    fn width(&self) -> Option<usize> {
        match self {
            Value::Atom(text) => Some(text.len()),
            Value::Group(group) => group.width,
        }
    }

    pub fn on_one_line(&self) -> String {
        let mut out = String::new();
        self.write_flat(&mut out);
        out
    }

    fn write_flat(&self, out: &mut String) {
        match self {
            Value::Atom(text) => out.push_str(text),
            Value::Group(group) => {
                out.push_str(&group.open);
                write_entries(&group.entries, out);
                out.push(group.close);
            }
        }
    }

    /// Continues the last line of `out`, which starts with `indent`.
    pub fn write(&self, indent: &str, out: &mut String) {
        let fits = |width: Option<usize>| width.is_some_and(|width| column(out) + width < WIDTH);
        let group = match self {
            Value::Group(group) if !fits(group.width) => group,
            _ => return self.write_flat(out),
        };
        // A long last entry opens on the same line, as in `Table(on: [..], rows: {`.
        if let Some(((key, last), before)) = group.entries.split_last()
            && (last.width().is_none() || before.is_empty())
            && !group.one_per_line
            && fits(width_of(before).map(|width| width + group.open.len() + key.len()))
        {
            out.push_str(&group.open);
            write_entries(before, out);
            out.push_str(if before.is_empty() { "" } else { ", " });
            out.push_str(key);
            last.write(indent, out);
        } else {
            group.write_lines(indent, out);
        }
        out.push(group.close);
    }
}

impl Group {
    /// An entry on each line, but names and numbers fill their lines.
    fn write_lines(&self, indent: &str, out: &mut String) {
        let inner = format!("{indent}{INDENT}");
        out.push_str(&self.open);
        for (index, (key, value)) in self.entries.iter().enumerate() {
            match value {
                Value::Atom(text) if index > 0 && key.is_empty() && column(out) + text.len() + 2 < WIDTH => {
                    out.push(' ')
                }
                _ => out.extend(["\n", &inner, key]),
            }
            value.write(&inner, out);
            out.push(',');
        }
        out.extend(["\n", indent]);
    }
}

fn write_entries(entries: &[(String, Value)], out: &mut String) {
    for (index, (key, value)) in entries.iter().enumerate() {
        out.extend([if index > 0 { ", " } else { "" }, key]);
        value.write_flat(out);
    }
}

fn width_of(entries: &[(String, Value)]) -> Option<usize> {
    entries.iter().map(|(key, value)| Some(key.len() + value.width()? + 2)).sum()
}

fn column(out: &str) -> usize {
    out.bytes().rev().take(WIDTH).take_while(|&byte| byte != b'\n').count()
}
