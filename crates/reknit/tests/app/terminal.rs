//! The binary in a real pseudo-terminal.

use std::io::{Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::Child;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Instant;

use pty_process::Size;
use pty_process::blocking::{Command, Pty};

use crate::support::*;

pub struct Terminal {
    pty: Arc<Pty>,
    child: Child,
    chunks: Receiver<Vec<u8>>,
    unread: String,
}

impl Terminal {
    /// `home` is the working directory, and holds the history.
    pub fn start(home: &Path, arguments: &str, no_color: &str) -> Terminal {
        let (pty, pts) = pty_process::blocking::open().unwrap();
        pty.resize(Size::new(50, 200)).unwrap();
        // Tests that are started in the background would pass an ignored Ctrl-C on.
        let reset = cfg!(target_os = "linux").then_some("--default-signal=INT");
        let command =
            Command::new("env").args(reset).arg(BINARY).args(arguments.split_whitespace()).current_dir(home);
        let command = command.env("XDG_STATE_HOME", home).env("TERM", "xterm").env("NO_COLOR", no_color);
        let (child, pty) = (command.spawn(pts).unwrap(), Arc::new(pty));
        let ((sender, chunks), reader) = (mpsc::channel(), Arc::clone(&pty));
        thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = (&*reader).read(&mut buffer) {
                let _ = sender.send(buffer[..length].to_vec());
            }
        });
        Terminal { pty, child, chunks, unread: String::new() }
    }

    pub fn press(&mut self, keys: &str) {
        (&*self.pty).write_all(keys.as_bytes()).unwrap();
    }

    /// Waits for a text, and returns what came before it.
    #[track_caller]
    pub fn wait_for(&mut self, text: &str) -> String {
        let deadline = Instant::now() + PATIENCE;
        loop {
            if let Some((before, after)) = self.unread.split_once(text) {
                let before = before.to_owned();
                self.unread = after.to_owned();
                return before;
            }
            match self.chunks.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(chunk) => self.unread += &String::from_utf8_lossy(&chunk).replace('\r', ""),
                Err(error) => panic!("no {text:?} ({error}) in {:?}", self.unread),
            }
        }
    }

    pub fn process_id(&self) -> u32 {
        self.child.id()
    }

    /// As a shell shows it.
    pub fn status(mut self) -> Option<i32> {
        let status = ended(&mut self.child);
        status.code().or(status.signal().map(|signal| 128 + signal))
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

fn run_in_terminal(program: &str, flags: &str, no_color: &str) -> (Terminal, tempfile::TempDir) {
    let home = tempfile::tempdir().unwrap();
    std::fs::write(home.path().join("program.in"), program).unwrap();
    (Terminal::start(home.path(), &format!("run program.in {flags}"), no_color), home)
}

#[test]
fn a_long_run_shows_its_progress_until_ctrl_c() {
    let (mut terminal, _home) = run_in_terminal(&format!("{SPIN}spin() ~ Z;"), "", "1");
    let line = terminal.wait_for(" M/s, ");
    assert!(line.contains(" interactions, ") && !line.contains(" s: 0 interactions"), "{line:?}");
    terminal.press("\x03");
    terminal.wait_for("\x1b[Kerror: interrupted");
    assert_eq!(terminal.status(), Some(130));
}

#[test]
fn ctrl_c_stops_every_engine() {
    for flags in ["-t 1", "-t 4", "--strategy space", "--engine reference"] {
        let program = format!("{SPIN}a ~ Started; a; spin() ~ Z, spin() ~ Z;");
        let (mut terminal, _home) = run_in_terminal(&program, flags, "1");
        terminal.wait_for("Started");
        terminal.press("\x03");
        assert_eq!(terminal.status(), Some(130), "{flags}");
    }
}

#[test]
fn errors_have_colour_unless_it_is_refused() {
    for (no_color, has_colour) in [("", true), ("1", false)] {
        let (mut terminal, _home) = run_in_terminal("A ~ B;", "", no_color);
        assert_eq!(terminal.wait_for("define it").contains('\x1b'), has_colour);
    }
    assert!(!run("", "A ~ B;").err.contains('\x1b'));
}
