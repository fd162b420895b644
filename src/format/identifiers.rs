//! Names for formats that allow only identifiers, and the way back to the names they stand for.

use rustc_hash::FxHashSet;

/// The property of a node in which sepset keeps its real name and states, where it had to change them.
pub const PROPERTY: &str = "sepset_names";

/// Distinct identifiers for distinct names. A name that is `allowed` stays as it is.
pub fn identifiers<S: AsRef<str>>(names: &[S], allowed: impl Fn(&str) -> bool) -> Vec<String> {
    let mut taken: FxHashSet<String> = names.iter().map(|name| name.as_ref().to_owned()).collect();
    let identifier = |(index, name): (usize, &S)| {
        if allowed(name.as_ref()) {
            return name.as_ref().to_owned();
        }
        let mut identifier = stem(name.as_ref());
        while !(allowed(&identifier) && taken.insert(identifier.clone())) {
            identifier = format!("{identifier}_{}", index + 1);
        }
        identifier
    };
    names.iter().enumerate().map(identifier).collect()
}

/// A letter, then letters, digits and underscores.
pub fn is_plain(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

fn stem(name: &str) -> String {
    let spelt = name.replace("<=", "le_").replace(">=", "ge_").replace('<', "lt_").replace('>', "gt_");
    let plain = spelt.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    if is_plain(&plain) { plain } else { format!("x{plain}") }
}

/// The value of the [`PROPERTY`]: the name and the states, percent-encoded and separated by spaces.
pub fn preserve(name: &str, states: &[String]) -> String {
    let encode = |byte: u8| match byte {
        _ if byte.is_ascii_alphanumeric() || b"_-+.".contains(&byte) => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let names = [name].into_iter().chain(states.iter().map(String::as_str));
    names.map(|name| name.bytes().map(encode).collect::<String>()).collect::<Vec<_>>().join(" ")
}

/// The preserved name and states, unless the node has since been edited and they no longer fit.
pub fn restore(property: &str, name: &str, states: &[String]) -> Option<(String, Vec<String>)> {
    let originals: Vec<String> = property.split_whitespace().map(decode).collect::<Option<_>>()?;
    let (original_name, original_states) = originals.split_first()?;
    let stands_for = |written: &str, original: &str| {
        let suffix = written.strip_prefix(&stem(original));
        written == original
            || suffix.is_some_and(|suffix| suffix.chars().all(|c| c == '_' || c.is_ascii_digit()))
    };
    let fits = stands_for(name, original_name)
        && states.len() == original_states.len()
        && states.iter().zip(original_states).all(|(written, original)| stands_for(written, original));
    fits.then(|| (original_name.clone(), original_states.to_vec()))
}

fn decode(word: &str) -> Option<String> {
    let mut pieces = word.split('%');
    let mut bytes = pieces.next()?.as_bytes().to_vec();
    for piece in pieces {
        let (code, rest) = piece.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(code, 16).ok()?);
        bytes.extend_from_slice(rest.as_bytes());
    }
    String::from_utf8(bytes).ok()
}
