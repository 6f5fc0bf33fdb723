//! Reads the data files of a run, and writes its results.

mod flags;

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

pub use flags::Flags;
use reknit::internal::{Channel, Draft, Identity, Interpreter, byte_size};
use reknit_core::Span;
use reknit_data::{Error, MAX_BYTES, Reader, Remark, Settings};
use reknit_front::spelling::nearest;
use reknit_front::{Action, Diagnostic, Program, Sources};

use super::{CtrlC, Done, Failure, output};

pub struct File {
    name: String,
    path: PathBuf,
    settings: Settings,
}

#[derive(Default)]
pub struct Files {
    inputs: Vec<File>,
    outputs: Vec<File>,
}

impl File {
    fn is_stream(&self) -> bool {
        self.path == Path::new("-")
    }

    /// Whether an output takes the place of a file, and is not added to a pipe or the like.
    fn is_replaced(&self) -> bool {
        !self.is_stream() && Channel::at(&self.path).is_none()
    }

    fn place(&self, remark: &Remark, stream: &str) -> String {
        let file = if self.is_stream() { stream.to_owned() } else { self.path.display().to_string() };
        remark.line.map_or(file.clone(), |line| format!("{file}:{line}"))
    }

    fn note(&self, notes: &[Remark], stream: &str) {
        for note in notes {
            let help = note.help.as_ref().map_or(String::new(), |help| format!(" ({help})"));
            output::note(&format!("note: {}: {}{help}\n", self.place(note, stream), note.message));
        }
    }

    fn bytes(&self) -> Result<Vec<u8>, Failure> {
        let too_large = || {
            Failure::Error(format!(
                "{}: a data file has at most {}",
                self.path.display(),
                byte_size(MAX_BYTES)
            ))
        };
        let unreadable =
            |error: io::Error| Failure::Usage(format!("cannot read {}: {error}", self.path.display()));
        let mut bytes = Vec::new();
        let source: Box<dyn Read> = if self.is_stream() {
            Box::new(io::stdin().lock())
        } else {
            let file = fs::File::open(&self.path).map_err(unreadable)?;
            match file.metadata().map_err(unreadable)?.len() {
                size if size > MAX_BYTES => return Err(too_large()),
                size => bytes.try_reserve_exact(size as usize).map_err(|error| unreadable(error.into()))?,
            }
            Box::new(file)
        };
        source.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        if bytes.len() as u64 > MAX_BYTES { Err(too_large()) } else { Ok(bytes) }
    }
}

fn fail(message: String, help: Option<String>, failure: Failure) -> Failure {
    output::report(&Sources::default(), &[Diagnostic { help, ..Diagnostic::error(Span::NONE, message) }]);
    failure
}

fn repeated<'a, T: PartialEq>(files: &'a [File], key: impl Fn(&'a File) -> Option<T>) -> Option<&'a File> {
    let is_repeat = |&(index, file): &(usize, &'a File)| {
        key(file).is_some() && files[..index].iter().any(|earlier| key(earlier) == key(file))
    };
    files.iter().enumerate().find(is_repeat).map(|(_, file)| file)
}

fn check_replaceable(path: &Path, program: &Program, reads_stdin: bool) -> Done {
    output::spare_sources(program.front.sources(), path)?;
    if reads_stdin && Some(Identity::of(path)) == Identity::of_stream(io::stdin()) {
        return Err(Failure::Usage(format!(
            "{} is the program itself; choose another output",
            path.display()
        )));
    }
    Draft::new(path, b"").map(drop).map_err(|error| output::unwritable(path, &error))
}

impl Files {
    /// Refuses before the run whatever would lose its result afterwards.
    pub fn new(flags: &Flags, program: &Program, reads_stdin: bool) -> Result<Files, Failure> {
        let [inputs, outputs] = flags.files()?;
        let usage = |message: String| Err(Failure::Usage(message));
        if let Some(File { name, .. }) = repeated(&inputs, |file| Some(&file.name)) {
            return usage(format!("`{name}` has two inputs"));
        }
        if inputs.iter().filter(|file| file.is_stream()).count() + usize::from(reads_stdin) > 1 {
            return usage("only one of the program and its inputs can be standard input".to_owned());
        }
        let replaced = |file: &File| file.is_replaced().then(|| Identity::of(&file.path));
        if let Some(File { path, .. }) = repeated(&outputs, replaced) {
            return usage(format!("two outputs would be written to {}", path.display()));
        }
        for file in outputs.iter().filter(|file| file.is_replaced()) {
            check_replaceable(&file.path, program, reads_stdin)?;
            if file.settings.format.is_none() {
                let (name, path) = (&file.name, file.path.display());
                return usage(format!(
                    "the extension of {path} names no format; give one, as in `--format {name}=csv`"
                ));
            }
        }
        let files = Files { inputs, outputs };
        files.check_names(program)?;
        Ok(files)
    }

    /// Refuses before the run a report that cannot be written, or would take the place of the program or of its data.
    pub fn check_other_output(&self, path: &Path, program: &Program, reads_stdin: bool) -> Done {
        if path == Path::new("-") || Channel::at(path).is_some() {
            return Ok(());
        }
        let mut data = self.inputs.iter().chain(&self.outputs).filter(|file| !file.is_stream());
        let target = Some(Identity::of(path));
        if data.any(|file| Some(Identity::of(&file.path)) == target)
            || (!reads_stdin && target == Identity::of_stream(io::stdin()))
        {
            return Err(Failure::Usage(format!(
                "{} holds data of this run; choose another output",
                path.display()
            )));
        }
        check_replaceable(path, program, reads_stdin)
    }

    fn check_names(&self, program: &Program) -> Done {
        let names = || {
            let lists = program.statements.iter().map(|statement| match &statement.action {
                Action::Net { free: names, .. } | Action::Print(names) | Action::Free(names) => &names[..],
                Action::PrintNat(name) => std::slice::from_ref(name),
                _ => &[],
            });
            lists.flatten().map(|name| &*name.text)
        };
        let is_among = |files: &[File], name: &str| {
            files.iter().any(|file| file.name == name) || names().any(|used| used == name)
        };
        let help = |name: &str| match nearest(name, names()) {
            Some(other) => format!("did you mean `{other}`?"),
            None => "a name is free if it occurs just once in its net".to_owned(),
        };
        if let Some(File { name, .. }) = self.outputs.iter().find(|file| !is_among(&self.inputs, &file.name))
        {
            let message = format!("the program has no free name `{name}` to write");
            return Err(fail(message, Some(help(name)), Failure::ReportedUsage));
        }
        let lists_all = program.statements.iter().any(|statement| statement.action == Action::Interface);
        for File { name, .. } in
            self.inputs.iter().filter(|file| !lists_all && !is_among(&self.outputs, &file.name))
        {
            let warning =
                Diagnostic::warning(Span::NONE, format!("the program does not use the input `{name}`"));
            output::report(&Sources::default(), &[warning.with_help(help(name))]);
        }
        Ok(())
    }

    pub fn read(&self, interpreter: &mut Interpreter) -> Done {
        // The fixed layout takes its size of cell from all symbols, so all are made before any term.
        let refuse = |file: &File, remark: Remark| {
            fail(
                format!("{}: {}", file.place(&remark, "<stdin>"), remark.message),
                remark.help,
                Failure::Reported,
            )
        };
        let open = |file: &File| {
            Reader::new(file.bytes()?, &file.settings, &mut interpreter.book.symbols)
                .map_err(|remark| refuse(file, remark))
        };
        let readers: Vec<Reader> = self.inputs.iter().map(open).collect::<Result<_, Failure>>()?;
        for (file, reader) in self.inputs.iter().zip(readers) {
            match interpreter.build_name(&file.name, |builder| reader.read(builder)) {
                Ok(notes) => file.note(&notes, "<stdin>"),
                Err(Error::Data(remark)) => return Err(refuse(file, remark)),
                Err(Error::Stop(_)) => {
                    let limit = interpreter
                        .options()
                        .max_memory
                        .map_or(String::new(), |bytes| format!(" (the limit is {})", byte_size(bytes)));
                    let message = format!("out of memory{limit} while reading {}", file.path.display());
                    return Err(fail(
                        message,
                        Some("`--max-memory` sets the limit".to_owned()),
                        Failure::Limit,
                    ));
                }
            }
        }
        Ok(())
    }

    /// What each output is to hold. Nothing is written yet.
    pub fn contents(&self, interpreter: &mut Interpreter) -> Result<Vec<Vec<u8>>, Failure> {
        let mut held = 0;
        let contents = |file: &File| {
            let written = interpreter.read_name(&file.name, held, |interpreter, look, term| {
                reknit_data::write(look, &interpreter.book.symbols, term, &file.settings)
            });
            let refuse = |why: &str, help: Option<String>| {
                let target =
                    if file.is_stream() { "standard output".into() } else { file.path.to_string_lossy() };
                fail(format!("cannot write `{}` to {target}: {why}", file.name), help, Failure::Reported)
            };
            let gone = || {
                refuse(
                    "the name is gone",
                    Some("`free` ends a name, and so does its second occurrence".to_owned()),
                )
            };
            let full = |_| {
                let error = interpreter.no_room(Span::NONE, &format!("writing `{}`", file.name));
                fail(error.message, Some("`--max-memory` sets the limit".to_owned()), Failure::Limit)
            };
            let written = written.ok_or_else(gone)?.map_err(full)?;
            let written = written.map_err(|remark| refuse(&remark.message, remark.help))?;
            held += written.bytes.len();
            file.note(&written.notes, "<stdout>");
            Ok(written.bytes)
        };
        self.outputs.iter().map(contents).collect()
    }

    /// What cannot be taken back is written first, so that no file changes if that fails.
    pub fn write(&self, contents: &[Vec<u8>], ctrl_c: &CtrlC) -> Done {
        let (mut files, mut streamed) = (Vec::new(), Ok(()));
        for (file, bytes) in self.outputs.iter().zip(contents) {
            if file.is_replaced() {
                files.push((&*file.path, &bytes[..]));
                continue;
            }
            match if file.is_stream() { output::print(bytes) } else { output::write_file(&file.path, bytes) }
            {
                // One reader has had enough, which says nothing of the other outputs.
                closed @ Err(Failure::ClosedPipe) => streamed = closed,
                written => written?,
            }
        }
        // Ctrl-C is caught meanwhile, so that no draft stays behind.
        let is_interrupted = || ctrl_c.control.interrupt.load(Ordering::Relaxed);
        ctrl_c.caught(|| {
            output::write_files(&files, || if is_interrupted() { Err(Failure::Interrupted) } else { Ok(()) })
        })?;
        streamed
    }

    /// For a run that ends early with no error to explain why its files are not there.
    pub fn note_unwritten(&self) {
        for file in self.outputs.iter().filter(|file| !file.is_stream()) {
            output::note(&format!(
                "note: {} is not written, since the program did not run to its end\n",
                file.path.display()
            ));
        }
    }
}
