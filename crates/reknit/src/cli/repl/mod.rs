//! The prompt.

mod command;
mod completion;
mod editor;
mod steering;
mod tool;
mod typed;
mod uses;

use std::io::Write;

use command::Command;
use editor::Editor;
use reknit::internal::Interpreter;
use reknit_core::Span;
use reknit_front::{Action, Front, Name, Statement};
use reknit_native::Emit;
use steering::Steering;
use typed::Typed;

use super::inpla::BANNER;
use super::runner::Runner;
use super::{CtrlC, Done, Failure, emit, output};

/// Enough to see what a list holds, and few enough to stay on the screen.
const SHOWN_ELEMENTS: usize = 100;

struct Prompt<'a, 'b> {
    runner: Runner<'b>,
    /// Makes a runner without rules or names.
    new_runner: &'a dyn Fn() -> Runner<'b>,
    /// It knows only the constants of the command line.
    first_front: Front,
    /// The `use` statements that `reload` runs again.
    uses: Vec<String>,
    ctrl_c: &'a CtrlC,
    front: Front,
    typed: Typed,
    /// The last net, once it is stepped by hand. A new rule or net ends that.
    steering: Option<Steering>,
    /// The texts read so far; messages tell them apart by this number.
    texts: u64,
    /// Whether an input that defines rules is followed by the IR.
    shows_code: bool,
}

/// Converses until the user leaves, and ends the process.
pub fn run<'b>(new_runner: &dyn Fn() -> Runner<'b>, front: Front, shows_code: bool, ctrl_c: &CtrlC) -> Done {
    let mut editor = Editor::new()?;
    output::print(format!("{BANNER}\nType `help` for help, and Ctrl-D to leave.\n"))?;
    let new_runner = &|| {
        let mut runner = new_runner();
        runner.interpreter.max_elements = Some(SHOWN_ELEMENTS);
        runner
    };
    let (runner, first_front, typed) = (new_runner(), front.clone(), Typed::default());
    let mut prompt = Prompt {
        runner,
        new_runner,
        first_front,
        uses: Vec::new(),
        ctrl_c,
        front,
        typed,
        steering: None,
        texts: 0,
        shows_code,
    };
    let done = ctrl_c.caught_alone(|| prompt.converse(&mut editor));
    drop(editor);
    prompt.runner.exit(done)
}

impl Prompt<'_, '_> {
    fn converse(&mut self, editor: &mut Editor) -> Done {
        while !self.runner.has_exited {
            let words = completion::words(&self.runner.interpreter, &self.front);
            let is_whole = |line: &str| self.command(line).is_some() || self.completed(line).is_some();
            let Some(text) = editor.read(words, is_whole)? else { break };
            // A Ctrl-C that came too late for the last statement is not meant for this one.
            self.runner.interpreter.take_interrupt();
            self.runner.renew_budget();
            let done = self.ctrl_c.caught(|| {
                let done = match self.command(&text) {
                    Some((command, rest)) => self.obey(command, rest),
                    None => self.evaluate(&self.completed(&text).unwrap_or(text)),
                };
                self.runner.out.flush().map(|()| done)
            })?;
            self.runner.interpreter.recover();
            match done {
                Err(Failure::ClosedPipe) => break,
                Err(Failure::Exited(_)) => return done,
                Err(failure) => _ = failure.report(),
                Ok(()) => {}
            }
        }
        Ok(())
    }

    fn command<'t>(&self, line: &'t str) -> Option<(Command, &'t str)> {
        Command::parse(line, |word| self.runner.interpreter.has_name(word))
    }

    fn completed(&self, line: &str) -> Option<String> {
        command::completed(line, |word| self.runner.interpreter.has_name(word))
    }

    fn obey(&mut self, command: Command, rest: &str) -> Done {
        let book = &self.runner.interpreter.book;
        match command {
            Command::Help => output::print(command::HELP),
            Command::Rules => output::print(self.typed.listing(book, &self.front)),
            Command::Full => self.print_in_full(rest),
            Command::Pairs => self.hold(rest).and_then(|()| self.steering()?.show()),
            Command::Step => self.steering()?.step(rest),
            Command::Back => self.steering()?.back(rest),
            Command::Tool(name) => tool::run(
                name,
                rest,
                self.typed.program(book, &self.front),
                self.typed.borrowed_name(),
                self.ctrl_c,
            ),
            Command::Reload => self.reload(),
            Command::Load if rest.is_empty() => {
                Err(Failure::Usage("name the file, as in `:load sort.in`".to_owned()))
            }
            Command::Load => self.evaluate(&format!("use \"{}\";", rest.trim_matches('"'))),
            Command::Unknown => {
                Err(Failure::Usage(format!("there is no command `:{rest}`; `help` lists them")))
            }
            Command::Exit => {
                self.runner.has_exited = true;
                Ok(())
            }
        }
    }

    fn steering(&mut self) -> Result<&mut Steering, Failure> {
        if let Some(steering) = self.steering.take() {
            return Ok(self.steering.insert(steering));
        }
        if let Some(name) = self.typed.borrowed_name() {
            output::note(&format!("(this is the last net alone, so `{name}` is open in it)\n"));
        }
        let interpreter = &self.runner.interpreter;
        let program = self.typed.program(&interpreter.book, &self.front);
        Ok(self.steering.insert(Steering::new(&program, interpreter.options(), self.ctrl_c)?))
    }

    /// Makes this net, if there is one, the last, and does not run it.
    fn hold(&mut self, net: &str) -> Done {
        if net.is_empty() {
            return Ok(());
        }
        self.texts += 1;
        let (name, symbols) = (format!("<input {}>", self.texts), &mut self.runner.interpreter.book.symbols);
        let checked = self.front.load_typed(&name, &format!("{net};"), symbols);
        output::report(self.front.sources(), &checked.diagnostics);
        if checked.has_errors() {
            return Err(Failure::Reported);
        }
        checked.statements.into_iter().try_for_each(|statement| {
            self.note(&statement);
            let is_net = matches!(statement.action, Action::Net { .. });
            if is_net { Ok(()) } else { self.runner.run(statement, self.front.sources()) }
        })
    }

    fn note(&mut self, statement: &Statement) {
        self.steering.take_if(|_| matches!(statement.action, Action::Net { .. } | Action::Rule { .. }));
        self.typed.note(statement, |name| self.runner.interpreter.has_name(name));
    }

    fn reload(&mut self) -> Done {
        if self.uses.is_empty() {
            return Err(Failure::Usage("no file has been used; run one with `use \"file.in\";`".to_owned()));
        }
        self.ctrl_c.control.notices.reset();
        self.steering = None;
        (self.runner, self.front, self.typed) =
            ((self.new_runner)(), self.first_front.clone(), Typed::default());
        output::note("(the rules, constants and names are forgotten)\n");
        self.uses.clone().iter().try_for_each(|statement| {
            output::note(&format!("{statement}\n"));
            self.evaluate(statement)
        })
    }

    fn print_in_full(&mut self, names: &str) -> Done {
        let names: Vec<Name> =
            names.split_whitespace().map(|name| Name { text: name.into(), span: Span::NONE }).collect();
        if names.is_empty() {
            return Err(Failure::Usage("say what to print, as in `full result`".to_owned()));
        }
        let limit = self.runner.interpreter.max_elements.take();
        let statement = Statement { action: Action::Print(names), span: Span::NONE };
        let done = self.runner.run(statement, self.front.sources());
        self.runner.interpreter.max_elements = limit;
        done
    }

    fn evaluate(&mut self, text: &str) -> Done {
        self.texts += 1;
        let name = format!("<input {}>", self.texts);
        self.front.keep_trees();
        let checked = self.front.load_typed(&name, text, &mut self.runner.interpreter.book.symbols);
        // A file with an error is what one edits and reloads, but one that is not there would fail for good.
        if !checked.has_errors() || self.front.sources().file(checked.file + 1).is_some() {
            uses::collect(text, &mut self.uses);
        }
        output::report(self.front.sources(), &checked.diagnostics);
        let version = self.runner.interpreter.book.version();
        let mut statements = checked.statements.into_iter();
        let done = statements.try_for_each(|statement| {
            self.note(&statement);
            self.runner.run(statement, self.front.sources())
        });
        let done = done.and_then(|()| self.runner.end(Interpreter::end_input, self.front.sources()));
        self.runner.out.flush()?;
        if self.shows_code && self.runner.interpreter.book.version() != version {
            emit::print(&self.runner.interpreter.book, self.runner.settings, Emit::Ir)?;
        }
        if let Some(next) = statements.next().and_then(|next| self.front.sources().locate(next.span)) {
            output::note(&format!("(the statements from {next} on were not run)\n"));
        }
        done
    }
}
