//! Any valid program, under limits and on one thread: neither engine crashes or hangs, and where the
//! program has one right answer, the native engine gives that of the reference reducer.
#![no_main]

mod files;
mod reword;

use std::sync::Arc;

use libfuzzer_sys::{Corpus, fuzz_mutator, fuzz_target, fuzzer_mutate};
use reknit::internal::run_program;
use reknit_core::{Decision, Layout, Net, Options, Reuse, Rng, Rule, Strategy, Symbol, Term, Mark};
use reknit_front::{Action, Program, RuleSyntax, Statement, compile};
use reknit_native::{NativeEngine, Tuning};
use reknit_reference::ReferenceEngine;
use reknit_testgen::{Limit, Transcript};

const MAX_INTERACTIONS: Option<u64> = Some(5_000);
const MAX_MEMORY: Option<u64> = Some(8 << 20);
const LIMIT_REACHED: u8 = 3;

fuzz_target!(|text: &str| -> Corpus {
    if files::uses_a_file(text) {
        return Corpus::Reject;
    }
    let Ok(mut program) = compile(text) else { return Corpus::Reject };
    settle_wildcards(&mut program);
    let seed = text.bytes().map(u64::from).sum();
    let options = options(seed);
    let tuning = || if seed % 5 == 0 { Tuning::default() } else { Tuning::stress(seed) };
    let native = || NativeEngine::with_tuning(options.clone(), tuning());

    let strategy = if seed % 11 == 0 { Strategy::Weak } else { options.strategy };
    let plain = Options { strategy, ..options.clone() };
    let reference = Box::new(ReferenceEngine::new(plain.clone()));
    let status = run_program(&program, reference, &plain, MAX_INTERACTIONS).status;
    run_program(&program, Box::new(native()), &options, MAX_INTERACTIONS);

    if status != LIMIT_REACHED
        && strategy != Strategy::Weak
        && has_one_answer(text, &program)
        && let Some(expected) = Transcript::expected(&program)
    {
        let limit = [Limit::None, Limit::Exact, Limit::OneShort][(seed % 13 % 3) as usize];
        let mut engine = NativeEngine::with_tuning(Options { max_memory: None, ..options.clone() }, tuning());
        if let Err(difference) = expected.check(&program, &mut engine, limit) {
            panic!("{options:?}, {limit:?}, seed {seed}\n{difference}");
        }
    }
    Corpus::Keep
});

fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let reworded = str::from_utf8(&data[..size]).ok().filter(|_| seed % 4 != 0).and_then(|text| {
        let mut rng = Rng::new(seed.into());
        let mut drafts = (0..8).filter_map(|_| reword::reword(text, &mut rng));
        drafts.find(|draft| draft.len() <= max_size && !files::uses_a_file(draft) && compile(draft).is_ok())
    });
    let Some(text) = reworded else { return fuzzer_mutate(data, size, max_size) };
    data[..text.len()].copy_from_slice(text.as_bytes());
    text.len()
});

fn options(seed: u64) -> Options {
    Options {
        reuse: [Reuse::Auto, Reuse::Auto, Reuse::Manual, Reuse::Off][(seed % 4) as usize],
        layout: if seed % 7 == 0 { Layout::Fixed } else { Layout::Sized },
        strategy: if seed % 9 == 0 { Strategy::Space } else { Strategy::Fast },
        count_memory: seed % 17 < 5,
        max_memory: MAX_MEMORY,
        ..Options::default()
    }
}

fn has_one_answer(text: &str, program: &Program) -> bool {
    // Symmetry is only sampled, so it is not certain where integers are read.
    let may_depend_on_side = |rule: &Arc<Rule>| {
        rule.sides[0].symbol == rule.sides[1].symbol && rule.slots().any(|slot| slot.is_number())
    };
    !text.contains("rand")
        && !text.contains("Merger")
        && !program.rules().any(may_depend_on_side)
        && !program.warnings.iter().any(|warning| warning.message.contains("not symmetric"))
}

/// Where `f` meets `f` by a wildcard rule, either may be the wildcard. This gives such a pair a
/// symmetric rule, ahead of the program's own.
fn settle_wildcards(program: &mut Program) {
    let rules: Vec<Statement> = program.rules().filter_map(|rule| annihilation(rule)).collect();
    program.statements.splice(..0, rules);
}

fn annihilation(wildcard: &Rule) -> Option<Statement> {
    let side = wildcard.sides.iter().position(|side| side.symbol == Symbol::ANY)?;
    let mut owner = Some(wildcard.sides[1 - side].clone()).filter(|owner| !owner.symbol.is_number())?;
    owner.slots.iter_mut().for_each(|slot| slot.mark = Mark::None);
    let (ports, mut net) = (owner.slots.len() as u32, Net::default());
    net.links.extend((0..ports).map(|port| (Term::Slot(port), Term::Slot(ports + port))));
    let (sides, decision) = ([owner.clone(), owner], Decision::Branch(0));
    let rule = Arc::new(Rule { sides, decision, branches: vec![net], ..*wildcard });
    Some(Statement { action: Action::Rule { rule, syntax: RuleSyntax::default() }, span: wildcard.span })
}
