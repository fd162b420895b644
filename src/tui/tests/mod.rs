//! The real application, driven by keys and clicks and judged by its rendered screen.

mod debugging;
mod distributions;
mod docs;
mod editing;
mod explaining;
mod first_minute;
mod large;
mod learning;
mod regions;
mod stepping;
mod terminals;
mod time;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crossterm::event::{Event as Input, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::prelude::{Buffer, Position, Rect};
use tempfile::TempDir;

use super::Launch;
use super::app::Effect;
use super::canvas::Target;
use super::headless::{Headless, key_named};
use super::panels::Panel;
use crate::format::examples;
use crate::text::width;

fn example(name: &str) -> &'static str {
    examples::find(name).unwrap().text
}

/// The built-in model at 120x36.
fn waste() -> Headless {
    Headless::new(Launch::default(), 120, 36).unwrap()
}

/// The same with the findings of the paper.
fn paper() -> Headless {
    Headless::new(Launch { scenario: Some("paper".into()), ..Launch::default() }, 120, 36).unwrap()
}

fn built_in(name: &str) -> Headless {
    Headless::new(Launch { model: Some(name.into()), ..Launch::default() }, 120, 36).unwrap()
}

/// A model file in a folder of its own.
struct ModelFile {
    folder: TempDir,
    path: PathBuf,
}

impl ModelFile {
    fn new(text: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("model.ron");
        std::fs::write(&path, text).unwrap();
        ModelFile { folder, path }
    }

    fn of_nodes(nodes: &str) -> Self {
        ModelFile::new(&format!("Network(version: 1, nodes: [{nodes}])"))
    }

    fn open(&self) -> Headless {
        Headless::new(Launch { model: Some(self.path.clone()), ..Launch::default() }, 120, 36).unwrap()
    }

    fn save(&self, text: &str) {
        std::fs::write(&self.path, text).unwrap();
    }

    fn beside(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap()
}

impl Headless {
    /// Presses the named keys, letting the screen settle after each.
    fn press(&mut self, keys: &str) -> Option<Effect> {
        let mut effect = None;
        for key in keys.split(' ') {
            effect = self.input(key_named(key));
            self.settle();
        }
        effect
    }

    /// Types text into the open prompt, and enters it.
    fn enter(&mut self, text: &str) -> Option<Effect> {
        self.input(Input::Paste(text.to_owned()));
        self.press("enter")
    }

    fn command(&mut self, line: &str) {
        self.input(key_named(":"));
        self.enter(line);
    }

    fn mouse(&mut self, kind: MouseEventKind, at: Position) {
        self.input(Input::Mouse(MouseEvent { kind, column: at.x, row: at.y, modifiers: KeyModifiers::NONE }));
        self.settle();
    }

    /// Clicks so many columns right of where a text starts in a panel.
    fn click(&mut self, panel: Panel, text: &str, right: u16) {
        let at = self.find(panel, text);
        self.mouse(MouseEventKind::Down(MouseButton::Left), Position { x: at.x + right, ..at });
    }

    fn resize(&mut self, width: u16, height: u16) {
        self.terminal.backend_mut().resize(width, height);
        self.draw();
        self.settle();
    }

    /// Goes through awkward sizes, and ends at 120x36.
    fn tries_every_size(&mut self) {
        for (width, height) in [(1, 1), (3, 40), (200, 2), (20, 6), (61, 18), (80, 24), (120, 36)] {
            self.resize(width, height);
        }
    }

    fn buffer(&self) -> &Buffer {
        self.terminal.backend().buffer()
    }

    fn text_in(&self, area: Rect) -> String {
        let line = |y| {
            let (mut line, mut x) = (String::new(), area.x);
            while x < area.right() {
                let symbol = self.buffer()[(x, y)].symbol();
                line += symbol;
                x += width(symbol).max(1) as u16;
            }
            line.trim_end().to_owned() + "\n"
        };
        (area.top()..area.bottom()).map(line).collect()
    }

    fn text(&self) -> String {
        self.text_in(self.buffer().area)
    }

    fn area(&self, panel: Panel) -> Rect {
        self.app.targets.iter().find(|target| target.1 == Target::Panel(panel)).expect("the panel is shown").0
    }

    fn panel(&self, panel: Panel) -> String {
        self.text_in(self.area(panel))
    }

    fn find(&self, panel: Panel, text: &str) -> Position {
        let (area, shown) = (self.area(panel), self.panel(panel));
        let place =
            shown.lines().zip(area.y..).find_map(|(line, y)| Some((width(&line[..line.find(text)?]), y)));
        let (x, y) = place.unwrap_or_else(|| panic!("no `{text}` in\n{shown}"));
        Position::new(area.x + x as u16, y)
    }

    /// Whether a line of the screen holds these texts in this order.
    fn has(&self, texts: &[&str]) -> bool {
        let holds =
            |line: &str| texts.iter().try_fold(line, |rest, text| Some(rest.split_once(text)?.1)).is_some();
        self.text().lines().any(holds)
    }

    #[track_caller]
    fn shows(&self, texts: &[&str]) {
        assert!(self.has(texts), "no line has {texts:?} in\n{}", self.text());
    }

    #[track_caller]
    fn lacks(&self, text: &str) {
        assert!(!self.has(&[text]), "`{text}` is in\n{}", self.text());
    }

    /// Waits for what a change on disk brings about.
    #[track_caller]
    fn comes_to_show(&mut self, texts: &[&str]) {
        let deadline = Instant::now() + Duration::from_secs(60);
        while !self.has(texts) && Instant::now() < deadline {
            self.receive(Duration::from_millis(100));
            self.settle();
        }
        self.shows(texts);
    }
}
