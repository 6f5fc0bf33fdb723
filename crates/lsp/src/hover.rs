//! What the word under the cursor is, with its signature, and what its rule does with memory.

use reknit_analysis::explain::{Explainer, Settings, text};
use reknit_analysis::inplace::Prover;
use reknit_core::Layout;
use reknit_front::{Diagnostic, Program};
use serde_json::{Value, json};

use crate::check::load;
use crate::files::Files;
use crate::index::{Form, Index, Meaning, Mention, Role, Statement, builtin};

/// How often statements with errors are left out, since one that is left out may cause new errors.
const ATTEMPTS: usize = 4;

pub fn hover(files: &Files, index: &Index, offset: u32) -> Value {
    let rule = index.statement(0, offset).filter(|statement| matches!(statement.form, Form::Rule(_)));
    let rule = rule.filter(|_| !files.is_standard(&index.main().file));
    let word = index.at(offset).and_then(|mention| about_word(index, mention));
    let is_agent = index.at(offset).is_some_and(|mention| matches!(mention.meaning, Meaning::Agent { .. }));
    let statement = index.statement(0, offset).filter(|_| rule.is_some() || is_agent);
    let program = statement.and_then(|statement| without_errors(files, index, statement));
    // The heading of a declared function has its signature already.
    let is_wanted = is_agent && !word.as_ref().is_some_and(|word| word.contains(" :: "));
    let signature = program.as_ref().filter(|_| is_wanted).and_then(|(program, _)| {
        reknit_types::signature_at(program.subject(), 0, offset).map(|(_, text)| code(&text))
    });
    let about_rule = rule.map(|rule| about_rule(files, index, rule, program));
    let parts: Vec<String> = [signature, word, about_rule].into_iter().flatten().collect();
    if parts.is_empty() {
        return Value::Null;
    }
    json!({"contents": {"kind": "markdown", "value": parts.join("\n\n---\n\n")}})
}

fn code(text: &str) -> String {
    format!("```text\n{}\n```", text.trim_end())
}

fn about_word(index: &Index, mention: &Mention) -> Option<String> {
    let definitions = index.definitions(mention);
    match (&mention.meaning, definitions.first().filter(|first| first.role == Role::Defines)) {
        // The rest of the hover is about this very rule.
        (_, _) if mention.role == Role::Defines && matches!(mention.meaning, Meaning::Agent { .. }) => None,
        (Meaning::Agent { .. } | Meaning::Constant { .. }, Some(first)) => {
            let (title, comment) = index.heading(first)?;
            let lines: Vec<String> = [title].into_iter().chain(contract(index, mention)).collect();
            Some(format!("{}\n{comment}", code(&lines.join("\n"))).trim_end().to_owned())
        }
        (Meaning::Agent { owner: None, name, ports }, None) => {
            Some(format!("Built in: {}", builtin(name, *ports)?))
        }
        _ => None,
    }
}

/// The contract that names this function, without the others that it names.
fn contract(index: &Index, function: &Mention) -> Option<String> {
    index.mentions_of(&function.meaning).find_map(|named| {
        let statement = index.statement(named.source, named.bytes.start)?;
        let is_within =
            |other: &&Mention| other.source == named.source && statement.bytes.contains(&other.bytes.start);
        (statement.form == Form::Contract).then_some(())?;
        let last = index.mentions.iter().rfind(is_within)?;
        let terms = index.sources[named.source].text.slice(&(last.bytes.end..statement.bytes.end));
        Some(format!("in place {}{terms}", index.word(named)))
    })
}

fn about_rule(files: &Files, index: &Index, rule: &Statement, program: Option<(Program, bool)>) -> String {
    let Some((program, is_whole)) = program else {
        return "Mend the errors to see what this rule reuses.".to_owned();
    };
    let (book, sources) = (program.final_book(), program.front.sources());
    let is_here = |span: reknit_core::Span| span.file == 0 && rule.bytes.contains(&span.start);
    let Some(written) = program.front.written_rules().iter().find(|written| is_here(written.rule.span))
    else {
        return "This rule never applies.".to_owned();
    };
    let explanation = Explainer::new(&book, Settings::default()).explain(written);
    let reuse = code(&text(&[explanation], &book.symbols, sources, false));
    let verdict = if is_whole {
        let pair = written.rule.sides.each_ref().map(|side| side.symbol);
        let mut prover = Prover::with_nets(&book, &program.statements, Layout::default()).among(&pair);
        let proofs = prover.prove_all();
        let summary = prover.summary(&proofs, sources);
        summary
            .lines()
            .filter(|line| !line.starts_with(' '))
            .take(proofs.len())
            .map(|line| format!("**{line}**\n\n"))
            .collect()
    } else {
        "Nothing is proved while other statements have errors.\n\n".to_owned()
    };
    let file = files.path(&index.main().file);
    let short = file.file_name().unwrap_or_default().to_string_lossy();
    format!("{verdict}{reuse}").replace(&*file.to_string_lossy(), &short)
}

/// The program with spaces in place of the statements that have errors, and whether there were none.
fn without_errors(files: &Files, index: &Index, kept: &Statement) -> Option<(Program, bool)> {
    let (main, mut files) = (index.main(), files.clone());
    let mut left_out: Vec<&Statement> = Vec::new();
    for _ in 0..ATTEMPTS {
        let program = load(&files, &main.file)?;
        let mut errors = program.warnings.iter().filter(|found| found.is_error()).peekable();
        if errors.peek().is_none() {
            return Some((program, left_out.is_empty()));
        }
        let mut faulty: Vec<&Statement> = errors.filter_map(|error| culprit(index, error)).collect();
        // An unfinished statement makes the parser stumble in the next, so it goes first.
        let mut unfinished = main
            .statements
            .iter()
            .filter(|statement| !main.text.slice(&statement.bytes).ends_with(';'))
            .peekable();
        if left_out.is_empty() && unfinished.peek().is_some() {
            faulty = unfinished.collect();
        }
        if faulty.is_empty() || faulty.iter().any(|statement| statement.bytes == kept.bytes) {
            return None;
        }
        left_out.extend(faulty);
        left_out.sort_by_key(|statement| statement.bytes.start);
        left_out.dedup_by_key(|statement| statement.bytes.start);
        let blank = |byte| if matches!(byte, b'\n' | b'\r') { char::from(byte) } else { ' ' };
        let blanks: Vec<String> = left_out
            .iter()
            .map(|statement| main.text.slice(&statement.bytes).bytes().map(blank).collect())
            .collect();
        let edits =
            left_out.iter().zip(&blanks).map(|(statement, blank)| (statement.bytes.clone(), &**blank));
        files = files.with_text(&main.file, main.text.edited(edits));
    }
    None
}

fn culprit<'a>(index: &'a Index, error: &Diagnostic) -> Option<&'a Statement> {
    index.statement(0, error.span.start).filter(|_| error.span.file == 0)
}
