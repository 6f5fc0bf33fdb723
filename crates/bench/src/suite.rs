//! Which commands are run on which files.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use crate::cliffs::CLIFFS;
use crate::data::TABLES;
use crate::group::{COMPARED, Group};
use crate::kernels::{INPLA, KERNELS};
use crate::library::{self, Ports};
use crate::parallel;
use crate::qtree;
use crate::reuse::{STUDIED, is_studied};
use crate::row::{Contender, Form, Row};
use crate::shapes::{CLOSURES, Job, SHAPES};
use crate::text::{self, file_text};
use crate::tools::{FRESH, NETS, TOOLS, Tool};
use crate::twins::{CYCLE, STEADY, TWINS};

/// The exit status of a run that has reached a limit.
const LIMIT_STATUS: i32 = 3;
const THREADS: [(Contender, &str); 3] =
    [(Contender::Reknit, "-t1"), (Contender::TwoThreads, "-t2"), (Contender::EightThreads, "-t8")];

/// Where the executables and the files are.
#[derive(Default)]
pub struct Suite {
    /// This executable, which holds the Rust peers.
    pub own: PathBuf,
    pub reknit: PathBuf,
    pub baseline: Option<PathBuf>,
    /// An executable at the top of its checkout.
    pub inpla: Option<PathBuf>,
    pub inpla_threaded: Option<PathBuf>,
    /// A checkout of QTreeInpla.
    pub qtree: Option<PathBuf>,
    /// A Python that has our package.
    pub python: Option<PathBuf>,
    /// Where our programs are written.
    pub folder: PathBuf,
}

impl Suite {
    /// A peer comes first in its row, since it may have to supply the answer.
    pub fn rows(&self) -> io::Result<Vec<Row>> {
        let mut rows = [
            self.inplas(),
            self.kernels(),
            self.twins(),
            self.tools(TOOLS, Group::Tools),
            self.tools(FRESH, Group::Fresh),
            self.parallel(&parallel::KNOWN, Group::Parallel),
            self.parallel(&parallel::FRESH.map(|(name, size, _)| (name, size)), Group::FreshParallel),
            self.nets(),
            self.experiments()?,
            self.steady(),
            self.cycles(),
            self.cliffs(),
            self.shapes(),
            vec![self.closures()],
            self.plans(),
            self.tables(),
        ]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>();
        rows.push(self.editor());
        rows.extend(self.python());
        // If time runs short, the large sizes go without.
        rows.sort_by_key(|row| row.group == Group::Large);
        Ok(rows)
    }

    fn inplas(&self) -> Vec<Row> {
        let Some(checkout) = self.inpla.as_deref().and_then(Path::parent) else { return Vec::new() };
        let rows = INPLA.map(|(folder, title, answer)| {
            let mut row = Row::new(title, Group::Inpla, Some(answer));
            let [plain, annotated] =
                ["", "-reuse"].map(|form| checkout.join(folder).join(format!("{title}{form}.in")));
            self.add_kernel(&mut row, &plain, Some(&annotated));
            self.add_inpla(&mut row, &plain, Some(&annotated));
            row
        });
        rows.into()
    }

    fn kernels(&self) -> Vec<Row> {
        let mut rows = Vec::new();
        for kernel in &KERNELS {
            for &(group, size) in kernel.sizes {
                let mut row = Row::new(&format!("{}-{size}", kernel.name), group, None);
                row.add(Contender::Rust, command(&self.own, ["--peer", &row.title]));
                let plain = self.file(&mut row, ".in", move || Ok(text::plain(&kernel.annotated(size))));
                let annotated = (kernel.has_annotations())
                    .then(|| self.file(&mut row, "-reuse.in", move || Ok(kernel.annotated(size))));
                self.add_kernel(&mut row, &plain, annotated.as_deref());
                if group == Group::Kernels && is_studied(kernel.name) {
                    self.add_counts_without_reuse(&mut row, &plain, "--engine=native");
                }
                if kernel.runs_on_inpla() {
                    self.add_inpla(&mut row, &plain, annotated.as_deref());
                }
                if kernel.name == "countdown" {
                    row.add(Contender::AllCores, run(&self.reknit, &plain, &[]));
                }
                rows.push(row);
            }
        }
        rows
    }

    fn twins(&self) -> Vec<Row> {
        let rows = TWINS.iter().map(|twin| {
            let mut row = Row::new(&format!("{}-{}", twin.name, twin.size), Group::Twins, Some(twin.answer));
            let executable = self.twin(&mut row, twin.name, "ml", twin.ocaml());
            row.add(Contender::OCaml, command(&executable, [twin.size.to_string()]));
            let file = self.file(&mut row, ".in", || Ok(twin.source(twin.size)));
            self.add_threads(&mut row, &file, &THREADS);
            row.add(Contender::Built, vec![file.with_extension("built").into()]);
            if is_studied(twin.name) {
                self.add_reuse(&mut row, &file, "--engine=native");
                self.add_counts_without_reuse(&mut row, &file, "--engine=native");
            }
            row
        });
        rows.collect()
    }

    fn plans(&self) -> Vec<Row> {
        let rows = STUDIED.iter().map(|&(name, size)| {
            let mut row = Row::new(&format!("{name}-{size}"), Group::Plans, None);
            let file = self.file(&mut row, ".in", move || {
                let kernel = KERNELS.iter().find(|kernel| kernel.name == name);
                let twin = || TWINS.iter().find(|twin| twin.name == name).map(|twin| twin.source(size));
                let source = kernel.map(|kernel| text::plain(&kernel.annotated(size))).or_else(twin);
                source.ok_or_else(|| io::Error::other(format!("`{name}` is no kernel and no twin")))
            });
            // Machine code gives the answer.
            row.add(Contender::Original, run(&self.reknit, &file, &["-t1"]));
            row.add(Contender::Reknit, run(&self.reknit, &file, &["-t1", "--engine=plans"]));
            self.add_reuse(&mut row, &file, "--engine=plans");
            self.add_counts_without_reuse(&mut row, &file, "--engine=plans");
            row
        });
        rows.collect()
    }

    fn tools(&self, tools: &'static [Tool], group: Group) -> Vec<Row> {
        let rows = tools.iter().map(|tool| {
            let mut row = Row::new(&format!("{}-{}", tool.name, tool.size), group, tool.answer);
            row.setting.is_digested = true;
            row.setting.input =
                tool.input.map(|input| self.file(&mut row, ".txt", move || Ok(input(tool.size))));
            for (contender, extension, text) in
                [(Contender::OCaml, "ml", Some(tool.ocaml)), (Contender::C, "c", tool.c)]
            {
                let Some(text) = text else { continue };
                let executable =
                    self.twin(&mut row, &format!("{}_{extension}", tool.name), extension, text.to_owned());
                row.add(contender, command(&executable, [tool.size.to_string()]));
            }
            let file = self.file(&mut row, ".in", || Ok(text::sized(tool.text, tool.size)));
            self.add_threads(&mut row, &file, &THREADS[..if group == Group::Tools { 3 } else { 2 }]);
            if group == Group::Tools {
                row.add(Contender::Profiled, run(&self.reknit, &file, &["-t1", "--profile"]));
                row.add(Contender::Built, vec![file.with_extension("built").into()]);
            }
            row
        });
        rows.collect()
    }

    fn parallel(&self, programs: &[(&'static str, i64)], group: Group) -> Vec<Row> {
        let rows = programs.iter().map(|&(name, size)| {
            let mut row = Row::new(&format!("parallel-{name}-{size}"), group, None);
            row.setting.is_digested = true;
            let file = self.file(&mut row, ".in", move || Ok(parallel::source(name, size)));
            self.add_threads(&mut row, &file, &THREADS[..2]);
            row.add(Contender::TwoProcesses, run(&self.reknit, &file, &["-t1"]));
            row
        });
        rows.collect()
    }

    fn nets(&self) -> Vec<Row> {
        let rows = NETS.iter().map(|net| {
            let mut row = Row::new(&format!("{}-{}", net.name, net.size), Group::Nets, Some(net.answer));
            let file = self.file(&mut row, ".in", || Ok(net.source(net.size)));
            self.add_threads(&mut row, &file, &THREADS);
            row
        });
        rows.collect()
    }

    fn shapes(&self) -> Vec<Row> {
        let rows = SHAPES.iter().map(|shape| {
            let (tenth, full) = (shape.size, 10 * shape.size);
            let mut row = Row::new(&format!("{}-{full}", shape.name), Group::Compiling, None);
            for (contender, ending, size) in
                [(Contender::Tenth, "-tenth.in", tenth), (Contender::Reknit, ".in", full)]
            {
                let file = self.file(&mut row, ending, move || Ok((shape.text)(size)));
                let c = file.with_extension("c");
                row.add(
                    contender,
                    match shape.job {
                        Job::Run(_) => run(&self.reknit, &file, &["-t1"]),
                        Job::Build => command(&self.reknit, [Path::new("build"), &file, Path::new("-o"), &c]),
                        Job::Check => command(&self.reknit, [Path::new("check"), &file]),
                        Job::Prove => {
                            command(&self.reknit, [Path::new("check"), Path::new("--in-place"), &file])
                        }
                    },
                );
            }
            if let Job::Run(answer) = shape.job {
                (row.answer_of_tenth, row.answer) = (Some(answer(tenth)), Some(answer(full)));
            }
            row
        });
        rows.collect()
    }

    fn closures(&self) -> Row {
        let mut row = Row::new("closures", Group::Compiling, None);
        row.setting.is_digested = true;
        let file = self.file(&mut row, ".in", || Ok(CLOSURES.to_owned()));
        row.add(Contender::Reference, run(&self.reknit, &file, &["--engine=reference"]));
        row.add(Contender::Reknit, run(&self.reknit, &file, &["-t1"]));
        row
    }

    fn experiments(&self) -> io::Result<Vec<Row>> {
        let Some(checkout) = &self.qtree else { return Ok(Vec::new()) };
        let rows = qtree::experiments(checkout)?.into_iter().map(|experiment| {
            let mut row = Row::new(&experiment.title, experiment.group, experiment.answer);
            row.setting.folder = Some(checkout.clone());
            let executable =
                self.twin(&mut row, "quadtree", "ml", file_text!("twins/quadtree.ml").to_owned());
            let (job, sizes, matrix) = (experiment.job, experiment.sizes()?, experiment.clone());
            let entries = self.file(&mut row, ".txt", move || matrix.entries());
            let arguments =
                [job.into(), entries.into()].into_iter().chain(sizes.into_iter().map(OsString::from));
            row.add(Contender::OCaml, command(&executable, arguments));
            let file = self.file(&mut row, ".in", move || experiment.source());
            self.add_threads(&mut row, &file, &THREADS);
            Ok(row)
        });
        rows.collect()
    }

    fn steady(&self) -> Vec<Row> {
        let sizes = STEADY.iter().flat_map(|program| [(program, program.size), (program, 10 * program.size)]);
        let rows = sizes.map(|(program, size)| {
            let answer = (program.answer)(size);
            let mut row = Row::new(&format!("{}-{size}", program.name), Group::Memory, Some(&answer));
            let file = self.file(&mut row, ".in", move || Ok(text::sized(program.text, size)));
            self.add_threads(&mut row, &file, &THREADS);
            row
        });
        rows.collect()
    }

    fn cycles(&self) -> Vec<Row> {
        let rows = [CYCLE.1, 10 * CYCLE.1].map(|limit| {
            let mut row = Row::new(&format!("cycle-{limit}"), Group::Memory, Some(""));
            row.setting.status = LIMIT_STATUS;
            let file = self.file(&mut row, ".in", || Ok(CYCLE.0.to_owned()));
            let limit = format!("--max-interactions={limit}");
            for (contender, flag) in THREADS {
                row.add(contender, run(&self.reknit, &file, &[flag, "--strategy=space", &limit]));
            }
            row
        });
        rows.into()
    }

    fn cliffs(&self) -> Vec<Row> {
        let rows = CLIFFS.iter().map(|cliff| {
            let mut row = Row::new(cliff.title, Group::Cliffs, None);
            let text = |index: usize| move || Ok((cliff.texts)(cliff.size)[index].clone());
            row.setting.input =
                cliff.input.map(|input| self.file(&mut row, ".txt", move || Ok(input(cliff.size))));
            let original = self.file(&mut row, "-original.in", text(0));
            let rewrite = self.file(&mut row, ".in", text(1));
            row.add(Contender::Original, run(&self.reknit, &original, &["-t1"]));
            row.add(Contender::Reknit, run(&self.reknit, &rewrite, &[&["-t1"], cliff.flags].concat()));
            if cliff.title == "record.getters" {
                row.add(Contender::Built, vec![self.folder.join("record.getters.built").into()]);
            }
            row
        });
        rows.collect()
    }

    fn editor(&self) -> Row {
        let mut row = Row::new("edit-300-rules", Group::Editor, Some(""));
        let file = self.file(&mut row, ".in", || Ok(text::plain(&library::source(Ports::Wide, 80))));
        row.add(Contender::Check, command(&self.reknit, [Path::new("check"), &file]));
        if let Some(baseline) = &self.baseline {
            row.add(Contender::Baseline, command(baseline, [Path::new("check"), &file]));
        }
        let arguments = [Path::new("--edit"), &file, Path::new("--reknit"), &self.reknit];
        row.add(Contender::Server, command(&self.own, arguments));
        row
    }

    fn python(&self) -> Option<Row> {
        let (python, size) = (self.python.as_ref()?, "1000000");
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../../python/benchmark.py");
        let mut row = Row::new(&format!("round-trip-{size}"), Group::Python, Some("True"));
        for (contender, way) in [(Contender::Json, "json"), (Contender::Package, "reknit")] {
            // With `-P` it is the installed package, and not the folder beside the script.
            row.add(contender, command(python, ["-P", script, way, size]));
        }
        Some(row)
    }

    fn tables(&self) -> Vec<Row> {
        let rows = TABLES.iter().map(|table| {
            let mut row = Row::new(&table.title(), Group::Data, Some(&table.rows.to_string()));
            let data = self.file(&mut row, ".csv", || Ok(table.text(table.rows)));
            let program = self.file(&mut row, ".in", || Ok(file_text!("first_row.in").to_owned()));
            row.add(Contender::Rust, command(&self.own, [Path::new("--peer"), &data]));
            row.add(
                Contender::Reknit,
                run(&self.reknit, &program, &["-t1", &format!("--input=rows={}", data.display())]),
            );
            row
        });
        rows.collect()
    }

    /// Gives a row a file that is named after it.
    fn file(&self, row: &mut Row, ending: &str, text: impl Fn() -> io::Result<String> + 'static) -> PathBuf {
        let path = self.folder.join(format!("{}{ending}", row.title));
        row.files.push((path.clone(), Box::new(text)));
        path
    }

    /// Gives a row a source in another language, and tells where its executable will be.
    fn twin(&self, row: &mut Row, name: &str, extension: &str, text: String) -> PathBuf {
        let executable = self.folder.join(name);
        row.files.push((executable.with_extension(extension), Box::new(move || Ok(text.clone()))));
        executable
    }

    /// Adds Reknit, and any baseline next to it.
    fn add_threads(&self, row: &mut Row, file: &Path, threads: &[(Contender, &str)]) {
        for &(contender, flag) in threads {
            row.add(contender, run(&self.reknit, file, &[flag]));
            let earlier = match (contender, row.group) {
                (Contender::Reknit, group) if group == Group::StartUp || COMPARED.contains(&group) => {
                    Contender::Baseline
                }
                (Contender::TwoThreads, Group::Inpla) => Contender::BaselineTwoThreads,
                _ => continue,
            };
            if let Some(baseline) = &self.baseline {
                row.add(earlier, run(baseline, file, &[flag]));
            }
        }
    }

    fn add_kernel(&self, row: &mut Row, plain: &Path, annotated: Option<&Path>) {
        self.add_threads(row, plain, &THREADS[..if row.group == Group::StartUp { 1 } else { 2 }]);
        if matches!(row.group, Group::Inpla | Group::Kernels) {
            self.add_reuse(row, plain, "--engine=native");
            if let Some(annotated) = annotated {
                row.add(Contender::Manual, run(&self.reknit, annotated, &["-t1", "--reuse=manual"]));
            }
        }
    }

    fn add_reuse(&self, row: &mut Row, file: &Path, engine: &str) {
        row.add(Contender::ReuseOff, run(&self.reknit, file, &["-t1", engine, "--reuse=off"]));
        row.add(Contender::Counting, run(&self.reknit, file, &["-t1", engine, "--stats=json"]));
    }

    fn add_counts_without_reuse(&self, row: &mut Row, file: &Path, engine: &str) {
        let flags = ["-t1", engine, "--reuse=off", "--stats=json"];
        row.add(Contender::CountingReuseOff, run(&self.reknit, file, &flags));
    }

    fn add_inpla(&self, row: &mut Row, plain: &Path, annotated: Option<&Path>) {
        let forms = [(Form::TailCalls, Some(plain)), (Form::Annotated, annotated)];
        for (form, file) in forms.into_iter().filter_map(|(form, file)| Some((form, file?))) {
            let inpla = |executable: &Path, flags: &[&str]| {
                let flag = (form == Form::TailCalls).then_some(&"-foptimise-tail-calls");
                let flags = flags.iter().chain(flag).map(OsString::from);
                command(executable, ["-f".into(), file.into()].into_iter().chain(flags))
            };
            if let Some(executable) = &self.inpla {
                row.add(Contender::Inpla(form), inpla(executable, &[]));
            }
            if let Some(executable) = self.inpla_threaded.as_ref().filter(|_| row.group == Group::Inpla) {
                row.add(Contender::InplaTwoThreads(form), inpla(executable, &["-t", "2"]));
            }
        }
    }
}

fn command(executable: &Path, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> Vec<OsString> {
    [executable.into()].into_iter().chain(arguments.into_iter().map(Into::into)).collect()
}

fn run(reknit: &Path, file: &Path, flags: &[&str]) -> Vec<OsString> {
    command(reknit, ["run".into(), file.into()].into_iter().chain(flags.iter().map(OsString::from)))
}
