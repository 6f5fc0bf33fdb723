//! Reading one statement from the terminal, with editing and history.

use std::path::PathBuf;
use std::{env, fs, io};

use reknit_front::is_incomplete;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{Behavior, CompletionType, Config};

use super::completion::Words;
use crate::cli::{Failure, output};

const HISTORY_LENGTH: usize = 2000;

pub struct Editor {
    lines: rustyline::Editor<Words, FileHistory>,
    history: Option<PathBuf>,
}

impl Editor {
    pub fn new() -> Result<Editor, Failure> {
        let config = Config::builder().max_history_size(HISTORY_LENGTH).map_err(unreadable)?;
        // The terminal is preferred so that `reknit | tee log` still shows a prompt.
        let config = config.completion_type(CompletionType::List).behavior(Behavior::PreferTerm);
        let mut lines = rustyline::Editor::with_config(config.build()).map_err(unreadable)?;
        let history = history_file();
        if let Some(path) = &history {
            // There is none at first, and one that cannot be read is no reason to stop.
            let _ = lines.load_history(path);
        }
        Ok(Editor { lines, history })
    }

    /// The next command, or the next lines that end with a whole statement; none at the end of input.
    pub fn read(&mut self, words: Words, is_whole: impl Fn(&str) -> bool) -> Result<Option<String>, Failure> {
        self.lines.set_helper(Some(words));
        let mut text = String::new();
        loop {
            match self.lines.readline(if text.is_empty() { ">>> " } else { "... " }) {
                Ok(line) if text.is_empty() && line.trim().is_empty() => {}
                Ok(line) => {
                    text.push_str(&line);
                    if is_whole(&text) || !is_incomplete(&text) {
                        break;
                    }
                    text.push('\n');
                }
                Err(ReadlineError::Interrupted) => self.remember(&std::mem::take(&mut text)),
                Err(ReadlineError::Eof) if text.is_empty() => return Ok(None),
                // The parser says what the unfinished statement lacks.
                Err(ReadlineError::Eof) => break,
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                    output::error("the line is not UTF-8; type it again");
                }
                Err(error) => return Err(unreadable(error)),
            }
        }
        self.remember(&text);
        Ok(Some(text))
    }

    /// Each entry is saved at once, so that a killed session loses none.
    fn remember(&mut self, text: &str) {
        if let (Ok(true), Some(path)) = (self.lines.add_history_entry(text.trim_end()), &self.history) {
            let made = path.parent().map_or(Ok(()), fs::create_dir_all).map_err(ReadlineError::from);
            if let Err(error) = made.and_then(|()| self.lines.append_history(path)) {
                output::note(&format!(
                    "(the history is not kept: cannot write {}: {error})\n",
                    path.display()
                ));
                self.history = None;
            }
        }
    }
}

fn history_file() -> Option<PathBuf> {
    let chosen = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    let state = chosen.or_else(|| Some(env::home_dir()?.join(".local/state")))?;
    Some(state.join("reknit/history"))
}

fn unreadable(error: ReadlineError) -> Failure {
    Failure::Error(format!("cannot read the terminal: {error}"))
}
