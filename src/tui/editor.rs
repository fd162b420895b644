//! Opens the user's editor at a line.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

/// Waits until the editor ends.
pub fn edit(path: &Path, line: usize) -> Result<()> {
    let named = |variable| std::env::var(variable).ok().filter(|editor: &String| !editor.trim().is_empty());
    let fallback = if cfg!(windows) { "notepad" } else { "vi" };
    let editor = named("VISUAL").or_else(|| named("EDITOR")).unwrap_or_else(|| fallback.to_owned());
    let words =
        if Path::new(&editor).is_file() { vec![editor.clone()] } else { shell_words::split(&editor)? };
    let (program, options) = words.split_first().context("$VISUAL or $EDITOR names no program")?;
    // An absolute path cannot be taken for an option.
    let place = place(program, &std::path::absolute(path)?, line);
    let status = Command::new(program).args(options).args(place).status();
    let status =
        status.with_context(|| format!("cannot run the editor `{editor}` (set $VISUAL or $EDITOR)"))?;
    ensure!(status.success(), "the editor `{editor}` ended with {status}");
    Ok(())
}

/// The arguments that take this editor to a line of a file.
fn place(program: &str, path: &Path, line: usize) -> Vec<OsString> {
    let mut with_line = OsString::from(path);
    with_line.push(format!(":{line}"));
    match Path::new(program).file_stem().and_then(|name| name.to_str()).unwrap_or_default() {
        "code" | "code-insiders" | "codium" | "cursor" => vec!["--goto".into(), with_line],
        "subl" | "zed" | "hx" | "helix" => vec![with_line],
        "kate" | "idea" | "mate" => vec!["--line".into(), line.to_string().into(), path.into()],
        "notepad" => vec![path.into()],
        _ => vec![format!("+{line}").into(), path.into()],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_editor_gets_the_line_in_its_own_way() {
        let path = Path::new("/a b/m.ron");
        assert_eq!(place("/usr/bin/nvim", path, 7), ["+7", "/a b/m.ron"]);
        assert_eq!(place("code", path, 7), ["--goto", "/a b/m.ron:7"]);
        assert_eq!(place("hx", path, 7), ["/a b/m.ron:7"]);
    }
}
