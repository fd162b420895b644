//! The parts of the docs that the program writes. `UPDATE_DOCS=1 cargo test docs` rewrites them.

use super::*;
use crate::tui::actions::{Entry, GROUPS};
use crate::tui::theme::ROLES;

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

/// Checks what lies between `<!-- marker -->` and `<!-- /marker -->`.
fn check(name: &str, marker: &str, wanted: &str) {
    let text = read(&path(name)).replace("\r\n", "\n");
    let (open, close) = (format!("<!-- {marker} -->\n"), format!("<!-- /{marker} -->"));
    let (before, rest) = text.split_once(&open).expect("the opening marker");
    let (found, after) = rest.split_once(&close).expect("the closing marker");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(path(name), [before, &open, wanted, &close, after].concat()).unwrap();
    } else {
        assert!(found == wanted, "{name} is stale: run `UPDATE_DOCS=1 cargo test docs` to write\n{wanted}");
    }
}

#[test]
fn the_readme_shows_the_real_screen() {
    let mut screen = paper();
    screen.command("find D");
    check("README.md", "screen", &format!("```text\n{}```\n", screen.text()));
}

#[test]
fn the_tour_shows_a_real_step() {
    let mut screen = paper();
    screen.command("break push");
    screen.press("r");
    let shown = screen.panel(Panel::Potential) + &screen.panel(Panel::Steps);
    let lines = shown.lines().filter(|line| !line.trim_matches(['│', ' ']).is_empty());
    check("docs/tour.md", "step", &format!("```text\n{}\n```\n", lines.collect::<Vec<_>>().join("\n")));
}

#[test]
fn the_key_reference_is_the_table_of_actions() {
    let row = |entry: &Entry| {
        let keys: Vec<String> = entry.keys().map(|key| format!("`{key}`")).collect();
        let command = entry.command().map(|_| format!("`:{}`", entry.usage.replace('|', "\\|")));
        format!("| {} | {} | {} |\n", keys.join(" "), command.unwrap_or_default(), entry.help)
    };
    let group = |(name, entries): (&str, &[Entry])| {
        format!(
            "## {name}\n\n| Keys | Command | Does |\n|---|---|---|\n{}\n",
            entries.iter().map(row).collect::<String>()
        )
    };
    check("docs/keys.md", "actions", &GROUPS.map(group).concat());
}

#[test]
fn the_theme_guide_names_every_role() {
    let guide = read(&path("docs/themes.md"));
    ROLES.iter().for_each(|(role, _)| assert!(guide.contains(&format!("`{role}`")), "{role}"));
}
