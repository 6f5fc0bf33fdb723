//! `trace`, `draw` and `explain` say the same of every rule that fires.
//! `REKNIT_SEEDS=200` or `REKNIT_SEEDS=100..200` tries more generated programs.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;
use std::{env, fs, io};

use reknit::internal::Interpreter;
use reknit_analysis::explain::{Explainer, Explanation, Settings, select};
use reknit_core::primitive::Muted;
use reknit_core::{CellSizes, Layout, Options, Reuse};
use reknit_front::{Action, Front, Program};
use reknit_testgen::Family;
use reknit_visual::{Ending, Figure, Format, Pace, Stage, Style, Trace};
use serde_json::Value;

use crate::support::*;

/// How often each branch is compared in one trace. A later time may come after a wait.
const TIMES: usize = 3;

/// Of the nodes with a mark: the label and the mark, in the order of the alphabet.
type Marks = Vec<(String, String)>;

/// The note and the marks of one branch of the first rule in a DOT file.
fn drawn(dot: &str, branch: usize) -> (&str, Marks) {
    let panel = dot.split(&format!("subgraph cluster_r0p{branch} {{")).nth(1).unwrap();
    let panel = panel.split("\n    }").next().unwrap();
    let mut labels = panel.split("label=\"").skip(1).map(|rest| rest.split("\", ").next().unwrap());
    let note = labels.next().unwrap().split('"').next().unwrap();
    let marked = labels.filter_map(|label| {
        let (name, mark) = (label.split("\\n").next()?, label.rsplit_once("\\n")?.1);
        ["*L", "*R", "new"].contains(&mark).then(|| (comparable(name), mark.to_owned()))
    });
    let mut marks: Marks = marked.collect();
    marks.sort();
    (note, marks)
}

/// Without what DOT escapes, and what a long label loses.
fn comparable(label: &str) -> String {
    label.replace("&amp;", "&").chars().filter(|&letter| letter != '\\').take(24).collect()
}

fn traced(step: &Value, firing: &Value) -> Marks {
    let is_built = |node: &&Value| firing["built"].as_array().unwrap().contains(&node["id"]);
    let nodes = step["nodes"].as_array().unwrap().iter().filter(is_built);
    let marked = nodes
        .filter_map(|node| Some((comparable(node["label"].as_str()?), node["mark"].as_str()?.to_owned())));
    let mut marks: Marks = marked.collect();
    marks.sort();
    marks
}

/// The number before a noun in a note; 0 if the note lacks it.
fn noted(note: &str, noun: &str) -> usize {
    let part =
        note.split(", ").find(|part| part.contains(noun) && (noun == "guards") == part.contains("guards"));
    part.map_or(0, |part| part.trim_start_matches("then ").split(' ').next().unwrap().parse().unwrap())
}

struct Comparison<'a> {
    name: &'a str,
    program: &'a Program,
    options: Options,
    /// By the `written` of a firing without its branch: what `explain` says, and what `draw` makes.
    reports: HashMap<String, Option<(Explanation, String)>>,
    /// Each rule with each event and branch that has been compared.
    seen: BTreeSet<String>,
}

impl Comparison<'_> {
    fn trace(&self, position: usize) -> Option<Trace> {
        let stage = Stage::new(&self.options);
        let mut interpreter = Interpreter::new(stage.engine(), &self.options, self.program.book.clone());
        interpreter.outside = Some(Arc::new(Muted::default()));
        interpreter.budget = Some(1_000_000);
        for (index, statement) in self.program.statements[..=position].iter().enumerate() {
            if index == position {
                stage.hold();
            }
            interpreter.execute(statement.clone(), &mut io::sink()).unwrap();
        }
        stage.into_trace(&interpreter.book, self.program.front.written_rules(), interpreter.ends()).ok()
    }

    /// None for a built-in rule whose title fits several, as that of `Dup` with `%f` and with `%f(k)`.
    fn report(&self, written: &Value) -> Option<(Explanation, String)> {
        let (book, front) = (self.program.final_book(), &self.program.front);
        let is_there = |rule: &&reknit_core::WrittenRule| {
            let (at, source) = (front.sources().locate(rule.rule.span).unwrap(), &written["source"]);
            source["file"] == at.file && source["line"] == at.line && source["column"] == at.column
        };
        let parts =
            front.written_rules().iter().flat_map(|rule| &rule.shorthand).flat_map(|whole| &whole.parts);
        let rule = match written["source"] {
            Value::Null => {
                let mut rules = select(&book, &[], written["rule"].as_str().unwrap()).unwrap();
                rules.pop().filter(|_| rules.is_empty())?
            }
            _ => front.written_rules().iter().chain(parts).find(is_there).unwrap().clone(),
        };
        let Options { reuse, layout, .. } = self.options;
        let mut figure = Figure::new("", Style::default());
        figure.add_rule(&rule, &book.symbols, reuse, CellSizes::new(layout, &book.symbols)).unwrap();
        Some((Explainer::new(&book, Settings { reuse, layout }).explain(&rule), figure.render(Format::Dot)))
    }

    fn compare(&mut self, step: &Value, firing: &Value) {
        let (marks, written) = (traced(step, firing), &firing["written"]);
        let count = |field: &str| firing[field].as_u64().unwrap() as usize;
        let what = format!("{}, {:?}: {firing}\nin {}", self.name, self.options.reuse, step["equations"]);
        assert_eq!(marks.iter().filter(|(_, mark)| mark == "new").count(), count("allocations"), "{what}");
        self.seen.insert(format!("{} {written}", firing["event"]));
        if written.is_null() {
            return;
        }
        let key = format!("{} {}", written["rule"], written["source"]);
        if !self.reports.contains_key(&key) {
            self.reports.insert(key.clone(), self.report(written));
        }
        let Some((explanation, dot)) = &self.reports[&key] else { return };
        let Some(number) = written["branch"].as_u64().map(|number| number as usize) else {
            let most = explanation.branches.iter().map(|branch| branch.guard_allocations).max().unwrap();
            assert!(count("allocations") <= if firing["event"] == "guard" { most } else { 0 }, "{what}");
            return assert_eq!((count("frees"), marks.len()), (0, count("allocations")), "{what}");
        };
        let (branch, (note, drawn)) = (&explanation.branches[number], drawn(dot, number));
        let cost = branch.with_reuse;
        assert_eq!(marks, drawn, "{what}");
        assert_eq!(
            ["allocations", "allocations_without_reuse", "frees"].map(count),
            [cost.allocations, branch.without_reuse.allocations, cost.frees],
            "{what}"
        );
        assert_eq!(
            ["allocation", "free", "store", "guards"].map(|noun| noted(note, noun)),
            [cost.allocations, cost.frees, cost.stores, branch.guard_allocations],
            "{what}"
        );
        for mark in ["*L", "*R"].into_iter().filter(|_| explanation.shorthand.is_none()) {
            let annotations = branch.annotated.matches(&format!("({mark})")).count();
            assert_eq!(marks.iter().filter(|(_, own)| own == mark).count(), annotations, "{what}");
        }
    }

    /// Returns whether it came to its end.
    fn follow(&mut self, mut trace: Trace) -> bool {
        let mut times: HashMap<usize, usize> = HashMap::new();
        let mut before = trace.cells();
        while trace.advance() {
            let is_rare = |branch| {
                *times.entry(branch).or_default() += 1;
                times[&branch] <= TIMES
            };
            if trace.fired_branches().map(is_rare).filter(|&is_rare| is_rare).count() > 0 {
                let step = trace.step_json(self.program.front.sources());
                let fired = step["fired"].as_array().unwrap();
                // In a parallel step, a nested pattern may take a node that an earlier pair has just built.
                let is_on_show = |id: &Value, later: &[Value]| {
                    step["nodes"].as_array().unwrap().iter().any(|node| node["id"] == *id)
                        && later.iter().all(|other| !other["built"].as_array().unwrap().contains(id))
                };
                for (index, firing) in fired.iter().enumerate() {
                    let later = &fired[index + 1..];
                    if later.is_empty()
                        || firing["built"].as_array().unwrap().iter().all(|id| is_on_show(id, later))
                    {
                        self.compare(&step, firing);
                    }
                }
                let sum = |field: &str| {
                    fired.iter().map(|firing| firing[field].as_u64().unwrap() as usize).sum::<usize>()
                };
                assert_eq!(
                    before + sum("allocations"),
                    trace.cells() + sum("frees"),
                    "{}: {step}",
                    self.name
                );
            }
            before = trace.cells();
        }
        !matches!(trace.ending(), Some(Ending::TooLong | Ending::TooLarge))
    }
}

/// Returns what has been compared, and whether that is all that fires.
fn compare(
    name: &str,
    program: &Program,
    options: Options,
    pace: Pace,
    most: u64,
) -> (BTreeSet<String>, bool) {
    let mut comparison =
        Comparison { name, program, options, reports: HashMap::new(), seen: BTreeSet::new() };
    let mut is_whole = true;
    for (position, statement) in program.statements.iter().enumerate() {
        if let Action::Net { .. } = statement.action {
            is_whole &=
                comparison.trace(position).is_some_and(|trace| comparison.follow(trace.paced(pace, most)));
        }
    }
    (comparison.seen, is_whole)
}

#[test]
fn the_examples_have_the_same_marks_and_counts_in_all_three() {
    let folders =
        ["", "paper", "data"].map(|folder| fs::read_dir(root().join("examples").join(folder)).unwrap());
    let paths = folders.into_iter().flatten().map(|entry| entry.unwrap().path());
    let mut compared = 0;
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "in")) {
        let (mut front, mut book, name) =
            (Front::default(), reknit_core::RuleBook::default(), path.display().to_string());
        match path.file_stem().unwrap().to_str().unwrap() {
            "fib" => front.set_constant("N", 6).unwrap(),
            "nbody" => front.set_constant("STEPS", 2).unwrap(),
            _ => {}
        }
        let checked = front.load_file(&path, &mut book.symbols).unwrap();
        assert!(!checked.has_errors(), "{name}");
        let (seen, is_whole) =
            compare(&name, &Program::of(front, book, checked), Options::default(), Pace::OnePair, 100_000);
        assert!(is_whole, "{name} is too large to trace: give it a smaller constant here");
        compared += seen.len();
    }
    println!("{compared} branches and events of the examples");
    assert!(compared > 150, "{compared}");
}

#[test]
fn generated_shorthand_has_the_same_marks_and_counts_in_all_three() {
    let seeds = env::var("REKNIT_SEEDS").unwrap_or("10".to_owned());
    let (first, end) = seeds.split_once("..").unwrap_or(("0", &seeds));
    let mut all = Vec::new();
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        let source = Family::Shorthand.draft(seed);
        let (reuse, layout) =
            [(Reuse::Auto, Layout::default()), (Reuse::Off, Layout::default()), (Reuse::Auto, Layout::Fixed)]
                [[0, 0, 1, 0, 2][seed as usize % 5]];
        let (options, pace) = (
            Options { reuse, layout, ..Options::default() },
            [Pace::OnePair, Pace::AllPairs][seed as usize % 2],
        );
        all.extend(
            compare(&format!("seed {seed}"), &reknit_front::compile(&source).unwrap(), options, pace, 800).0,
        );
    }
    let counts = ["fires", "guard", "waits"]
        .map(|event| all.iter().filter(|seen| seen.contains(&format!("\"{event}\" {{"))).count());
    println!("{counts:?} branches, guards and waits of seeds {first}..{end}");
    assert!(counts.iter().all(|&count| count > 0), "{counts:?}");
}

fn steps(desk: &Desk) -> Vec<Value> {
    desk.ok("trace -o p.json");
    serde_json::from_str::<Value>(&desk.read("p.json")).unwrap()["steps"].as_array().unwrap().clone()
}

fn pairs(marks: &[(&str, &str)]) -> Marks {
    marks.iter().map(|&(label, mark)| (label.to_owned(), mark.to_owned())).collect()
}

#[test]
fn a_nested_pattern_and_a_catch_all_keep_their_sides() {
    let desk = Desk::new(
        "swap(r) >< a:b:rest => r ~ b:a:w, swap(w) ~ rest;
         swap(r) >< other => r ~ Last(other);
         swap(r) ~ [1, 2, 3];",
    );
    let steps = steps(&desk);
    let marks = |step: usize| traced(&steps[step], &steps[step]["fired"][0]);
    assert_eq!(marks(1), pairs(&[(":", "*R"), (":", "*R"), ("swap", "*L")]));
    assert_eq!(marks(2), pairs(&[("Last", "*L")]));
    desk.ok("draw --rule swap><: -o p.dot");
    assert_eq!(drawn(&desk.read("p.dot"), 0).1, marks(1));
    desk.ok("draw --rule swap><[] -o p.dot");
    assert_eq!(drawn(&desk.read("p.dot"), 0).1, marks(2));
}

#[test]
fn the_calls_of_guards_are_counted_in_all_three() {
    let desk = Desk::new(
        "big(r) >< (int n) => r ~ n > 9;
         keep(r) >< (int x):xs | @big(x) => r ~ Big(xs) | @big(x * 2) && @big(x * 3) => r ~ x:xs | _ => r ~ xs;
         keep(r) ~ [7];",
    );
    let steps = steps(&desk);
    let fired = steps[1..].iter().map(|step| &step["fired"][0]);
    let guards = fired
        .filter(|firing| firing["event"] == "guard")
        .map(|firing| firing["allocations"].as_u64().unwrap());
    let guards: Vec<u64> = guards.collect();
    assert_eq!(guards, [1, 2]);
    let last = steps.last().unwrap();
    assert_eq!(traced(last, &last["fired"][0]), pairs(&[(":", "*R")]));
    let explained: Value = serde_json::from_str(&desk.ok("explain --rule keep --json")).unwrap();
    assert_eq!(
        [0, 1, 2].map(|branch| explained["rules"][0]["branches"][branch]["guard_allocations"].clone()),
        [1, 3, 3]
    );
    assert_eq!(count_text(&desk.ok("draw --rule keep"), "3 allocations in guards"), 2);
    assert!(desk.ok("trace").contains("keep><: guard"));
}

#[test]
fn a_guard_that_waited_before_the_trace_began_has_kept_the_cells_of_its_pair() {
    let source =
        "pick(r, dup a, dup b) >< Box(Box(x)) | a > 0 => r ~ x | b > 0 => r ~ Box(Box(x)) | _ => r ~ Box(x);
         pick(r, late, 1) ~ Box(Box(Z));
         late ~ 0;";
    let program = reknit_front::compile(source).unwrap();
    for reuse in [Reuse::Auto, Reuse::Off] {
        let (seen, is_whole) =
            compare("pick", &program, Options { reuse, ..Options::default() }, Pace::OnePair, 100);
        assert!(is_whole && seen.iter().any(|seen| seen.contains(r#""branch":1"#)), "{seen:?}");
    }
    // The three cells of the patterns, and in the end the two boxes.
    let steps = steps(&Desk::new(source));
    assert_eq!([&steps[0]["cells"], &steps.last().unwrap()["cells"]], [3, 2]);
}

#[test]
fn a_guard_that_is_erased_frees_the_cells_of_its_pair() {
    let steps = steps(&Desk::new(
        "lose(r) >< (int n) => r ~ Eraser;
         test(r) >< Box(Box(int x)) | @lose(x) => r ~ 1 | _ => r ~ 2;
         test(r) ~ Box(Box(1));",
    ));
    assert_eq!(steps.iter().map(|step| &step["cells"]).collect::<Vec<_>>(), [3, 4, 3, 0, 0]);
}

#[test]
fn arrays_allocate_when_they_are_made_and_when_they_outgrow_their_room() {
    let made = Desk::new("use array; r << array.new(40, 0);");
    let step = &steps(&made)[1];
    let marks = traced(step, &step["fired"][0]);
    assert_eq!(
        (marks.len(), &step["allocations"], &step["cells"]),
        (41, &41.into(), &41.into()),
        "{marks:?}"
    );
    assert!(made.ok("profile").contains("allocations  41, against 41"));

    let pushes = (0..5).fold("@array.new(0, 0)".to_owned(), |array, _| format!("@array.push(7, {array})"));
    let steps = steps(&Desk::new(&format!("use array; r ~ {pushes};")));
    let fired =
        steps[1..].iter().map(|step| &step["fired"][0]).filter(|firing| firing["pair"] == "array.push");
    assert_eq!(
        fired.map(|firing| firing["allocations"].as_u64().unwrap()).collect::<Vec<_>>(),
        [1, 1, 1, 0, 1]
    );
}
