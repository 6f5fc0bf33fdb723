//! A term that is small in memory, and stands for more copies than any walk could visit.

use reknit::{Config, ErrorKind, Session, Shape, Term};

use crate::prompt::Prompt;
use crate::support::*;

/// `@double(x, n)` has `x` 2^n times.
const DOUBLE: &str = "double(r, dup x) >< (int n) | n == 0 => r ~ x | _ => double(r, (x, x)) ~ n - 1; ";
/// `@tails([], [], n)` has n lists, each of which is the tail of the next.
const TAILS: &str =
    "tails(r, dup xs, all) >< (int n) | n == 0 => r ~ all, _ ~ xs | _ => r << tails(7:xs, xs:all, n - 1); ";

#[test]
fn memstat_counts_every_copy_without_visiting_it() {
    for (depth, agents) in [(40, (1 << 41) - 1), (100, u64::MAX)] {
        let ran = run("--max-memory 20M", &format!("{DOUBLE}r << double(A, {depth}); memstat;"));
        assert_eq!(ran.output(), format!("Using {agents} agent nodes and 1 name nodes.\n\n"));
    }
    let program = format!(
        "{DOUBLE}{TAILS}dup t << double([1.5, B], 6), a ~ (t, open), b << tails([t], [], 9); memstat;"
    );
    assert_eq!(run("", &program).output(), run("--engine reference", &program).output());
}

#[test]
fn a_text_that_cannot_fit_is_out_of_memory() {
    let ran = run("--max-memory 4M", &format!("use text; {DOUBLE}r << text.show(@double(1, 40));"));
    ran.fails(3, "out of memory (the limit is 4 MiB): the result of `text.show` does not fit");
}

#[test]
fn an_output_that_cannot_fit_is_out_of_memory() {
    let copies = "copies(r, dup x) >< (int n) | n == 0 => r ~ [], _ ~ x | _ => r ~ x : @copies(x, n - 1);";
    for (format, term) in [("json", "@double(1, 40)"), ("csv", "@copies(@copies(97, 10000), 10000)")] {
        let ran = run(
            &format!("--max-memory 2M --output r=- --format r={format}"),
            &format!("{DOUBLE}{copies} r ~ {term};"),
        );
        ran.fails(3, "out of memory (the limit is 2 MiB) while writing `r`");
        assert_eq!(ran.out, "");
    }
}

#[test]
fn names_and_deadlocks_are_found_beside_it() {
    let ran = run("", &format!("{DOUBLE}r ~ (@double(A, 60), hole); free hole; free r; ifce;"));
    assert!(ran.err.contains("referred to by `r`") && ran.out == "<NO-INTERFACE>\n", "{ran:?}");
    let ran =
        run("", &format!("{DOUBLE}r << double(A, 60); g(y, z) >< Q => y ~ z; g(p, r) ~ q, g(q, 1) ~ p;"));
    ran.fails(0, "deadlock: agents of `g` wait for each other");
}

#[test]
fn ctrl_c_ends_its_printing() {
    let mut prompt = Prompt::start("");
    prompt.ask(&format!("{DOUBLE}r << double(A, 60);"));
    prompt.terminal.press("r;\r");
    prompt.terminal.wait_for("(A,A)");
    prompt.terminal.press("\x03");
    prompt.terminal.wait_for(">>> ");
    prompt.answers("memstat;", "2305843009213693951 agent nodes");
}

fn depth(term: &Term) -> i64 {
    if let Shape::Tuple([_, right]) = term.shape() { 1 + depth(right) } else { 0 }
}

#[test]
fn a_session_hands_it_over_shared_or_says_that_it_is_too_large() {
    let mut session = Session::with_config(Config::new().max_memory(2 << 20));
    session.define("depth", 1, |inputs| Ok(Term::int(depth(&inputs[0])))).unwrap();
    session.load(&format!("{DOUBLE}{TAILS}r << double(A, 60), n << depth(@double(A, 50));")).unwrap();
    assert_eq!(session.take("n"), Some(Term::int(50)));
    assert_eq!(session.load("r;").unwrap_err().kind(), ErrorKind::MemoryLimit);
    assert_eq!(depth(&session.take("r").unwrap()), 60);

    session.load("lists << tails([], [], 10000);").unwrap();
    assert_eq!(session.try_get("lists").unwrap_err().kind(), ErrorKind::MemoryLimit);
    assert_eq!(session.load("n << depth(lists);").unwrap_err().kind(), ErrorKind::MemoryLimit);
}
