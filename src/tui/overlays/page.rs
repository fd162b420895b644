//! A page of text that scrolls.

use ratatui::prelude::{Line, Rect};

use super::help;
use crate::tui::arrange::centred;
use crate::tui::canvas::{Canvas, fold};
use crate::tui::scene::Scene;

pub struct Page {
    title: &'static str,
    /// `None` for the help, which is laid out to the screen.
    text: Option<String>,
    pub top: usize,
}

impl Page {
    pub fn help() -> Self {
        Page { title: "Help", text: None, top: 0 }
    }

    pub fn text(title: &'static str, text: String) -> Self {
        Page { title, text: Some(text), top: 0 }
    }

    pub fn draw(&mut self, canvas: &mut Canvas, scene: &Scene, body: Rect) {
        let room = usize::from(body.width).saturating_sub(4);
        let lines = match &self.text {
            Some(text) => fold(text, room).into_iter().map(Line::raw).collect(),
            None => help::lines(scene, room),
        };
        let (widest, count) = (lines.iter().map(Line::width).max().unwrap_or(0), lines.len());
        // A sliver of the panels on either side would only be noise.
        let width = if widest + 16 > room { room } else { widest.max(self.title.len()) };
        let area = centred(body, width + 4, count + 2);
        let inside = canvas.pop_up(area, self.title);
        let height = usize::from(inside.height);
        self.top = self.top.min(count.saturating_sub(height));
        canvas.lines(inside, lines.into_iter().skip(self.top));
        canvas.scrollbar(area, self.top, height, count);
        canvas.caption(area, if self.top + height < count { "↓ more" } else { "" });
    }
}
