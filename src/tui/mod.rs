//! The workbench on a terminal: keys, panels and themes.
//!
//! One loop merges input with the updates of background threads, hands each to the [`App`], and
//! draws. It sleeps while nothing happens.

mod actions;
mod app;
mod arrange;
#[cfg(feature = "bench-internals")]
pub mod bench;
mod canvas;
mod chrome;
mod commands;
pub mod draw;
mod editor;
#[cfg(any(test, feature = "bench-internals"))]
mod headless;
mod input;
mod opening;
mod overlays;
mod panels;
mod plots;
mod scene;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod tracks;

use std::path::PathBuf;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use anyhow::Result;

use self::app::{App, Effect, Event};
use self::terminal::Terminal;
use self::theme::Colours;
use crate::infer::Options;
use crate::infer::temporal::Pass;

/// How often the screen is drawn while work is under way.
const TICK: Duration = Duration::from_millis(100);
/// How long a frame waits for the first answer about a model, so that a quick one never flickers.
const FIRST_ANSWER: Duration = Duration::from_millis(40);

/// What the command line asks the workbench to open.
#[derive(Clone, Debug, Default)]
pub struct Launch {
    /// `None` opens the built-in waste incinerator.
    pub model: Option<PathBuf>,
    pub findings: Vec<String>,
    pub scenario: Option<String>,
    pub interventions: Vec<String>,
    pub series: Option<PathBuf>,
    /// Each `VARIABLE=COLUMN`, for the series.
    pub columns: Vec<String>,
    pub slices: Option<usize>,
    pub pass: Pass,
    /// A built-in theme's name, or a path.
    pub theme: Option<String>,
    pub ascii: bool,
    pub options: Options,
}

pub fn run(mut launch: Launch) -> Result<()> {
    let no_colour = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    launch.theme = launch.theme.or(no_colour.then(|| "mono".to_owned()));
    let (events, inbox) = channel();
    let mut app = App::new(launch, Colours::detect(), events.clone())?;
    let signal = event_loop(&mut app, Terminal::take(&events)?, &inbox)?;
    #[cfg(unix)]
    signal.map(terminal::signals::die_of).transpose()?;
    Ok(())
}

/// Returns the signal that ended it, if one did.
fn event_loop(app: &mut App, mut terminal: Terminal, inbox: &Receiver<Event>) -> Result<Option<i32>> {
    loop {
        let mut next = if app.awaits_first_answer() { inbox.recv_timeout(FIRST_ANSWER).ok() } else { None };
        if next.is_none() {
            terminal.draw(app)?;
            next = if app.needs_ticks() { inbox.recv_timeout(TICK).ok() } else { Some(inbox.recv()?) };
        }
        for event in next.into_iter().chain(inbox.try_iter()) {
            let was_input = matches!(event, Event::Input(_));
            match app.handle(event) {
                None => {}
                Some(Effect::Quit(signal)) => return Ok(signal),
                Some(Effect::Suspend) => terminal.suspend()?,
                Some(Effect::Edit(path, line)) => app.edited(terminal.lend(|| editor::edit(&path, line))?),
            }
            if was_input {
                terminal.resume_input();
            }
        }
    }
}
