//! The table of actions. It drives the keys, the hints, the help, command completion and docs/keys.md.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::draw::dag::Direction::{self, Down, Left, Right, Up};
use super::panels::Panel;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    Observe,
    Retract,
    RetractAll,
    Nudge(i8),
    Undo,
    Redo,
    Scenario,
    Do,
    Explain,
    Engine,
    Slice(i8),
    GoToSlice,
    Widen(bool),
    Filter,
    Collapse,
    Series,
    Slices,
    Learn,
    Write,
    Discard,
    Data,
    Row(i8),
    GoToRow,
    Order,
    Distribution,
    Map,
    Covariance,
    Rewind,
    Next,
    Previous,
    Run,
    GoToStep,
    Break,
    Collect,
    Distribute,
    Push,
    Move(Direction),
    Page(Direction),
    Jump(Direction),
    Pan(Direction),
    Cycle(i8),
    Focus(Panel),
    Zoom,
    Find,
    Neighbourhood,
    Moral,
    Separation,
    Separator,
    Notation,
    Compact,
    Component(i8),
    Pin,
    Joint,
    Theme,
    Edit,
    Open,
    Reload,
    Export,
    Warnings,
    Command,
    Back,
    Help,
    Suspend,
    Quit,
}

pub struct Entry {
    pub action: Action,
    /// As [`key_name`] writes them, with spaces between.
    keys: &'static str,
    /// The command's name and the form of its argument. Empty if it has only keys.
    pub usage: &'static str,
    /// One or two words for the hint line.
    pub hint: &'static str,
    pub help: &'static str,
}

const fn entry(
    action: Action,
    keys: &'static str,
    usage: &'static str,
    hint: &'static str,
    help: &'static str,
) -> Entry {
    Entry { action, keys, usage, hint, help }
}

#[rustfmt::skip]
pub const GROUPS: [(&str, &[Entry]); 8] = [
    ("Findings", &[
        entry(Action::Observe, "space enter", "observe [FINDING]...", "observe", "Observe the selection, or retract it"),
        entry(Action::Retract, "x", "retract [VARIABLE]...", "retract", "Retract the selection's finding"),
        entry(Action::RetractAll, "X", "clear", "retract all", "Retract all findings"),
        entry(Action::Nudge(1), "+ =", "", "nudge", "Nudge the observed value up"),
        entry(Action::Nudge(-1), "-", "", "", "Nudge the observed value down"),
        entry(Action::Undo, "u", "undo", "undo", "Undo a change of findings"),
        entry(Action::Redo, "U", "redo", "redo", "Redo it"),
        entry(Action::Scenario, "S", "scenario [NAME]", "scenario", "Enter a scenario of the model"),
        entry(Action::Do, "!", "do [FINDING]...", "do", "Set from outside, cutting its arcs"),
        entry(Action::Explain, "E", "explain [EVENT]", "explain", "Explain the selection's probability"),
        entry(Action::Engine, "", "engine [NAME]", "", "Choose the engine; see why this one"),
    ]),
    ("Steps", &[
        entry(Action::Rewind, "s", "rewind", "step through", "Rewind to the first step"),
        entry(Action::Next, "n", "next", "next", "Next step"),
        entry(Action::Previous, "p", "previous", "previous", "Previous step"),
        entry(Action::Run, "r", "run", "run", "Run to a breakpoint or the end"),
        entry(Action::Break, "b", "break [WHERE]", "breakpoint", "Set or remove a breakpoint"),
        entry(Action::Collect, "c", "collect", "collect", "COLLECT from the selected clique"),
        entry(Action::Distribute, "d", "distribute", "distribute", "DISTRIBUTE to the selected clique"),
        entry(Action::Push, "P", "push [VARIABLE]", "push", "PUSH the selected variable"),
        entry(Action::GoToStep, "", "step NUMBER", "", "Go to a step"),
    ]),
    ("Session", &[
        entry(Action::Help, "? f1", "help", "help", "Show the help"),
        entry(Action::Quit, "q ctrl-c", "quit", "quit", "Quit"),
        entry(Action::Back, "esc", "", "back", "Cancel work, unzoom or stop stepping"),
        entry(Action::Command, ":", "", "command", "Type a command; tab completes it"),
        entry(Action::Suspend, "ctrl-z", "", "", "Suspend to the shell"),
    ]),
    ("Views", &[
        entry(Action::Neighbourhood, "f", "neighbourhood", "near/whole", "Network: neighbourhood or whole"),
        entry(Action::Moral, "m", "moral", "moral graph", "Network: moral graph and fill-in"),
        entry(Action::Separation, "i", "separation", "d-separation", "Network: dim what is d-separated"),
        entry(Action::Separator, "t", "separator", "separator", "Tree: the clique or its separator"),
        entry(Action::Notation, "v", "notation", "notation", "Potential: the next notation"),
        entry(Action::Distribution, "D", "distribution", "decision tree", "Potential: the node's decision tree"),
        entry(Action::Map, "M", "map [A,B]", "map", "Potential: a map of its regions"),
        entry(Action::Covariance, "V", "covariance", "covariance", "Potential: a vector's covariance"),
        entry(Action::Compact, "o", "compact", "compact", "Marginals: one line for each"),
        entry(Action::Component(1), "]", "", "magnify", "Marginals: magnify next component"),
        entry(Action::Component(-1), "[", "", "", "Marginals: magnify the one before"),
        entry(Action::Pin, "B", "pin", "pin", "Pin this answer as the baseline"),
        entry(Action::Joint, "", "joint A,B", "", "Draw a joint distribution"),
        entry(Action::Theme, "T", "theme [NAME|FILE]", "", "Change the theme"),
    ]),
    ("Files", &[
        entry(Action::Edit, "e", "edit", "edit", "Edit the model at the selection"),
        entry(Action::Open, "", "open FILE", "", "Open another model, or an example"),
        entry(Action::Reload, "", "reload", "", "Read the model's file again"),
        entry(Action::Export, "", "export [WHAT] FILE", "", "Write marginals, network or tree"),
        entry(Action::Warnings, "w", "warnings", "", "Show errors and warnings in full"),
    ]),
    ("Time", &[
        entry(Action::Slice(1), ".", "", "later", "Move the cursor to the next slice"),
        entry(Action::Slice(-1), ",", "", "earlier", "Move it to the previous slice"),
        entry(Action::GoToSlice, "", "slice NUMBER", "", "Move it to a slice"),
        entry(Action::Widen(true), ")", "", "wider", "Show more slices"),
        entry(Action::Widen(false), "(", "", "closer", "Show fewer slices"),
        entry(Action::Filter, "F", "filter", "filter/smooth", "Filter, or smooth again"),
        entry(Action::Collapse, "C", "collapse [K|off]", "collapse", "Approximate a switching model"),
        entry(Action::Series, "", "series FILE|off", "", "Read a series, a row for each slice"),
        entry(Action::Slices, "", "slices [+]NUMBER", "", "Set or add slices, to forecast"),
    ]),
    ("Data", &[
        entry(Action::Learn, "", "learn [FILE]", "", "Fit the parameters to a CSV file"),
        entry(Action::Write, "W", "write [FILE]", "write the fit", "Write the fitted model"),
        entry(Action::Discard, "", "discard", "", "Return to the numbers in the file"),
        entry(Action::Data, "", "data FILE", "", "Page through rows as findings"),
        entry(Action::Row(1), ">", "", "next row", "Next row"),
        entry(Action::Row(-1), "<", "", "", "Previous row"),
        entry(Action::GoToRow, "", "row NUMBER", "", "Go to a place in the order"),
        entry(Action::Order, "O", "order", "", "Least likely first, or file order"),
    ]),
    ("Moving", &[
        entry(Action::Move(Up), "up k", "", "", "Move up"),
        entry(Action::Move(Down), "down j", "", "", "Move down"),
        entry(Action::Move(Left), "left h", "", "", "Move left; fold a clique"),
        entry(Action::Move(Right), "right l", "", "", "Move right; unfold a clique"),
        entry(Action::Page(Up), "pgup ctrl-u", "", "", "A page up"),
        entry(Action::Page(Down), "pgdn ctrl-d", "", "", "A page down"),
        entry(Action::Jump(Up), "home g", "", "", "To the top"),
        entry(Action::Jump(Down), "end G", "", "", "To the bottom"),
        entry(Action::Pan(Up), "K shift-up", "", "", "Pan or scroll up"),
        entry(Action::Pan(Down), "J shift-down", "", "", "Pan or scroll down"),
        entry(Action::Pan(Left), "H shift-left", "", "", "Pan or scroll left"),
        entry(Action::Pan(Right), "L shift-right", "", "", "Pan or scroll right"),
        entry(Action::Find, "/", "find [TEXT]", "find", "Find a variable"),
        entry(Action::Cycle(1), "tab", "", "panel", "Focus the next panel"),
        entry(Action::Cycle(-1), "shift-tab", "", "", "Focus the previous panel"),
        entry(Action::Focus(Panel::Network), "1", "", "", "Focus Network"),
        entry(Action::Focus(Panel::Tree), "2", "", "", "Focus Junction tree"),
        entry(Action::Focus(Panel::Marginals), "3", "", "", "Focus Marginals"),
        entry(Action::Focus(Panel::Potential), "4", "", "", "Focus Potential"),
        entry(Action::Focus(Panel::Steps), "5", "", "", "Focus Steps"),
        entry(Action::Zoom, "z", "zoom", "zoom", "Zoom the focused panel"),
    ]),
];

pub fn entries() -> impl Iterator<Item = &'static Entry> {
    GROUPS.iter().flat_map(|(_, entries)| entries.iter())
}

impl Entry {
    pub fn keys(&self) -> impl Iterator<Item = &'static str> {
        self.keys.split_whitespace()
    }

    pub fn command(&self) -> Option<&'static str> {
        self.usage.split_whitespace().next()
    }

    pub fn takes_argument(&self) -> bool {
        self.usage.contains(' ')
    }
}

impl Action {
    pub fn of_key(key: KeyEvent) -> Option<Action> {
        let name = key_name(key)?;
        entries().find(|entry| entry.keys().any(|key| key == name)).map(|entry| entry.action)
    }

    /// The first key that performs it.
    pub fn key(self) -> &'static str {
        self.entry().and_then(|entry| entry.keys().next()).unwrap_or_default()
    }

    pub fn entry(self) -> Option<&'static Entry> {
        entries().find(|entry| entry.action == self)
    }
}

/// The keys that have names, other than function keys.
pub const NAMED_KEYS: [(KeyCode, &str); 13] = [
    (KeyCode::Char(' '), "space"),
    (KeyCode::Enter, "enter"),
    (KeyCode::Esc, "esc"),
    (KeyCode::Tab, "tab"),
    (KeyCode::BackTab, "shift-tab"),
    (KeyCode::Up, "up"),
    (KeyCode::Down, "down"),
    (KeyCode::Left, "left"),
    (KeyCode::Right, "right"),
    (KeyCode::PageUp, "pgup"),
    (KeyCode::PageDown, "pgdn"),
    (KeyCode::Home, "home"),
    (KeyCode::End, "end"),
];

fn key_name(key: KeyEvent) -> Option<String> {
    let name = match (NAMED_KEYS.iter().find(|named| named.0 == key.code), key.code) {
        (Some((_, name)), _) => (*name).to_owned(),
        (None, KeyCode::Char(letter)) => letter.to_string(),
        (None, KeyCode::F(number)) => format!("f{number}"),
        _ => return None,
    };
    let is_arrow = matches!(key.code, KeyCode::Up | KeyCode::Down | KeyCode::Left | KeyCode::Right);
    Some(match key.modifiers {
        KeyModifiers::CONTROL => format!("ctrl-{name}"),
        KeyModifiers::SHIFT if is_arrow => format!("shift-{name}"),
        _ => name,
    })
}
