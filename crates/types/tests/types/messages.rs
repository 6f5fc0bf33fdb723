//! What is said, and where.

use reknit_types::Rigour;

use crate::*;

/// Each message, with the text that it points at.
fn said(text: &str, rigour: Rigour) -> Vec<String> {
    let program = load(text, &[]).unwrap();
    let line = |own: Diagnostic| format!("{}: {}", program.front.sources().text(own.span), own.plain_text());
    check(&program, rigour).into_iter().map(line).collect()
}

#[test]
fn one_slip_gets_one_message_with_its_mend() {
    for (text, place, words) in [
        (
            "double(r) >< (int n) => r ~ 2 * n; f(r) >< Box(x) => r ~ @duoble(x);",
            "duoble",
            "did you mean `double`?",
        ),
        (
            "use array; f(r, a) >< (int i) => r << array.at(a, i); r << f(@array.new(2, 0), 1);",
            "",
            "are `a` and `i` swapped?",
        ),
        ("use map; r ~ @map.get(1, map.Empty) + 1;", "@map.get", "take the value out of `Some(x)`"),
        ("use io; f(r) >< (int n) => r << io.printLine(n + 1, io.World);", "n + 1", "`@text.show(n)`"),
        (
            "f(r) >< Piar(_, _) => r ~ 2; f(r) >< _ => r ~ 1; r << f(Pair(1, 2));",
            "Piar",
            "did you mean `Pair`?",
        ),
    ] {
        let said = said(text, Rigour::Slips);
        assert!(
            matches!(&said[..], [only] if only.starts_with(place) && only.contains(words)),
            "{text}\n{said:?}"
        );
    }
}

#[test]
fn a_missing_case_is_only_an_error_if_the_check_is_strict() {
    let text = "use list; open(r) >< Some(x) => r ~ x; r << open(@list.last([1]));";
    assert_eq!(said(text, Rigour::Slips), [""; 0]);
    assert!(said(text, Rigour::Strict).concat().contains("`open` has no rule for `None`"));
}

#[test]
fn a_net_without_a_direction_is_quiet_and_not_vouched_for() {
    let text = "G(a, b) >< G(c, d) => a ~ d, b ~ c; G(w, x) ~ G(y, z);";
    assert_eq!(said(text, Rigour::Slips), [""; 0]);
    assert!(said(text, Rigour::Strict).concat().contains("no direction of flow"));
}

#[test]
fn a_declaration_that_does_not_hold_refuses_the_program() {
    for (text, words) in [
        ("half :: int -> int; half(r) >< (int n) => r ~ n / 2.0;", "a float"),
        ("type T = A | B; f :: T -> int; f(r) >< A => r ~ 1;", "no rule for `B`"),
        ("f :: int -> int; f(r) >< (int n) => r ~ n; r << f([]);", "takes an integer"),
        ("f :: a -> a; f(r) >< _ => r ~ 1;", "declared to give `a`"),
        ("f :: Tre -> int; f(r) >< _ => r ~ 1;", "no type or constructor `Tre`"),
        ("g :: int -> int;", "no rules"),
    ] {
        let report = load(text, &[]).err().unwrap_or_default();
        assert!(report.contains(words), "{text}\n{report}");
    }
}

#[test]
fn a_printed_signature_holds_as_a_declaration() {
    let text = "use list; size(r) >< [] => r ~ 0; size(r) >< _:xs => r ~ 1 + @size(xs);
        swap(r) >< (x, y) => r ~ (y, x);
        twice(r, dup f) >< dup x => r ~ @f(@f(x));
        leaves(r) >< Leaf(x) => r ~ [x]; leaves(r) >< Fork(a, b) => r << Append(@leaves(a), @leaves(b));";
    let printed = reknit_types::signatures(load(text, &[]).unwrap().subject());
    assert!(printed.contains("size :: [a] -> int;\nswap :: ((a, b)) -> (b, a);\n"), "{printed}");
    assert_eq!(said(&format!("{printed}{text}"), Rigour::Strict), [""; 0]);
}

#[test]
fn the_work_grows_as_the_program_does() {
    let work = |size: usize| {
        let rules = |i: usize| {
            let call = if i == 0 { "xs".to_owned() } else { format!("@f{0}(@f{0}(xs))", i - 1) };
            format!("f{i}(r) >< [] => r ~ []; f{i}(r) >< (int x):xs => r ~ x + 1 : {call};\n")
        };
        let text = (0..size).map(rules).collect::<String>() + &format!("r << f{}([1, 2]);", size - 1);
        let verdict = reknit_types::judge(load(&text, &[]).unwrap().subject(), Rigour::Strict);
        assert_eq!(verdict.diagnostics, []);
        verdict.work
    };
    let [small, large] = [20, 200].map(work);
    assert!(large <= 15 * small, "{small} and {large}");
}

#[test]
fn a_program_that_would_blow_up_gets_a_note() {
    // Each of many constructors goes along each of many wires.
    let constructors: String = (0..3000).map(|i| format!("C{i}, ")).collect();
    let wires: String = (0..1500).map(|i| format!("x{} ~ x{i}, ", i + 1)).collect();
    let text = format!("f(r) >< Z => [{constructors} Z] ~ x0:_, {wires} r ~ x1500; r << f(Z);");
    assert!(said(&text, Rigour::Slips).concat().contains("were not judged"));
}
