//! Any bytes: the front end answers, its messages render, and what it accepts is well formed.
#![no_main]

mod files;

use libfuzzer_sys::fuzz_target;
use reknit_core::{Net, RuleBook, Term};
use reknit_front::{Action, Encoding, Front, compile, decode, is_incomplete};

fuzz_target!(|bytes: &[u8]| {
    let (text, encoding) = decode(bytes);
    if !matches!(encoding, Encoding::Wide { .. }) {
        assert_eq!(encoding.encode(&text), bytes);
    }
    if files::uses_a_file(&text) {
        return;
    }
    if text.contains('[') {
        // Blanks make each list long, so that it is read another way.
        assert_eq!(nets(&text), nets(&text.replace('[', &format!("[{:256}", ""))));
    }
    let (mut front, mut book) = (Front::default(), RuleBook::default());
    // The second time, the constants and symbols of the first are known.
    for _ in 0..2 {
        let before = (book.symbols.count(), front.constants().count());
        let checked = front.load_bytes("input", bytes, &mut book.symbols);
        if checked.has_errors() {
            assert_eq!(before, (book.symbols.count(), front.constants().count()));
        } else if checked.diagnostics.is_empty() {
            assert!(!is_incomplete(&text));
        }
        for diagnostic in checked.diagnostics.iter().take(4) {
            let place = front.sources().locate(diagnostic.span).expect("each message has a place");
            assert!(front.sources().render(diagnostic, false).contains(&format!("input:{}:", place.line)));
        }
        checked.statements.iter().for_each(|statement| check_action(&statement.action, &book));
        if checked.has_errors() {
            break;
        }
    }
});

/// The terms of every net, parents first and without their numbering. None if the text is refused.
fn nets(text: &str) -> Option<Vec<Term>> {
    let mut terms = Vec::new();
    for statement in compile(text).ok()?.statements {
        let Action::Net { net, .. } = statement.action else { continue };
        let mut pending: Vec<Term> = net.links.iter().flat_map(|&(left, right)| [left, right]).collect();
        while let Some(term) = pending.pop() {
            terms.push(match term {
                Term::Node(node) => {
                    pending.extend(net.ports(node));
                    Term::Node(net.nodes[node as usize].symbol.0)
                }
                Term::Value(_) => Term::Value(0),
                other => other,
            });
        }
    }
    Some(terms)
}

fn check_action(action: &Action, book: &RuleBook) {
    match action {
        Action::Net { net, free } => check_net(net, &vec![false; free.len()], book),
        Action::Rule { rule, syntax } => {
            let is_number: Vec<bool> = rule.slots().map(|slot| slot.is_number()).collect();
            assert_eq!(rule.branches.len(), syntax.branches.len());
            for (net, written) in rule.branches.iter().zip(&syntax.branches) {
                check_net(net, &is_number, book);
                assert!(net.nodes.iter().map(|node| node.span).eq(written.iter().map(|node| node.span)));
            }
        }
        _ => {}
    }
}

/// Each node and each slot that is no integer occurs once, and each wire twice.
fn check_net(net: &Net, is_number: &[bool], book: &RuleBook) {
    let [mut nodes, mut wires, mut slots] =
        [net.nodes.len(), net.wires.len(), is_number.len()].map(|n| vec![0; n]);
    for term in net.clone().terms_mut() {
        match *term {
            Term::Node(node) => nodes[node as usize] += 1,
            Term::Wire(wire) => wires[wire as usize] += 1,
            Term::Slot(slot) => slots[slot as usize] += 1,
            Term::Value(index) => assert!((index as usize) < net.values.len()),
            Term::Int(_) | Term::Float(_) => {}
        }
    }
    assert!(nodes.iter().all(|&count| count == 1) && wires.iter().all(|&count| count == 2));
    assert!(slots.iter().zip(is_number).all(|(&count, &is_number)| is_number || count == 1));
    for (id, node) in net.nodes.iter().enumerate() {
        assert_eq!(net.ports(id as u32).len(), book.symbols.arity(node.symbol));
    }
}
