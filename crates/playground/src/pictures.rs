//! The pictures of a program, and the animation of its last net.

use std::io;

use reknit::internal::{Event, Interpreter, grouped};
use reknit_analysis::explain::listed;
use reknit_core::{CellSizes, Stop};
use reknit_front::{Action, Program};
use reknit_visual::{
    Ending, Figure, Format, Host, MAX_TRACED_NODES, Pace, Stage, Style, Subject, Trace, moves, net_title,
    page,
};

use crate::report::{Answer, NAME};
use crate::{MAX_INTERACTIONS, options};

const MAX_STEPS: u64 = 2_000;

pub fn input(program: &Program) -> Answer {
    let mut nets = program.statements.iter().filter_map(|statement| match &statement.action {
        Action::Net { net, free } => Some((statement.span, net, free)),
        _ => None,
    });
    let Some((span, net, free)) = nets.next_back() else { return Answer::default() };
    let (mut figure, title) = (Figure::new(NAME, Style::default()), program.front.sources().text(span));
    let names: Vec<&str> = free.iter().map(|name| &*name.text).collect();
    let drawn = figure.add_net(&net_title(title), net, &names, &program.book.symbols);
    let body = drawn.map(|()| figure.render(Format::Svg)).unwrap_or_default();
    Answer { body, place: Some(span), ..Answer::default() }
}

pub fn draw(program: &Program, is_plain: bool) -> Answer {
    let (symbols, options) = (&program.book.symbols, options());
    let mut figure = Figure::new(NAME, Style { is_plain, ..Style::default() });
    let mut is_whole = true;
    // The rules of the standard modules would bury the user's own.
    for rule in &listed(&program.front) {
        is_whole &=
            figure.add_rule(rule, symbols, options.reuse, CellSizes::new(options.layout, symbols)).is_ok();
    }
    for statement in &program.statements {
        if let Action::Net { net, free } = &statement.action {
            let names: Vec<&str> = free.iter().map(|name| &*name.text).collect();
            let title = net_title(program.front.sources().text(statement.span));
            is_whole &= figure.add_net(&title, net, &names, symbols).is_ok();
        }
    }
    let summary = if is_whole { "" } else { "What is too large for a picture is left out." };
    match figure.is_empty() {
        true if is_whole => Answer::refusal("The program has no rule and no net to draw."),
        true => Answer::refusal(summary),
        false => Answer { body: figure.render(Format::Svg), ..Answer::refusal(summary) },
    }
}

pub fn trace(program: &Program) -> Answer {
    with_trace(program, |mut trace, subject| {
        let body = page(&mut trace, subject, Host::Playground);
        (body, trace.ending().cloned())
    })
}

pub fn steer(program: &Program, order: &str) -> Answer {
    match order.parse() {
        Ok(order) => {
            with_trace(program, |trace, subject| (moves(&mut trace.following(order), subject), None))
        }
        Err(refusal) => Answer::refusal(refusal),
    }
}

/// The job returns a body, and how the trace ended.
fn with_trace(program: &Program, job: impl FnOnce(Trace, &Subject) -> (String, Option<Ending>)) -> Answer {
    let is_net = |action: &Action| matches!(action, Action::Net { .. });
    let Some(last) = program.statements.iter().rposition(|statement| is_net(&statement.action)) else {
        return Answer::refusal("The program has no net. Add one, as in `r << Add(1, 2);`");
    };
    let (trace, interpreter) = match load(program, last) {
        Ok(loaded) => loaded,
        Err(refusal) => return refusal,
    };
    let sources = program.front.sources();
    let title = &net_title(sources.text(program.statements[last].span));
    let describe = &|stop: &Stop| interpreter.describe(stop, options().max_memory).message;
    match job(trace, &Subject { name: NAME, title, sources, describe, style: Style::default() }) {
        (body, Some(Ending::Stopped(stop))) => Answer { body, ..stopped(&interpreter, &stop) },
        (body, _) => Answer { body, ..Answer::default() },
    }
}

/// Runs the statements before a net, and loads that net.
fn load(program: &Program, position: usize) -> Result<(Trace, Interpreter), Answer> {
    let stage = Stage::new(&options());
    let mut interpreter = Interpreter::new(stage.engine(), &options(), program.book.clone());
    interpreter.budget = Some(MAX_INTERACTIONS);
    for (index, statement) in program.statements[..=position].iter().enumerate() {
        if index == position {
            stage.hold();
        }
        if let Ok(Event::Reduced(reduction)) = interpreter.execute(statement.clone(), &mut io::sink())
            && let Some(stop) = reduction.stop
        {
            return Err(stopped(&interpreter, &stop));
        }
    }
    let trace = stage.into_trace(&interpreter.book, program.front.written_rules(), interpreter.ends());
    let trace = trace.map_err(|_| {
        Answer::refusal(format!(
            "The last net has more than {} nodes. Try a smaller one.",
            grouped(MAX_TRACED_NODES as u64)
        ))
    })?;
    Ok((trace.paced(Pace::OnePair, MAX_STEPS), interpreter))
}

fn stopped(interpreter: &Interpreter, stop: &Stop) -> Answer {
    let error = interpreter.describe(stop, options().max_memory);
    Answer { diagnostics: vec![error], ..Answer::refusal("A net stops with an error.") }
}
