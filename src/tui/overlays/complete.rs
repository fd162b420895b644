//! What a prompt suggests.

use std::path::Path;

use crate::format::examples;
use crate::model::{Model, Var};
use crate::tui::actions::{Action, Entry, entries};
use crate::tui::commands::{ENGINES, command_named, path};
use crate::tui::theme::BUILT_IN;
use crate::workbench::{Export, STEP_KINDS};

/// More than anyone would step through.
const MOST: usize = 500;

#[derive(Clone, Debug, PartialEq)]
pub struct Suggestion {
    /// The whole input, once it is accepted.
    pub text: String,
    pub label: String,
    pub note: String,
}

/// A word that could come next, and a note on it.
type Word = (String, String);

/// Every variable; of a long series, the constants and the slice that is typed after `@`, or the first.
fn candidates(model: &Model, typed: &str) -> impl Iterator<Item = Var> + use<> {
    let Some(last) = model.slices().filter(|_| model.len() > MOST) else { return model.vars().chain(0..0) };
    let slice = typed.rsplit_once('@').and_then(|(_, slice)| slice.trim().parse().ok()).unwrap_or(1);
    model.constants().chain(model.slice(slice.min(last).max(1)))
}

/// The variables whose name, label or a state matches, the best first. Letter case is ignored.
pub fn matches(model: &Model, text: &str) -> Vec<Var> {
    let wanted = text.trim().to_lowercase();
    let holds = |text: &String| text.to_lowercase().contains(&wanted);
    let rank = |var: Var| {
        let exact = model.name(var);
        let name = exact.to_lowercase();
        let mut letters = name.chars();
        let tests = [
            exact == text.trim(),
            name == wanted,
            name.starts_with(&wanted),
            name.contains(&wanted),
            model.node(var).label.iter().any(holds),
            wanted.chars().all(|letter| letters.any(|own| own == letter)),
        ];
        let by_state = || model.states(var)?.iter().any(holds).then_some(tests.len());
        Some((tests.iter().position(|passed| *passed).or_else(by_state)?, var))
    };
    let mut ranked: Vec<(usize, Var)> = candidates(model, text).filter_map(rank).collect();
    ranked.sort_unstable();
    ranked.into_iter().map(|(_, var)| var).collect()
}

pub fn variables(model: &Model, text: &str) -> Vec<Suggestion> {
    let suggest = |(name, note): Word| Suggestion { text: name.clone(), label: name, note };
    matches(model, text).into_iter().take(MOST).map(|var| suggest(variable(model, var))).collect()
}

/// Command names, and then the arguments of the command that is named.
pub fn command(model: &Model, line: &str) -> Vec<Suggestion> {
    let Some((name, argument)) = line.split_once(' ') else {
        let suggest = |entry: &Entry| {
            let name = entry.command().filter(|name| name.starts_with(line))?;
            let text = format!("{name}{}", if entry.takes_argument() { " " } else { "" });
            Some(Suggestion { text, label: entry.usage.to_owned(), note: entry.help.to_owned() })
        };
        return entries().filter_map(suggest).collect();
    };
    let last_word = argument.rsplit([' ', ',']).next().unwrap_or_default();
    let plain =
        |words: &[&str]| words.iter().map(|&word| (word.to_owned(), String::new())).collect::<Vec<Word>>();
    let names = || candidates(model, last_word).map(|var| variable(model, var));
    let (typed, words): (&str, Vec<Word>) = match command_named(name).map(|entry| entry.action) {
        Some(Action::Observe | Action::Do | Action::Explain) => (last_word, findings(model, last_word)),
        Some(Action::Retract | Action::Push | Action::Joint | Action::Map | Action::Find) => {
            (last_word, names().collect())
        }
        Some(Action::Break) => {
            (argument, [plain(&["zero", "clique", "none"]), plain(&STEP_KINDS), names().collect()].concat())
        }
        Some(Action::Scenario) => {
            let scenarios = model.network().scenarios.iter();
            (
                argument,
                scenarios.map(|scenario| (scenario.name.clone(), scenario.findings.join("  "))).collect(),
            )
        }
        Some(Action::Theme) if argument.contains(['/', '.']) => (argument, files(argument)),
        Some(Action::Theme) => (argument, plain(&BUILT_IN.map(|theme| theme.0))),
        Some(Action::Engine) => {
            (argument, ENGINES.map(|(name, _, about)| (name.to_owned(), about.to_owned())).into())
        }
        Some(Action::Open) => (argument, [files(argument), built_in(".ron")].concat()),
        Some(Action::Series | Action::Learn | Action::Data) => {
            (argument, [files(argument), built_in(".csv")].concat())
        }
        Some(Action::Write) => (argument, files(argument)),
        Some(Action::Export) if argument.contains('/') => (last_word, files(last_word)),
        Some(Action::Export) => {
            (argument, Export::EXAMPLES.map(|(example, note)| (example.to_owned(), note.to_owned())).into())
        }
        _ => return Vec::new(),
    };
    let (kept, typed) = (&line[..line.len() - typed.len()], typed.to_lowercase());
    let fitting = words.into_iter().filter(|(word, _)| word.to_lowercase().starts_with(&typed));
    fitting
        .take(MOST)
        .map(|(label, note)| Suggestion { text: format!("{kept}{label}"), label, note })
        .collect()
}

fn variable(model: &Model, var: Var) -> Word {
    let kind = || model.states(var).map_or_else(|| "continuous".to_owned(), |states| states.join(", "));
    (model.name(var), model.node(var).label.clone().unwrap_or_else(kind))
}

/// `NAME=` for each variable, and once one is named, its states.
fn findings(model: &Model, typed: &str) -> Vec<Word> {
    let named = typed.split_once('=').and_then(|(name, _)| model.var(name.trim_end_matches('!')));
    let Some(var) = named else {
        return candidates(model, typed)
            .map(|var| variable(model, var))
            .map(|(name, note)| (name + "=", note))
            .collect();
    };
    let start = &typed[..=typed.rfind('|').or(typed.find('=')).unwrap_or(0)];
    model
        .states(var)
        .unwrap_or_default()
        .iter()
        .map(|state| (format!("{start}{state}"), String::new()))
        .collect()
}

/// The examples that no file of the same name hides.
fn built_in(extension: &str) -> Vec<Word> {
    let fitting =
        examples::ALL.iter().filter(|own| own.name.ends_with(extension) && !Path::new(own.name).exists());
    fitting.map(|example| (example.name.to_owned(), example.about.to_owned())).collect()
}

/// The entries of the folder that a path has reached. Hidden ones are listed once a dot is typed.
fn files(typed: &str) -> Vec<Word> {
    let (folder, start) = typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1));
    let listing = std::fs::read_dir(Path::new(".").join(path(folder)));
    let word = |entry: std::fs::DirEntry| {
        let name = entry
            .file_name()
            .into_string()
            .ok()
            .filter(|name| name.starts_with('.') == start.starts_with('.'))?;
        Some((format!("{folder}{name}{}", if entry.path().is_dir() { "/" } else { "" }), String::new()))
    };
    let mut words: Vec<Word> = listing.into_iter().flatten().flatten().filter_map(word).collect();
    words.sort();
    words
}
