//! The real application on a screen in memory, for tests and benchmarks.

use std::collections::BTreeSet;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use crossterm::event::{Event as Input, KeyCode, KeyEvent, KeyModifiers};
use rand::{Rng, SeedableRng};
use ratatui::Terminal;
use ratatui::backend::TestBackend;

use super::Launch;
use super::actions::NAMED_KEYS;
use super::app::{App, Effect, Event};
use super::theme::Colours;

pub struct Headless {
    pub app: App,
    pub terminal: Terminal<TestBackend>,
    inbox: Receiver<Event>,
}

/// The key that the table of actions calls by this name.
pub fn key_named(name: &str) -> Input {
    let named = |name| NAMED_KEYS.iter().find(|key| key.1 == name).map(|key| key.0);
    let (modifiers, name) = match name.split_once('-').filter(|_| named(name).is_none()) {
        Some(("ctrl", rest)) => (KeyModifiers::CONTROL, rest),
        Some(("shift", rest)) => (KeyModifiers::SHIFT, rest),
        _ => (KeyModifiers::NONE, name),
    };
    let function = name.strip_prefix('f').and_then(|number| number.parse().ok()).map(KeyCode::F);
    let code = named(name).or(function).or(name.chars().next().map(KeyCode::Char));
    Input::Key(KeyEvent::new(code.unwrap_or(KeyCode::Null), modifiers))
}

impl Headless {
    pub fn new(launch: Launch, width: u16, height: u16) -> anyhow::Result<Self> {
        let (events, inbox) = channel();
        let app = App::new(launch, Colours::True, events)?;
        let mut headless = Headless { app, terminal: Terminal::new(TestBackend::new(width, height))?, inbox };
        headless.settle();
        Ok(headless)
    }

    /// Handles input and draws the next frame, without waiting for any work that it starts.
    pub fn input(&mut self, input: Input) -> Option<Effect> {
        let effect = self.app.handle(Event::Input(vec![input]));
        self.draw();
        effect
    }

    pub fn draw(&mut self) {
        let Ok(_) = self.terminal.draw(|frame| self.app.draw(frame));
    }

    /// Handles the events that come within this time, and draws if there were any.
    pub fn receive(&mut self, patience: Duration) -> bool {
        let Ok(first) = self.inbox.recv_timeout(patience) else { return false };
        for event in [first].into_iter().chain(self.inbox.try_iter()) {
            self.app.handle(event);
        }
        self.draw();
        true
    }

    /// Runs until no background work is left, and the screen shows the result.
    pub fn settle(&mut self) {
        loop {
            while self.app.is_busy() {
                self.receive(Duration::from_millis(1));
            }
            let was_drawn = self.receive(Duration::ZERO);
            if !was_drawn {
                self.draw();
                if !self.app.needs_ticks() && !self.receive(Duration::ZERO) {
                    return;
                }
            }
        }
    }
}

/// A seeded CG network in RON: seven tenths discrete, each node with up to three parents near it.
pub fn large_network(count: usize) -> String {
    let mut rng = rand_pcg::Pcg64::seed_from_u64(1);
    let discrete = count * 7 / 40 * 4;
    let mut node = |index: usize| {
        let mut near = |end: usize| rng.random_range(end.saturating_sub(8)..end);
        if index >= discrete {
            let weights =
                if index.is_multiple_of(4) { String::new() } else { format!(r#""n{}": 0.8"#, index - 1) };
            let leaf = |mean| format!("Linear(intercept: {mean}, weights: {{{weights}}}, variance: 1)");
            let switch = (index / 4 * 4).saturating_sub(discrete) * 2 % discrete;
            let rows = format!(r#"["low"]: {}, ["*"]: {}"#, leaf(0), leaf(3));
            return format!(
                r#"Continuous(name: "n{index}", dist: Table(on: ["n{switch}"], rows: {{{rows}}})),"#
            );
        }
        let parents: BTreeSet<String> = (0..index.min(2)).map(|_| format!(r#""n{}""#, near(index))).collect();
        let row =
            |state: &str| format!(r#"["{state}"{}]"#, r#", "*""#.repeat(parents.len().saturating_sub(1)));
        let (on, low, rest) = (Vec::from_iter(parents.iter().cloned()).join(", "), row("low"), row("*"));
        let table = format!(
            "Table(on: [{on}], rows: {{{low}: Probs([0.7, 0.2, 0.1]), {rest}: Probs([0.2, 0.3, 0.5])}})"
        );
        let dist = if parents.is_empty() { "Probs([0.5, 0.3, 0.2])" } else { &table };
        format!(r#"Discrete(name: "n{index}", states: ["low", "mid", "high"], dist: {dist}),"#)
    };
    format!("Network(version: 1, nodes: [\n{}\n])", (0..count).map(&mut node).collect::<Vec<_>>().join("\n"))
}
