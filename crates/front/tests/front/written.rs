//! What a tool needs to rewrite annotations.

use reknit_front::{Action, Form, compile};

/// Each node of the first branch: its form, its text, and what stands around it.
fn nodes(source: &str) -> Vec<(Form, String)> {
    let program = compile(source).unwrap();
    let Action::Rule { syntax, .. } = &program.statements[0].action else { panic!() };
    let text = |span| program.front.sources().text(span);
    let mut nodes = syntax.branches[0].clone();
    nodes.sort_by_key(|node| (node.span.start, u32::MAX - node.span.end));
    let describe = |node: &reknit_front::NodeSyntax| {
        let annotation = node.annotation.map(|annotation| format!(" after {}", text(annotation.span)));
        let brackets = node.brackets.map(|span| format!(" in {}", text(span)));
        let head = node.heads_cons.then(|| " before :".to_owned());
        [Some(text(node.span).to_owned()), annotation, brackets, head].into_iter().flatten().collect()
    };
    nodes.iter().map(|node| (node.form, describe(node))).collect()
}

fn assert_nodes(source: &str, expected: &[(Form, &str)]) {
    let found = nodes(source);
    assert_eq!(found.iter().map(|(form, text)| (*form, &**text)).collect::<Vec<_>>(), expected);
}

#[test]
fn lists() {
    assert_nodes(
        "f(r) >< x:xs => r ~ (*R)[x, (xs)];",
        &[(Form::List, "[x, (xs)] after (*R)"), (Form::ListRest, "(xs)]"), (Form::ListEnd, "]")],
    );
    assert_nodes(
        "f(r) >< x:xs => r ~ ( *R )((((*L)A(x))):[xs | []]);",
        &[
            (Form::Cons, "(((*L)A(x))):[xs | []] after ( *R ) in ((((*L)A(x))):[xs | []])"),
            (Form::Named, "A(x) after (*L) in ((*L)A(x)) before :"),
            (Form::BracketCons, "[xs | []]"),
            (Form::Nil, "[]"),
        ],
    );
}

#[test]
fn calls_and_kept_symbols() {
    assert_nodes(
        "f(r) >< (a, b) => w << (*L)g(%g, a), r << Merger(w, (b, 1));",
        &[
            (Form::Call, "g(%g, a) after (*L)"),
            (Form::Percent, "%g"),
            (Form::MergerCall, "Merger(w, (b, 1))"),
            (Form::MergerPair, "(w, (b, 1))"),
            (Form::Tuple, "(b, 1)"),
        ],
    );
    assert_nodes(
        "f(r) = Z => (*L)(r) = (*R);",
        &[(Form::Kept, "(r) after (*L)"), (Form::Kept, " after (*R)")],
    );
}

#[test]
fn dropped_annotations_are_listed_too() {
    let program = compile("f(r) >< (int n) | n => r ~ (*R)A((*L)n) | _ => r ~ (*L)B;").unwrap();
    let Action::Rule { syntax, .. } = &program.statements[0].action else { panic!() };
    let starts: Vec<_> = syntax.annotations.iter().map(|annotation| annotation.span.start).collect();
    assert_eq!(starts, [27, 33, 51]);
}
