//! A short list of choices, each with a key.

use std::path::Path;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::prelude::{Rect, Span};

use super::{Reply, lines_moved};
use crate::text::width;
use crate::tui::actions::Action;
use crate::tui::arrange::centred;
use crate::tui::canvas::{Canvas, Target, keep_in_view, row};
use crate::tui::commands::Deed;
use crate::tui::scene::Scene;

pub struct Menu {
    title: String,
    /// A space stands for no key.
    items: Vec<(char, String, Deed)>,
    cursor: usize,
}

impl Menu {
    pub fn new(title: &str) -> Self {
        Menu { title: title.to_owned(), items: Vec::new(), cursor: 0 }
    }

    pub fn numbered(title: &str, items: impl IntoIterator<Item = (String, Deed)>) -> Self {
        let keys = ('1'..='9').chain(std::iter::repeat(' '));
        Menu {
            items: keys.zip(items).map(|(key, (label, deed))| (key, label, deed)).collect(),
            ..Menu::new(title)
        }
    }

    /// Asks before a deed writes over a file.
    pub fn replacing(path: &Path, deed: Deed) -> Self {
        let mut menu = Menu::new(&format!("{} exists", path.display()));
        menu.add('n', "Keep it".to_owned(), Deed::Nothing);
        menu.add('y', "Replace it".to_owned(), deed);
        menu
    }

    pub fn add(&mut self, key: char, label: String, deed: Deed) {
        self.items.push((key, label, deed));
    }

    pub fn offers(&self, deed: &Deed) -> bool {
        self.items.iter().any(|item| item.2 == *deed)
    }

    pub fn key(&mut self, key: KeyEvent) -> Reply {
        let keyed = self.items.iter().position(|item| item.0 != ' ' && key.code == KeyCode::Char(item.0));
        match (keyed, Action::of_key(key)) {
            (Some(index), _) => self.pick(index),
            (_, Some(Action::Observe)) => self.pick(self.cursor),
            (_, Some(Action::Quit)) => Reply::Close,
            (_, action) => {
                let moved = self.cursor.saturating_add_signed(action.map_or(0, lines_moved));
                self.cursor = moved.min(self.items.len().saturating_sub(1));
                Reply::Stay
            }
        }
    }

    pub fn pick(&self, index: usize) -> Reply {
        self.items.get(index).map_or(Reply::Stay, |item| Reply::Do(item.2.clone()))
    }

    pub fn draw(&self, canvas: &mut Canvas, scene: &Scene, body: Rect) {
        let widest = self.items.iter().map(|item| width(&item.1) + 4).fold(width(&self.title), usize::max);
        let area = centred(body, widest.max(24) + 5, self.items.len() + 2);
        let inside = canvas.pop_up(area, &self.title);
        let top = keep_in_view(0, self.cursor, inside.height.into());
        for (index, (key, label, _)) in self.items.iter().enumerate().skip(top) {
            let place = row(inside, index - top);
            canvas.write(place, [Span::styled(format!(" {key}  "), scene.theme.key), Span::raw(label)]);
            canvas.target(place, Target::Item(index));
        }
        canvas.highlight(row(inside, self.cursor - top));
        canvas.scrollbar(area, top, inside.height.into(), self.items.len());
    }
}
