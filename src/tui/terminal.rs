//! Takes the terminal, and gives it back whatever happens.

use std::io::{self, BufWriter, Stdout, stdout};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Sender, channel};
use std::time::Duration;

use crossterm::cursor::Show;
use crossterm::event::{self, DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste};
use crossterm::execute;
use crossterm::terminal::{self, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen};
use ratatui::backend::CrosstermBackend;

use super::app::{App, Event};

type Screen = ratatui::Terminal<CrosstermBackend<BufWriter<Stdout>>>;

/// Restores the terminal when dropped.
pub struct Terminal {
    screen: Screen,
    /// Set while another program has the terminal.
    lent: Arc<AtomicBool>,
    resume_input: Sender<()>,
}

impl Terminal {
    pub fn take(events: &Sender<Event>) -> io::Result<Self> {
        // The theme has already answered NO_COLOR.
        crossterm::style::force_color_output(true);
        restore_on_panic();
        let lent = Arc::new(AtomicBool::new(false));
        #[cfg(unix)]
        signals::forward(events.clone(), lent.clone())?;
        let screen = new_screen()?;
        enter().inspect_err(|_| leave())?;
        // Crossterm listens for resizes from its first poll, which must come before the first frame.
        _ = event::poll(Duration::ZERO);
        Ok(Terminal { screen, lent, resume_input: read_input(events.clone()) })
    }

    pub fn draw(&mut self, app: &mut App) -> io::Result<()> {
        self.screen.draw(|frame| app.draw(frame)).map(drop)
    }

    /// Input is not read between a batch of it and this call, so an editor gets every key.
    pub fn resume_input(&self) {
        _ = self.resume_input.send(());
    }

    /// Runs something that needs the terminal as the shell left it.
    pub fn lend<T>(&mut self, borrower: impl FnOnce() -> T) -> io::Result<T> {
        leave();
        self.lent.store(true, Ordering::SeqCst);
        let result = borrower();
        self.lent.store(false, Ordering::SeqCst);
        self.screen = new_screen()?;
        enter()?;
        Ok(result)
    }

    /// Stops the process until the shell continues it.
    pub fn suspend(&mut self) -> io::Result<()> {
        #[cfg(unix)]
        self.lend(signals::stop)??;
        Ok(())
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = self.screen.show_cursor();
        leave();
    }
}

fn new_screen() -> io::Result<Screen> {
    Screen::new(CrosstermBackend::new(BufWriter::with_capacity(1 << 16, stdout())))
}

fn enter() -> io::Result<()> {
    terminal::enable_raw_mode()?;
    execute!(stdout(), EnterAlternateScreen, Clear(ClearType::All), event::EnableMouseCapture)?;
    // Some consoles have no bracketed paste.
    _ = execute!(stdout(), EnableBracketedPaste);
    Ok(())
}

/// Each part is tried even if another fails: the terminal may be gone.
fn leave() {
    if terminal::is_raw_mode_enabled().unwrap_or(true) {
        _ = execute!(stdout(), DisableBracketedPaste);
        _ = execute!(stdout(), DisableMouseCapture, LeaveAlternateScreen, Show);
        _ = terminal::disable_raw_mode();
    }
}

/// A panic on the drawing thread prints on a restored terminal. The worker reports its own on screen.
fn restore_on_panic() {
    let (print, drawing_thread) = (std::panic::take_hook(), std::thread::current().id());
    std::panic::set_hook(Box::new(move |panic| {
        if std::thread::current().id() == drawing_thread {
            leave();
            print(panic);
        }
    }));
}

/// Sends whatever input is waiting as one event, then waits to be resumed.
fn read_input(events: Sender<Event>) -> Sender<()> {
    const LARGEST_BATCH: usize = 256;
    let read_batch = || -> io::Result<Vec<event::Event>> {
        let mut batch = vec![event::read()?];
        while batch.len() < LARGEST_BATCH && event::poll(Duration::ZERO)? {
            batch.push(event::read()?);
        }
        Ok(batch)
    };
    let (resume, resumed) = channel();
    std::thread::spawn(move || {
        while events.send(read_batch().map_or(Event::Terminate(None), Event::Input)).is_ok()
            && resumed.recv().is_ok()
        {}
    });
    resume
}

#[cfg(unix)]
pub mod signals {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;

    use super::{Arc, AtomicBool, Event, Ordering, Sender, io};

    pub fn forward(events: Sender<Event>, lent: Arc<AtomicBool>) -> io::Result<()> {
        let mut signals = Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP])?;
        std::thread::spawn(move || {
            for signal in &mut signals {
                match (signal, lent.load(Ordering::SeqCst)) {
                    // These keys were meant for the editor, which shares our process group.
                    (SIGINT | SIGQUIT, true) => {}
                    (SIGTSTP, true) => _ = stop(),
                    (SIGTSTP, false) => _ = events.send(Event::Suspend),
                    _ => _ = events.send(Event::Terminate(Some(signal))),
                }
            }
        });
        Ok(())
    }

    pub fn stop() -> io::Result<()> {
        emulate_default_handler(SIGTSTP)
    }

    /// Dies of the signal, so that the parent sees why.
    pub fn die_of(signal: i32) -> io::Result<()> {
        emulate_default_handler(signal)
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::io::Read;

    use portable_pty::{CommandBuilder, PtySize, native_pty_system};

    const CHILD: &str = "SEPSET_TEST_PANICS";

    /// Runs itself again on a terminal of its own, where it panics.
    #[test]
    fn a_panic_is_printed_on_a_restored_terminal() {
        if std::env::var_os(CHILD).is_some() {
            let _terminal = super::Terminal::take(&std::sync::mpsc::channel().0).unwrap();
            panic!("first line\nsecond line");
        }
        let pty = native_pty_system().openpty(PtySize::default()).unwrap();
        let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
        command.args(["a_panic_is_printed_on_a_restored_terminal", "--nocapture"]);
        command.env(CHILD, "1");
        let mut child = pty.slave.spawn_command(command).unwrap();
        drop(pty.slave);
        let mut output = Vec::new();
        // The end of a terminal's output can read as an error.
        _ = pty.master.try_clone_reader().unwrap().read_to_end(&mut output);
        assert!(!child.wait().unwrap().success());
        let text = String::from_utf8_lossy(&output);
        let (before, _) = text.split_once("first line\r\nsecond line").expect("raw mode has ended");
        assert!(before.contains("\x1b[?1049h"), "the terminal was taken");
        let mut parser = vt100::Parser::default();
        parser.process(before.as_bytes());
        let screen = parser.screen();
        assert!(!screen.alternate_screen() && !screen.hide_cursor());
        assert_eq!(screen.mouse_protocol_mode(), vt100::MouseProtocolMode::None);
    }
}
