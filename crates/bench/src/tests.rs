use std::collections::{HashMap, HashSet};
use std::sync::Mutex;
use std::{fs, io};

use reknit_core::primitive::{Outside, Stream};
use reknit_core::{Control, Engine, Options, Origin, Port, RuleBook, Run, Symbol, View};
use reknit_front::Action;
use reknit_reference::ReferenceEngine;
use reknit_syntax::tokens::{Kind, Lexer};

use crate::cliffs::CLIFFS;
use crate::conditions::Ticks;
use crate::group::{self, Group};
use crate::kernels::KERNELS;
use crate::process::{self, Caps, Finished, Passed, Sample, Setting};
use crate::row::{Contender, Dropped, Form, Row};
use crate::schedule::Schedule;
use crate::shapes::{CLOSURES, Job, SHAPES};
use crate::suite::Suite;
use crate::tools::{FRESH, NETS, TOOLS, prose};
use crate::twins::{STEADY, TWINS};
use crate::{chart, compilers, tables, targets, text};

const CAPS: Caps = Caps { max_seconds: 600, max_megabytes: 2000 };

/// Standard input and output, as texts.
#[derive(Debug, Default)]
struct Streams {
    input: Mutex<String>,
    output: Mutex<String>,
}

impl Outside for Streams {
    fn print(&self, _: Stream, text: &str) -> io::Result<()> {
        self.output.lock().unwrap().push_str(text);
        Ok(())
    }

    fn flush(&self) -> io::Result<()> {
        Ok(())
    }

    fn read(&self, only_a_line: bool) -> io::Result<Vec<u8>> {
        let mut input = self.input.lock().unwrap();
        let end = input.find('\n').filter(|_| only_a_line).map_or(input.len(), |end| end + 1);
        Ok(input.drain(..end).collect::<String>().into())
    }

    fn read_file(&self, _: &str) -> io::Result<Vec<u8>> {
        Err(io::ErrorKind::Unsupported.into())
    }

    fn write_file(&self, _: &str, _: &str) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    fn arguments(&self) -> &[String] {
        &[]
    }
}

fn show(engine: &ReferenceEngine, book: &RuleBook, port: Port) -> String {
    match engine.view(port) {
        View::Int(value) => value.to_string(),
        View::Agent(Symbol::NIL) => "[]".to_owned(),
        View::Agent(Symbol::CONS) => {
            let [head, tail] = [0, 1].map(|index| show(engine, book, engine.child(port, index)));
            format!("[{head}{}{}", if tail == "[]" { "" } else { "," }, &tail[1..])
        }
        View::Agent(symbol) => {
            let arity = book.symbols.arity(symbol);
            let name =
                if book.symbols.find_tuple(arity) == Some(symbol) { "" } else { book.symbols.name(symbol) };
            let ports: Vec<_> =
                (0..arity).map(|index| show(engine, book, engine.child(port, index))).collect();
            format!("{name}({})", ports.join(","))
        }
        other => panic!("no answer has {other:?}"),
    }
}

/// Runs a program on the reference engine, and tells how many rules it has.
fn execute(
    source: &str,
    streams: &Streams,
    mut reduce: impl FnMut(&mut ReferenceEngine, &RuleBook),
) -> usize {
    let program = reknit_front::compile(source).unwrap();
    assert!(program.warnings.is_empty(), "{:?}", program.warnings);
    let (mut book, mut engine) = (program.book, ReferenceEngine::new(Options::default()));
    let (mut names, mut written) = (HashMap::new(), 0);
    for statement in program.statements {
        match statement.action {
            Action::Rule { rule, .. } => {
                book.define(rule);
                written += 1;
            }
            Action::Net { net, free } => {
                let end = |name: &reknit_front::Name| {
                    names.remove(&*name.text).unwrap_or_else(|| {
                        let [inner, outer] = engine.open_wire().unwrap();
                        names.insert(name.text.to_string(), outer);
                        inner
                    })
                };
                let ends: Vec<_> = free.iter().map(end).collect();
                engine.load(&book, &net, &ends).unwrap();
                reduce(&mut engine, &book);
            }
            Action::Print(asked) => {
                let terms: Vec<_> =
                    asked.iter().map(|name| show(&engine, &book, names[&*name.text])).collect();
                streams.print(Stream::Output, &(terms.join(" ") + "\n")).unwrap();
            }
            _ => {}
        }
    }
    written
}

/// The last line that is printed, and how many of the written rules ran, of how many.
fn reduce(source: &str) -> (String, usize, usize) {
    let (streams, mut fired) = (Streams::default(), HashSet::new());
    let written = execute(source, &streams, |engine, book| {
        while let Some(pair) = engine.next_pair(book) {
            let rule = engine.fire(book, pair).unwrap().rule;
            fired.extend(rule.filter(|rule| rule.origin != Origin::Builtin).map(|rule| rule.span.start));
        }
    });
    let output = streams.output.into_inner().unwrap();
    (output.lines().last().unwrap_or_default().to_owned(), fired.len(), written)
}

/// All that a program prints for an input, and its interactions.
fn run_with(source: &str, input: &str) -> (String, u64) {
    let (streams, mut interactions) = (Streams { input: Mutex::new(input.into()), ..Streams::default() }, 0);
    execute(source, &streams, |engine, book| {
        let control = Control::default();
        let run = Run { max_interactions: None, control: &control, interface: &[], outside: Some(&streams) };
        let outcome = engine.reduce(book, &run);
        assert_eq!(outcome.stop, None);
        interactions += outcome.stats.interactions;
    });
    (streams.output.into_inner().unwrap(), interactions)
}

fn is_missing(tool: &str, version: Option<String>) -> bool {
    if version.is_none() {
        assert!(std::env::var_os("REKNIT_REQUIRE_TOOLS").is_none(), "there is no {tool}");
        eprintln!("skipped: there is no {tool}");
    }
    version.is_none()
}

#[test]
fn each_kernel_agrees_with_rust_in_both_forms() {
    for kernel in &KERNELS {
        let size = match kernel.name {
            "queens" | "lambda" => 6,
            "ackermann" => 3,
            "fibonacci" | "unary" => 15,
            _ => 150,
        };
        for source in [text::plain(&kernel.annotated(size)), kernel.annotated(size)] {
            assert_eq!(reduce(&source).0, (kernel.peer)(size).to_string(), "{}", kernel.name);
        }
    }
}

#[test]
fn each_program_agrees_with_its_twin_in_ocaml() {
    if is_missing("ocamlopt", compilers::ocaml_version()) {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    for twin in &TWINS {
        let size = match twin.name {
            "cfold" | "pipeline" | "lookup" | "versions" => 2,
            "rbtree" | "checkpoints" => 100,
            _ => 5,
        };
        let executable = folder.path().join(twin.name);
        fs::write(executable.with_extension("ml"), twin.ocaml()).unwrap();
        compilers::build_ocaml(&executable).unwrap();
        let run = process::run(&[executable.into(), size.to_string().into()], &Setting::default(), CAPS)
            .unwrap()
            .unwrap();
        assert_eq!(reduce(&twin.source(size)).0, run.output.trim(), "{}", twin.name);
    }
}

#[test]
fn each_tool_agrees_with_its_twins() {
    if is_missing("ocamlopt", compilers::ocaml_version()) || is_missing("cc", compilers::c_version()) {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let (executable, input_file) = (folder.path().join("twin"), folder.path().join("input"));
    for tool in TOOLS.iter().chain(FRESH) {
        let input = tool.input.map(|input| input(tool.small)).unwrap_or_default();
        fs::write(&input_file, &input).unwrap();
        let (ours, _) = run_with(&text::sized(tool.text, tool.small), &input);
        assert!(!ours.is_empty());
        for (extension, text) in [("ml", Some(tool.ocaml)), ("c", tool.c)] {
            let Some(text) = text else { continue };
            fs::write(executable.with_extension(extension), text).unwrap();
            (if extension == "c" { compilers::build_c } else { compilers::build_ocaml })(&executable)
                .unwrap();
            let setting = Setting { input: Some(input_file.clone()), ..Setting::default() };
            let run = process::run(&[(&executable).into(), tool.small.to_string().into()], &setting, CAPS);
            assert_eq!(ours, run.unwrap().unwrap().output, "{}.{extension}", tool.name);
        }
    }
}

#[test]
fn prose_has_its_words_with_the_frequencies_of_zipf() {
    let text = prose(60_006).to_lowercase();
    let mut counts = HashMap::new();
    for word in text.split(|letter: char| !letter.is_alphabetic()).filter(|word| !word.is_empty()) {
        *counts.entry(word).or_insert(0) += 1;
    }
    let mut counts: Vec<i32> = counts.into_values().collect();
    counts.sort_by(|first, second| second.cmp(first));
    assert_eq!((text.lines().count(), counts.iter().sum::<i32>()), (5001, 60_006));
    // The weights of the 50,000 words add up to 11.4.
    for rank in [1, 2, 10] {
        assert!((4700..5800).contains(&(counts[rank - 1] * rank as i32)), "{:?}", &counts[..10]);
    }
}

#[test]
fn the_nets_do_their_work() {
    let [comb, lamping] = &NETS;
    let [small, large] = [6, 10].map(|size| run_with(&comb.source(size), "").1);
    assert!(small >= 2 << 6 && large >= 2 << 10, "{small} and {large}");
    assert_eq!(run_with(&lamping.source(3), "").0, "Num(16)\n");
}

#[test]
fn each_shape_gives_its_answer() {
    for shape in &SHAPES {
        let (answer, _, rules) = reduce(&(shape.text)(if let Job::Check = shape.job { 1 } else { 7 }));
        match (shape.job, shape.name) {
            (Job::Run(right), _) => assert_eq!(answer, right(7), "{}", shape.name),
            (Job::Build, "keywords") => assert_eq!(answer, "6"),
            (Job::Build, _) => assert_eq!(answer, "C1(2)"),
            (Job::Check, _) => {
                assert!(rules >= 280, "{rules}");
                let twice = reknit_front::compile(&(shape.text)(2)).unwrap().final_book().rules().len();
                assert!(twice >= 2 * 280, "{twice}");
            }
            (Job::Prove, name) => assert_eq!(rules, if name == "chain" { 14 } else { 7 }),
        }
    }
    assert!(run_with(&text::sized(CLOSURES, 2), "").0.starts_with("58868\n"));
}

#[test]
fn a_digest_tells_apart_outputs_that_differ_anywhere() {
    let digest = |text: &str| process::digest(text.as_bytes()).unwrap();
    assert_eq!(digest("1 2\n"), "1 2");
    assert_eq!(digest("P3\na"), "P3 and 1 bytes, hash af63dc4c8601ec8c");
    assert_ne!(digest("P3\n1\n2\n3\n"), digest("P3\n2\n1\n3\n"));
}

#[test]
fn a_shape_is_judged_by_its_growth_and_has_an_answer_for_each_size() {
    let mut rows = Suite::default().rows().unwrap();
    rows.retain(|row| row.title == "copies-50000");
    assert!(rows[0].record(0, 0, &finished(1.0, "50000\n")).is_err());
    rows[0].record(0, 0, &finished(1.0, "5000\n")).unwrap();
    rows[0].record(1, 0, &finished(16.0, "50000\n")).unwrap();
    assert!(tables::report(&rows).contains("| copies-50000 | 16.0 | 5 | 1.00 | 5 | 16.0× |"));
    let report = targets::report(&rows);
    assert!(report.contains("at most 15× | 16.0× | **not met** |"), "{report}");
    assert!(report.contains("at most 200 MB | 5.00 MB | met |"), "{report}");
}

#[test]
fn a_baseline_runs_on_all_our_programs_and_stays_out_of_the_docs() {
    for row in (Suite { baseline: Some("old".into()), ..Suite::default() }).rows().unwrap() {
        let is_compared =
            group::COMPARED.contains(&row.group) || matches!(row.group, Group::StartUp | Group::Editor);
        assert_eq!(row.has(Contender::Baseline), is_compared, "{}", row.title);
    }
    let mut rows =
        [1.0, 4.0].map(|ours| row("a", &[(Contender::Reknit, &[ours]), (Contender::Baseline, &[1.0])]));
    rows[1].group = Group::Tools;
    assert!(
        tables::against_baseline(&rows).contains("| tools | 1 | 4.000× |\n| all of these | 2 | 2.000× |")
    );
    assert!(targets::report(&rows).contains("of 2 measured: at most 1.03× | 2.00× | **not met** |"));
    assert!(!tables::report(&rows).contains("baseline"));
}

#[test]
fn a_rewrite_gives_the_answer_of_its_original() {
    for cliff in CLIFFS {
        let tool = TOOLS.iter().find(|tool| cliff.title.strip_suffix(".expressions") == Some(tool.name));
        let size = tool.map_or(4, |tool| tool.small);
        let input = cliff.input.map_or(String::new(), |input| input(size));
        let [original, rewrite] = (cliff.texts)(size).map(|text| run_with(&text, &input).0);
        assert_eq!(original, rewrite, "{}", cliff.title);
    }
}

#[test]
fn expressions_save_a_quarter_of_the_tokens() {
    let tokens = |text: String| {
        let mut lexer = Lexer::new(&text, 0);
        std::iter::repeat_with(|| lexer.token()).take_while(|token| token.kind != Kind::EndOfText).count()
    };
    let rewrites = CLIFFS.iter().filter(|cliff| cliff.title.ends_with(".expressions"));
    let counts: Vec<[usize; 2]> = rewrites.map(|cliff| (cliff.texts)(cliff.size).map(tokens)).collect();
    let [plain, short] = [0, 1].map(|form| counts.iter().map(|count| count[form]).sum::<usize>());
    assert!(counts.len() >= 5 && 4 * short <= 3 * plain, "{counts:?}");
}

#[test]
fn the_parallel_programs_give_their_answers() {
    for (name, size, answer) in [("totient", 25, "200"), ("walks", 4, "100"), ("karatsuba", 4, "589841418")] {
        assert_eq!(run_with(&crate::parallel::source(name, size), "").0.trim(), answer);
    }
    for (name, size) in crate::parallel::KNOWN {
        assert!(crate::parallel::source(name, size).contains(&format!("const N = {size};")), "{name}");
    }
}

#[test]
fn the_programs_of_steady_memory_give_their_answers() {
    for program in &STEADY {
        assert_eq!(reduce(&text::sized(program.text, 3)).0, (program.answer)(3));
    }
}

#[test]
fn the_start_up_programs_are_as_large_as_the_docs_say() {
    let source = |name| {
        let kernel = KERNELS.iter().find(|kernel| kernel.name == name).unwrap();
        let (_, size) = kernel.sizes.iter().find(|(group, _)| *group == Group::StartUp).unwrap();
        kernel.annotated(*size)
    };
    assert_eq!(source("ten-lines").lines().count(), 10);
    let (_, fired, written) = reduce(&source("library-wide"));
    assert!((290..310).contains(&written) && fired >= 150, "{fired} of {written}");
}

fn finished(seconds: f64, output: &str) -> Finished {
    let sample = Sample { seconds, cpu_seconds: seconds, megabytes: 5.0 };
    Finished { sample, succeeded: true, output: output.into(), errors: String::new() }
}

fn row(title: &str, times: &[(Contender, &[f64])]) -> Row {
    let mut row = Row::new(title, Group::Inpla, Some("7"));
    for (index, &(contender, times)) in times.iter().enumerate() {
        row.add(contender, Vec::new());
        for (round, &seconds) in times.iter().enumerate() {
            row.record(index, round, &finished(seconds, "7\n")).unwrap();
        }
    }
    row
}

#[test]
fn a_wrong_answer_is_refused() {
    let mut row = row("fib-38", &[(Contender::Counting, &[])]);
    assert!(row.record(0, 0, &finished(1.0, "8\n")).is_err());
    assert!(row.record(0, 0, &finished(1.0, "")).is_err());
    assert!(row.record(0, 0, &Finished { succeeded: false, ..finished(1.0, "7\n") }).is_err());
    assert!(row.summary(Contender::Counting).is_none());
    row.record(0, 0, &finished(1.0, "{\"interactions\":2}\n{\"interactions\":3}\n7\n")).unwrap();
    assert_eq!(row.counts.unwrap().interactions, 5);
}

#[test]
fn reuse_is_reported_by_its_counts_and_its_time() {
    let (counted, timed) = (&[][..], [(Contender::Reknit, &[1.0][..]), (Contender::ReuseOff, &[1.5])]);
    let mut rows = [row(
        "sort",
        &[(Contender::Counting, counted), (Contender::CountingReuseOff, counted), timed[0], timed[1]],
    )];
    rows[0].group = Group::Plans;
    for (entry, allocations) in [(0, 1), (1, 8)] {
        let net = format!(r#"{{"interactions":4,"allocations":{allocations},"stores":6,"peak_bytes":2048}}"#);
        rows[0].record(entry, 0, &finished(9.0, &format!("{net}\n{net}\n7\n"))).unwrap();
    }
    let report = tables::report(&rows);
    assert!(
        report.contains("| sort | 2.00 → 0.25 | 1.50 → 1.50 | 2 → 2 | 1.50 → 1.00 | 1.50× |"),
        "{report}"
    );
    assert!(report.contains("reuse makes these 1.50× as fast"), "{report}");
    let rows = Suite::default().rows().unwrap();
    let studied: Vec<&Row> = rows.iter().filter(|row| row.has(Contender::CountingReuseOff)).collect();
    assert_eq!(studied.len(), 2 * crate::reuse::STUDIED.len());
    assert!(studied.iter().flat_map(|row| &row.files).all(|(_, text)| text().is_ok()));
}

#[test]
fn an_edit_has_the_time_that_its_client_tells() {
    let mut rows = [Row::new("edit", Group::Editor, Some(""))];
    rows[0].add(Contender::Check, Vec::new());
    rows[0].add(Contender::Server, Vec::new());
    rows[0].record(0, 0, &finished(0.004, "")).unwrap();
    assert!(rows[0].record(1, 0, &finished(1.0, "")).is_err());
    rows[0].record(1, 0, &finished(1.0, "{\"seconds\":0.002}\n")).unwrap();
    assert!(tables::report(&rows).contains("| edit | 2.00 | 4.00 | 0.500× |"));
    assert!(targets::report(&rows).contains("at most 1× | 0.500× | met |"));
}

#[test]
fn a_drift_in_speed_cancels_in_a_ratio() {
    let (one, two) = (Contender::Reknit, Contender::TwoThreads);
    // The machine doubles its speed in the middle of the second round.
    let row = row("fib-38", &[(one, &[4.0, 4.0, 2.0]), (two, &[2.0, 1.0, 1.0])]);
    assert_eq!(row.ratio(one, two), Some(2.0));
}

#[test]
fn medians_are_set_against_the_faster_form_of_inpla() {
    let [plain, annotated] = [Form::TailCalls, Form::Annotated].map(Contender::Inpla);
    let rows = [
        row("fib-38", &[(Contender::Reknit, &[1.0, 9.0, 0.5]), (plain, &[8.0]), (annotated, &[3.0])]),
        row("nqueen-12", &[(Contender::Reknit, &[1.0]), (plain, &[2.0]), (annotated, &[9.0])]),
    ];
    assert_eq!(rows[1].speed_up(), Some(2.0));
    assert!(tables::report(&rows).contains("| fib-38 | 1.00 | 850% | 3.00 | 3.00× | 5 | 5 |"));
    assert!(chart::svg(&rows).contains(">3.00×<"));
    assert!(!targets::report(&rows).contains("eometric"), "a mean needs all of its programs");
}

#[test]
fn a_target_is_judged_by_the_worst_peak_and_is_missed_past_a_cap() {
    let mut rows = [row("interp-7000", &[(Contender::Reknit, &[1.0, 1.0, 1.0]), (Contender::OCaml, &[0.8])])];
    rows[0].group = Group::Twins;
    rows[0].entries[0].samples[1].1.megabytes = 41.0;
    let report = targets::report(&rows);
    assert!(report.contains("| interp-7000, time over OCaml's: at most 1.3× | 1.25× | met |"), "{report}");
    assert!(report.contains(": at most 40 MB | 41.0 MB | **not met** |"), "{report}");

    rows[0].entries[0].dropped = Some(Dropped::Passed(Passed::Seconds(60)));
    assert!(tables::report(&rows).contains("| interp-7000 | over 60 s | 0.800 |"));
    assert!(targets::report(&rows).contains("at most 1.3× | given up | **not met** |"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_run_that_passes_a_cap_is_not_waited_for() {
    let passed =
        |caps| process::run(&["sleep".into(), "600".into()], &Setting::default(), caps).unwrap().err();
    assert_eq!(passed(Caps { max_seconds: 0, ..CAPS }), Some(Passed::Seconds(0)));
    assert_eq!(passed(Caps { max_megabytes: 0, ..CAPS }), Some(Passed::Megabytes(0)));
}

#[test]
fn a_slow_contender_sits_out_rounds() {
    let row = row("fib-38", &[(Contender::Reknit, &[0.9]), (Contender::Rust, &[3.0])]);
    let runs = |every_round, entry: usize| -> usize {
        let schedule = Schedule { rounds: 5, every_round, minutes: 1, caps: CAPS };
        (0..5).map(|round| schedule.turns(&row, &row.entries[entry], round)).sum()
    };
    assert_eq!([runs(false, 0), runs(false, 1), runs(true, 1)], [5, 2, 5]);
}

#[test]
fn a_word_selects_a_group_or_a_program() {
    let rows = Suite::default().rows().unwrap();
    let titles =
        |word| rows.iter().filter(|row| group::selects(word, row)).map(|row| &*row.title).collect::<Vec<_>>();
    assert_eq!(titles("start-up"), ["library-wide-80", "ten-lines-10"]);
    assert_eq!(titles("queens"), ["queens-12", "parallel-queens-13"]);
    assert_eq!(titles("queens-13"), ["parallel-queens-13", "queens-13"]);
    assert_eq!(titles("memory")[..3], ["interp-7000", "pipeline-200", "wf-2000000"]);
    assert_eq!(titles("memory").len(), 13);
}

#[test]
fn an_experiment_prints_its_result_and_its_twin_gets_its_matrix() {
    let checkout = tempfile::tempdir().unwrap();
    let suite = Suite { qtree: Some(checkout.path().into()), ..Suite::default() };
    assert!(suite.rows().is_err_and(|error| error.to_string().contains("experiments_tc")));
    for folder in ["experiments_tc", "experiments_bfs"] {
        fs::create_dir(checkout.path().join(folder)).unwrap();
    }
    let text = "m ~ [(0, 1, 5), (1, 0, 6)];\nconst SSIZE=4;\nconst LENGTH = 3;\n";
    fs::write(checkout.path().join("experiments_bfs/tiny.in"), format!("{text}exit;\n")).unwrap();
    let mut row = suite.rows().unwrap().into_iter().find(|row| row.title == "levels-tiny").unwrap();
    let [_, matrix, source] = &row.files[..] else { panic!("three files") };
    assert_eq!(matrix.1().unwrap().split_whitespace().collect::<String>(), "015106");
    assert_eq!(source.1().unwrap(), format!("{text}\nr;\n"));
    assert_eq!(row.entries[0].command[1..], ["bfs", "levels-tiny.txt", "3", "4"]);
    row.record(0, 0, &finished(1.0, "2\n")).unwrap();
    assert_eq!(row.record(1, 0, &finished(1.0, "SparseVector(3,2,4,T)\n")), Ok(()));
}

#[test]
fn stolen_time_is_a_part_of_the_time_asked_for() {
    let start = Ticks::parse("cpu  100 0 20 900 5 0 0 10 0 0\ncpu0 1 2").unwrap();
    let end = Ticks::parse("cpu  160 0 35 990 5 0 0 35 0 0\ncpu0 1 2").unwrap();
    assert_eq!(format!("{:.1}", end.stolen_since(start)), "25.0");
    assert_eq!(Ticks::parse("cpu 1 2 3"), None);
}
