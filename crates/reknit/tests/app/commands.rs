//! The statements that print and free names.

use crate::support::*;

#[track_caller]
fn prints(program: &str, expected: &str) {
    // With a net at the end, `free` gives the cells back; without, it only forgets the names.
    for (engine, end) in
        [("native", ""), ("native", "last ~ Z;"), ("reference", ""), ("reference", "last ~ Z;")]
    {
        assert_eq!(
            run(&format!("--engine {engine}"), &format!("{program}{end}")).output(),
            expected,
            "{engine}"
        );
    }
}

#[test]
fn names_print_their_terms() {
    prints(
        "a ~ A(b, [1, -2], (), f(), 1:t); a b nowhere;",
        "A(b,[1,-2],(),f(),[1,t...) <EMPTY> <NON-DEFINED>\n",
    );
}

#[test]
fn a_long_list_prints_whole() {
    let element = |n: u32| if n.is_multiple_of(7000) { "Gap".to_owned() } else { n.to_string() };
    let list = format!("[{}]", Vec::from_iter((1..20_000).map(element)).join(","));
    prints(&format!("a ~ {list}; a;"), &format!("{list}\n"));
}

#[test]
fn a_name_joins_a_later_net() {
    prints(&format!("{INC}inc(r) ~ x; r; x ~ 1; r x;"), "<EMPTY>\n2 <NON-DEFINED>\n");
}

#[test]
fn the_interface_lists_every_name() {
    prints("ifce; a ~ S(b); ifce;", "<NO-INTERFACE>\na b \n\nConnections:\na ->S(b)\nb -><EMPTY>\n\n");
}

#[test]
fn freeing_a_term_frees_the_names_in_it() {
    prints("a ~ S(b), c ~ Z; free a; a b c; free ifce; c;", "<NON-DEFINED> <NON-DEFINED> Z\n<NON-DEFINED>\n");
    let refused = run("", "a ~ S(b); free b; a;");
    refused.fails(0, "`b` cannot be freed because it is referred to by `a`");
    assert_eq!(refused.out, "S(b)\n");
}

#[test]
fn memstat_counts_what_is_left() {
    prints(
        "a ~ S(S(Z)); memstat; free a; memstat;",
        "Using 3 agent nodes and 1 name nodes.\n\nUsing 0 agent nodes and 0 name nodes.\n\n",
    );
}

#[test]
fn prnat_reads_only_unary_numbers() {
    prints("a ~ S(S(Z)); prnat a;", "2\n");
    run("", "a ~ S(7); prnat a;").fails(1, "the integer 7 follows 1 `S`");
}

#[test]
fn exit_ends_the_program() {
    prints("a ~ 1; a; exit; a; ", "1\n");
}

#[test]
fn cyclic_nets_print_and_free() {
    prints("a ~ A(w, w); a; free a; a;", "A(<a1>,<a1>)\n<NON-DEFINED>\n");
    prints("x ~ S(x); y ~ y; ifce; free ifce;", "<NO-INTERFACE>\n");
    prints("x ~ A(r, y), y ~ B(x); r; free r; r;", "<EMPTY>\n<NON-DEFINED>\n");
    // These circles are closed by a later net, and by a rule.
    prints("a ~ A(b, c); a ~ b; c; free ifce;", "<EMPTY>\n");
    prints("tie(r) >< (a, b) => a ~ b, r ~ Done; tie(r) ~ (x, 1:2:x); r; free r;", "Done\n");
    prints(
        "a ~ A(w, B(v)), b ~ C(v, w); a b; free a; free b; ifce;",
        "A(<a1>,B(<b1>)) C(<b1>,<a1>)\n<NO-INTERFACE>\n",
    );
}
