//! The weak strategy against the fast one.

use reknit_core::{Engine, Options, Rule, Stop, Strategy, View};
use reknit_front::{Action, Program};
use reknit_reference::ReferenceEngine;

use crate::transcript::Driver;

/// After each net, every name must show the right agent, and below it only what the whole answer has there. That
/// holds until a net fails, a name is freed, or a rule comes that the pairs left over would see.
pub fn check_weak(program: &Program) -> Result<(), String> {
    let actions = program.statements.iter().map(|statement| &statement.action);
    let is_net = |action: &&Action| matches!(action, Action::Net { .. });
    // A net's shorthand comes with rules for helpers that no earlier pair can have.
    let is_new =
        |rule: &Rule| rule.sides.iter().any(|side| program.book.symbols.helper(side.symbol).is_some());
    let comparable = actions.skip_while(|action| !is_net(action)).take_while(|action| match action {
        Action::Rule { rule, .. } => is_new(rule),
        action => !matches!(action, Action::Free(_)),
    });
    let mut runs = [Strategy::Fast, Strategy::Weak].map(|strategy| {
        (Driver::new(program), ReferenceEngine::new(Options { strategy, ..Options::default() }))
    });
    for number in 1..=comparable.filter(is_net).count() {
        match runs.each_mut().map(|(driver, engine)| driver.reduce_next(engine)) {
            [Some(Err(Stop::Fault(_))), _] => break,
            [Some(Ok(_)), Some(Ok(_))] => {}
            ends => return Err(format!("net {number} ends, fast and weak, as {ends:?}")),
        }
        let [(driver, whole), (weak_driver, weak)] = &runs;
        for ((name, &end), &weak_end) in driver.names.iter().zip(weak_driver.names.values()) {
            let mut pending = vec![(end, weak_end)];
            while let Some((port, weak_port)) = pending.pop() {
                match (whole.view(port), weak.view(weak_port)) {
                    (View::Open(_), View::Open(_)) => {}
                    (_, View::Open(_)) if port != end => {}
                    (right, found) if right != found => {
                        return Err(format!(
                            "net {number}: weak has {found:?} in `{name}`, and not {right:?}"
                        ));
                    }
                    (View::Agent(symbol), _) => pending.extend(
                        (0..driver.book.symbols.arity(symbol))
                            .map(|index| (whole.child(port, index), weak.child(weak_port, index))),
                    ),
                    _ => {}
                }
            }
        }
    }
    Ok(())
}
