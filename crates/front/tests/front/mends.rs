//! The edits that diagnostics offer.

use reknit_core::Symbols;
use reknit_front::{Diagnostic, Front};

fn diagnostics(text: &str) -> Vec<Diagnostic> {
    Front::default().load_text("input", text, &mut Symbols::default()).diagnostics
}

/// Each `«old→new»` is a mistake with its mend, which must be offered and must leave nothing to report.
#[test]
fn a_mend_leaves_a_program_without_a_word_against_it() {
    for case in [
        "a ~ 1«→;»\nb ~ 2;",
        "a ~ 1«→,»\nb ~ 2;",
        "a ~ 1«→,» b ~ 2;",
        "a ~ 1«→;»",
        "a ~ S(Z«→)»;",
        "a ~ [1«→,» 2];",
        "a ~ [1, 2«→]»;",
        "a ~ Z«)→»;",
        "free a«,→» b;",
        "a «∼→~» 1;",
        "a ~ 1; /* open«→*/»",
        "a ~ P(«end→end'», Z);",
        "let n = 1 in a ~ n«→ end»;",
        "a ~ n + m where n = 1«,→» m = 2;",
        "«#→//» a comment\na ~ 1;",
        "«import→use» list (map);",
        "f(r) >< Z «->→=>» r ~ Z;",
        "f(r) >< x«::→:»xs => r ~ x:xs;",
        "f(r) >< int n => r ~ n «mod→%» 2;",
        "f(r) >< int n | n «=→==» 0 => r ~ 1 | _ => r ~ n;",
        "f(r) >< int n | n > 0 «&→&&» n < 9 => r ~ 1 | _ => r ~ n;",
        "f(r) >< int n | n > 0 => r ~ 1 | «otherwise→_» => r ~ n;",
        "f(r) >< S(«x→_») => r ~ Z;",
        "f(r) >< S(x) => «→Eraser ~ x, »r ~ Z;",
        "f() >< S(x) =>«→ Eraser ~ x»;",
        "f(r, x) >< int n | n > 0 => r ~ x | _ => «→Eraser ~ x, »r ~ Z;",
        "f(r) >< S(«x→dup x») => r ~ (x, x);",
        "f(r) >< «x→int x»:xs => r ~ x + 1 : xs;",
        "f(r) >< «n→(int n)» => r ~ n + 1;",
        "f(r) >< «leaf→Leaf» => r ~ 0;",
        "f(r) >< Z => r ~ «nil→[]»;",
        "f(r) >< S(rest) => r ~ «rets→rest»;",
        "f(r) >< int size => r ~ «sise→size» + 1;",
        "f(r) >< int n => r ~ «int n→n»;",
        "f(r) >< int n => r ~ 1 + «→@»f(n);",
        "f(r) >< int n => r ~ «(*R)→»S(n);",
        "«→const N = 1;\n»a ~ N + 1;",
        "use list; a << «list.lenght→list.length»([]);",
        "use list (map); «→use list;\n»a << list.length([]);",
    ] {
        let parts: Vec<&str> = case.split(['«', '→', '»']).collect();
        let [broken, mended] = [1, 2].map(|middle| [parts[0], parts[middle], parts[3]].concat());
        let mends = diagnostics(&broken).into_iter().flat_map(|found| found.mends);
        let results: Vec<String> = mends
            .map(|mend| {
                [&broken[..mend.span.start as usize], &mend.text, &broken[mend.span.end as usize..]].concat()
            })
            .collect();
        assert!(results.contains(&mended), "{case}: {results:?}");
        assert_eq!(diagnostics(&mended), [], "{case}");
    }
}
