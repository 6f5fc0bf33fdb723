use std::fs;

use reknit_analysis::{annotate, strip};
use reknit_core::{CellSizes, Net, Reuse, Term};
use reknit_front::Encoding;
use reknit_plan::plan;
use reknit_testgen::Family;

use crate::{ACKERMANN, ADD, compile, reknit, seeds};

fn annotated(text: &str) -> String {
    let program = compile(text);
    annotate(text, 0, &program.statements, &program.book.symbols)
}

fn stripped(text: &str) -> String {
    let program = compile(text);
    strip(text, 0, &program.statements, &program.book.symbols)
}

/// The rules, without their places and annotations.
fn meaning(text: &str) -> Vec<String> {
    let program = compile(text);
    let name = |net: &Net, node: u32| program.book.symbols.name(net.nodes[node as usize].symbol).to_owned();
    let branch = |net: &Net| {
        let mut pending: Vec<Term> = net.links.iter().flat_map(|&(left, right)| [left, right]).collect();
        let mut words = Vec::new();
        while let Some(term) = pending.pop() {
            words.push(match term {
                Term::Node(node) => {
                    pending.extend(net.ports(node));
                    format!("{}/{}", name(net, node), net.ports(node).len())
                }
                other => format!("{other:?}"),
            });
        }
        words.join(" ")
    };
    program.rules().flat_map(|rule| &rule.branches).map(branch).collect()
}

fn check_round_trip(text: &str) -> String {
    let (marked, bare) = (annotated(text), stripped(text));
    assert_eq!(annotated(&marked), marked, "{text}");
    assert_eq!(stripped(&bare), bare, "{text}");
    assert_eq!(meaning(&marked), meaning(text), "{text}\n{marked}");
    assert_eq!(meaning(&bare), meaning(text), "{text}\n{bare}");
    assert_eq!(meaning(&stripped(&marked)), meaning(text), "{text}\n{marked}");
    let unmarked = compile(&stripped(&marked));
    let mut nodes = unmarked.rules().flat_map(|rule| &rule.branches).flat_map(|net| &net.nodes);
    assert!(nodes.all(|node| node.annotation.is_none()), "{marked}");
    marked
}

#[test]
fn it_picks_the_nodes_of_the_paper_and_touches_nothing_else() {
    let marked = annotated(ADD);
    assert_eq!(marked, ADD.replace("=> Add(S(x), r)", "=> (*L)Add((*R)S(x), r)"));
    assert_eq!(stripped(&marked), ADD);
    assert!(annotated(ACKERMANN).contains("m ~ Dup((*R)A(n, w), Pred((*L)A(w, r)));"));
    assert_eq!(stripped(&annotated(ACKERMANN)), ACKERMANN);
}

#[test]
fn each_notation_gets_a_form_that_inpla_reads() {
    for (text, expected) in [
        (
            "f(r) >< x:xs => r ~ x /* c */ :w, f(w) ~ xs;",
            "f(r) >< x:xs => r ~ (*R)(x /* c */ :w), (*L)f(w) ~ xs;",
        ),
        ("f(r) >< S(x) => r ~ S(x):[];", "f(r) >< S(x) => r ~ (*L)(((*R)S(x)):[]);"),
        ("f(r) >< (a,b) => r ~ (a,w), w << g(b);", "f(r) >< (a,b) => r ~ (*R)(a,w), w << (*L)g(b);"),
        ("f(r) >< (int n) => r ~ [n, n];", "f(r) >< (int n) => r ~ (*L)[n, n];"),
        ("f(r) >< S(x) => (*R)f(r) ~ (*L)S(x);", "f(r) >< S(x) => (*L)f(r) ~ (*R)S(x);"),
        ("f(r) = S(x) => (*R)(r) = (*L)(x);", "f(r) = S(x) => (*R)(r) = (*L)(x);"),
        ("f(r) >< any => r ~ A(B(any));", "f(r) >< any => r ~ (*L)A(B(any));"),
    ] {
        assert_eq!(check_round_trip(text), expected);
    }
}

#[test]
fn stripping_spells_out_the_papers_kept_symbols() {
    assert_eq!(stripped("f(r) = h:t => r = (*R)(h, (*L)(t));"), "f(r) = h:t => r = [h | f(t)];");
    check_round_trip(include_str!("../../../../examples/paper/annotated.in"));
}

#[test]
fn it_is_idempotent_and_keeps_the_meaning_of_generated_programs() {
    let mut reused = 0;
    for seed in seeds(42) {
        let program = compile(&check_round_trip(&Family::of(seed).draft(seed)));
        let sizes = CellSizes { min_words: reknit_core::MAX_PORTS, boxed_leaves: true };
        for (rule, branch) in
            program.rules().flat_map(|rule| (0..rule.branches.len()).map(move |branch| (rule, branch)))
        {
            let cost = |reuse| plan(rule, branch, &program.book.symbols, reuse, sizes).cost;
            reused += cost(Reuse::Off).allocations - cost(Reuse::Manual).allocations;
        }
    }
    assert!(reused > 1000, "only {reused} annotations are obeyed");
}

#[test]
fn write_keeps_the_encoding_and_the_line_ends() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("add.in");
    let text = format!("// café\r\n{}", ADD.replace('\n', "\r\n"));
    for encoding in [Encoding::Utf8, Encoding::Legacy, Encoding::Wide { unit: 2, big_endian: false }] {
        fs::write(&path, encoding.encode(&text)).unwrap();
        let ran = reknit(&["annotate", path.to_str().unwrap(), "--write"], "");
        assert_eq!((ran.status, &*ran.out, &*ran.err), (0, "", ""));
        assert_eq!(fs::read(&path).unwrap(), encoding.encode(&annotated(&text)));
        assert_eq!(reknit(&["annotate", path.to_str().unwrap(), "--write", "--strip"], "").status, 0);
        assert_eq!(fs::read(&path).unwrap(), encoding.encode(&text));
    }
    assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 1);
}

#[test]
fn write_leaves_a_file_that_it_cannot_rewrite_faithfully() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("bad.in");
    let lone_surrogate =
        [Encoding::Wide { unit: 2, big_endian: false }.encode(&format!("{ADD}// ")), vec![0, 0xD8]];
    for bytes in [format!("{ADD}f(r) >< Z => ;").into_bytes(), lone_surrogate.concat()] {
        fs::write(&path, &bytes).unwrap();
        assert_eq!(reknit(&["annotate", path.to_str().unwrap(), "--write"], "").status, 1);
        assert_eq!(fs::read(&path).unwrap(), bytes);
    }
    assert_eq!(reknit(&["annotate", "-", "--write"], ADD).status, 2);
}

#[test]
fn a_used_file_is_left_out() {
    let directory = tempfile::tempdir().unwrap();
    fs::write(directory.path().join("add.in"), ADD).unwrap();
    let path = directory.path().join("main.in");
    fs::write(&path, "use \"add.in\";\ng(r) >< Z => r ~ Z;\n").unwrap();
    assert_eq!(
        reknit(&["annotate", path.to_str().unwrap()], "").out,
        "use \"add.in\";\ng(r) >< Z => r ~ (*R)Z;\n"
    );
}
