//! Which commands are run on which files.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::programs::{self, INPLA, OWN, Set};
use crate::row::{Contender, Entry, Form, Row};

/// Where the executables and the files are.
pub struct Suite {
    /// This executable, which holds the Rust peers.
    pub own: PathBuf,
    pub reknit: PathBuf,
    pub baseline: Option<PathBuf>,
    /// An executable at the top of its checkout.
    pub inpla: Option<PathBuf>,
    pub inpla_threaded: Option<PathBuf>,
    /// Where our programs have been written.
    pub folder: PathBuf,
}

impl Suite {
    pub fn rows(&self) -> Vec<Row> {
        let mut rows = Vec::new();
        if let Some(checkout) = self.inpla.as_deref().and_then(Path::parent) {
            for (folder, title, answer) in INPLA {
                let [plain, twin] = programs::paths(&checkout.join(folder), title);
                let entries = self.entries(Set::Inpla, &plain, Some(&twin), true);
                let answer = Some(answer.to_owned());
                rows.push(Row { title: title.into(), set: Set::Inpla, answer, interactions: None, entries });
            }
        }
        for program in &OWN {
            for &(set, size) in program.sizes {
                let title = program.title(size);
                let [plain, twin] = programs::paths(&self.folder, &title);
                let peer = vec![self.own.clone().into(), "--peer".into(), title.clone().into()];
                let mut entries = vec![Entry::new(Contender::Rust, peer)];
                let twin = program.has_twin().then_some(&*twin);
                entries.extend(self.entries(set, &plain, twin, program.runs_on_inpla()));
                if program.name == "countdown" {
                    // It shows what idle threads cost, and would only keep Inpla busy.
                    entries.retain(|entry| !entry.contender.is_inpla());
                    entries.push(Entry::new(Contender::AllCores, reknit(&self.reknit, &plain, &[])));
                }
                rows.push(Row { title, set, answer: None, interactions: None, entries });
            }
        }
        // If time runs short, the large sizes go without.
        rows.sort_by_key(|row| row.set == Set::Large);
        rows
    }

    fn entries(&self, set: Set, plain: &Path, twin: Option<&Path>, runs_on_inpla: bool) -> Vec<Entry> {
        let on = |file: &Path, flags: &[&str]| reknit(&self.reknit, file, flags);
        let mut entries = vec![Entry::new(Contender::Reknit, on(plain, &["-t1"]))];
        let mut add = |contender, command| entries.push(Entry::new(contender, command));
        if set != Set::StartUp {
            add(Contender::TwoThreads, on(plain, &["-t2"]));
            add(Contender::Counting, on(plain, &["-t1", "--stats=json"]));
        }
        let is_usual = matches!(set, Set::Inpla | Set::Own);
        if is_usual {
            add(Contender::ReuseOff, on(plain, &["-t1", "--reuse=off"]));
            if let Some(twin) = twin {
                add(Contender::Manual, on(twin, &["-t1", "--reuse=manual"]));
            }
            if let Some(baseline) = &self.baseline {
                add(Contender::Baseline, reknit(baseline, plain, &["-t1"]));
            }
        }
        let forms = [(Form::TailCalls, Some(plain)), (Form::Annotated, twin)];
        for (form, file) in forms.into_iter().filter_map(|(form, file)| Some((form, file?))) {
            let inpla = |executable: &Path, flags: &[&str]| {
                let flag = (form == Form::TailCalls).then_some(&"-foptimise-tail-calls");
                let flags = flags.iter().chain(flag).map(OsString::from);
                [executable.into(), "-f".into(), file.into()].into_iter().chain(flags).collect()
            };
            if let Some(executable) = self.inpla.as_ref().filter(|_| runs_on_inpla) {
                add(Contender::Inpla(form), inpla(executable, &[]));
            }
            if let Some(executable) = self.inpla_threaded.as_ref().filter(|_| runs_on_inpla && is_usual) {
                add(Contender::InplaTwoThreads(form), inpla(executable, &["-t", "2"]));
            }
        }
        entries
    }
}

fn reknit(executable: &Path, file: &Path, flags: &[&str]) -> Vec<OsString> {
    [executable.into(), "run".into(), file.into()]
        .into_iter()
        .chain(flags.iter().map(OsString::from))
        .collect()
}
