use std::collections::{HashMap, HashSet};

use reknit_core::{Engine, Options, Origin, View};
use reknit_front::Action;
use reknit_reference::ReferenceEngine;

use crate::conditions::Ticks;
use crate::process::{Finished, Sample};
use crate::programs::{OWN, Set};
use crate::row::{Contender, Entry, Form, Row};
use crate::{chart, tables, targets};

/// The answer, and how many of the written rules ran, of how many.
fn reduce(source: &str) -> (View, usize, usize) {
    let program = reknit_front::compile(source).unwrap();
    assert!(program.warnings.is_empty());
    let (mut book, mut engine) = (program.book, ReferenceEngine::new(Options::default()));
    let (mut names, mut fired, mut written) = (HashMap::new(), HashSet::new(), 0);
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
                while let Some(pair) = engine.next_pair(&book) {
                    let rule = engine.fire(&book, pair).unwrap().rule;
                    fired.extend(
                        rule.filter(|rule| rule.origin != Origin::Builtin).map(|rule| rule.span.start),
                    );
                }
            }
            _ => {}
        }
    }
    (engine.view(names["answer"]), fired.len(), written)
}

#[test]
fn each_program_and_its_twin_agree_with_rust() {
    for program in &OWN {
        let size = match program.name {
            "queens" | "lambda" => 6,
            "ackermann" => 3,
            "fibonacci" | "unary" => 15,
            _ => 150,
        };
        for source in program.sources(size) {
            assert_eq!(reduce(&source).0, View::Int((program.peer)(size)), "{}", program.name);
        }
    }
}

#[test]
fn the_start_up_programs_are_as_large_as_the_targets_say() {
    let source = |name| {
        let program = OWN.iter().find(|program| program.name == name).unwrap();
        let (_, size) = program.sizes.iter().find(|(set, _)| *set == Set::StartUp).unwrap();
        program.sources(*size)[0].clone()
    };
    assert_eq!(source("ten-lines").lines().count(), 10);
    let (_, fired, written) = reduce(&source("library-wide"));
    assert!((290..310).contains(&written) && fired >= 150, "{fired} of {written}");
}

fn finished(seconds: f64, output: &str) -> Finished {
    let sample = Sample { seconds, cpu_seconds: seconds, megabytes: 5.0 };
    Finished { sample, succeeded: true, output: output.into() }
}

fn row(title: &str, times: &[(Contender, &[f64])]) -> Row {
    let entries = times.iter().map(|&(contender, _)| Entry::new(contender, Vec::new())).collect();
    let answer = Some("7".into());
    let mut row = Row { title: title.into(), set: Set::Inpla, answer, interactions: None, entries };
    for (index, (_, times)) in times.iter().enumerate() {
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
    assert_eq!(row.interactions, Some(5));
}

#[test]
fn a_drift_in_speed_cancels_in_a_ratio() {
    let (one, two) = (Contender::Reknit, Contender::TwoThreads);
    // The machine doubles its speed in the middle of the second round.
    let row = row("fib-38", &[(one, &[4.0, 4.0, 2.0]), (two, &[2.0, 1.0, 1.0])]);
    assert_eq!(row.ratio(one, two), Some(2.0));
}

#[test]
fn verdicts_set_medians_against_the_faster_form_of_inpla() {
    let [plain, annotated] = [Form::TailCalls, Form::Annotated].map(Contender::Inpla);
    let rows = [
        row("fib-38", &[(Contender::Reknit, &[1.0, 9.0, 0.5]), (plain, &[8.0]), (annotated, &[3.0])]),
        row("nqueen-12", &[(Contender::Reknit, &[1.0]), (plain, &[2.0]), (annotated, &[9.0])]),
    ];
    let verdicts = targets::verdicts(&rows);
    let first: Vec<_> = verdicts[..3].iter().map(|verdict| (&*verdict.measured, verdict.is_met)).collect();
    assert_eq!(first, [("", None), ("2.00×", Some(false)), ("3.00×", Some(true))]);
    assert!(tables::report(&rows).contains("| fib-38 | 1.00 | 850% | 3.00 | 3.00× | 5 | 5 |"));
    assert!(chart::svg(&rows).contains(">3.00×<"));
}

#[test]
fn stolen_time_is_a_part_of_the_time_asked_for() {
    let start = Ticks::parse("cpu  100 0 20 900 5 0 0 10 0 0\ncpu0 1 2").unwrap();
    let end = Ticks::parse("cpu  160 0 35 990 5 0 0 35 0 0\ncpu0 1 2").unwrap();
    assert_eq!(format!("{:.1}", end.stolen_since(start)), "25.0");
    assert_eq!(Ticks::parse("cpu 1 2 3"), None);
}
