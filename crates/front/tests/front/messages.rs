//! Diagnostics as people see them.

use reknit_core::{Span, Symbols};
use reknit_front::{Diagnostic, Front, compile};

#[test]
fn a_message_has_its_line_a_caret_and_help() {
    let expected = "\
error: `w` occurs only once in this right-hand side
  --> input:2:20
  |
2 | f(r) >< Z => r ~ S(w);
  |                    ^
  |
  = help: in a rule, a name joins exactly two places: check the spelling, or connect its other end
";
    for line_end in ["\n", "\r\n", "\r"] {
        let source = format!("// é{line_end}f(r) >< Z => r ~ S(w);{line_end}");
        assert_eq!(compile(&source).unwrap_err(), expected);
    }
}

#[test]
fn a_column_counts_characters_but_not_the_mark() {
    assert!(compile("\u{feff}/* é */\tx ~ ;").unwrap_err().contains("input:1:13"));
}

#[test]
fn a_long_line_is_shown_in_part_with_its_true_column() {
    let filler = "1,".repeat(100_000);
    let report = compile(&format!("x ~ [{filler} ? {filler}];")).unwrap_err();
    assert!(report.len() < 500 && report.contains("input:1:200007") && report.contains("1, ? 1"), "{report}");
}

#[test]
fn a_report_is_capped() {
    let report = compile(&format!("const N = 1; {}", "const N = 2; x ~ ;".repeat(1000))).unwrap_err();
    assert_eq!((report.matches("error: ").count(), report.matches("warning: ").count()), (20, 20));
    assert!(report.ends_with("... and 980 more warnings\n\n... and 980 more errors\n"));
}

#[test]
fn only_colour_puts_escapes_in_a_message() {
    let mut front = Front::default();
    let checked = front.load_text("a\x1b[2Jb", "/* \x1b[2J */ x ~ 1 \"\x1b[2J\";", &mut Symbols::default());
    assert!(!front.sources().render_all(&checked.diagnostics, false).contains('\x1b'));
    let coloured = front.sources().render_all(&checked.diagnostics, true);
    assert!(coloured.contains('\x1b') && !coloured.contains("\x1b[2J"));
}

#[test]
fn any_span_renders() {
    let text = "\u{feff}x ~ /* é\r\n\r\n */\tA;\n";
    let program = compile(text).unwrap();
    let render = |span| program.front.sources().render(&Diagnostic::error(span, "wrong"), false);
    assert_eq!(render(Span::NONE), "error: wrong\n");
    for start in 0..=text.len() as u32 + 1 {
        for end in start..=text.len() as u32 + 1 {
            assert!(render(Span { file: 0, start, end }).contains("--> input:"), "{start}..{end}");
        }
    }
}

#[test]
fn an_unused_port_of_one_letter_is_not_taken_for_a_constructor() {
    let report = |rule: &str| compile(&format!("g(r) >< E => r ~ Tip; {rule}")).unwrap_err();
    for rule in [
        "f(r) >< Err(e) => r ~ 0;",
        "f(r, e) >< Z => r ~ 0;",
        "f(r) >< V(_, _, z) => r ~ 0;",
        "f(r) >< x => r ~ 0;",
    ] {
        assert!(
            report(rule).contains("drop it") && !report(rule).contains("constructor"),
            "{}",
            report(rule)
        );
    }
    for rule in ["f(r) >< T(tip) => r ~ 0;", "f(r) >< leaf => r ~ 0;", "f(r) >< Z => r ~ e;"] {
        assert!(report(rule).contains("for a constructor write"), "{}", report(rule));
    }
}
