//! A long list is parsed apart from its statement. Blanks make any list long, and must change nothing.

use reknit_syntax::Parser;
use reknit_syntax::ast::ItemKind;

use crate::show::{diagnose, show};

fn padded(source: &str) -> String {
    source.replace('[', &format!("[{}", " ".repeat(300)))
}

#[test]
fn a_long_list_is_one_item_whatever_its_length() {
    let source = format!("x ~ [{}Z];", "(1, [2], Some(-3)), ".repeat(1000));
    let statement = Parser::new(&source, 0).next().unwrap().unwrap();
    let kinds: Vec<_> = statement.items.iter().map(|item| item.kind).collect();
    assert_eq!(kinds, [ItemKind::Name, ItemKind::LongList]);
}

#[test]
fn it_means_what_a_short_one_means() {
    for source in [
        "x ~ [], y ~ [1], z ~ [[], [A, [2]], (3, -4), 5:t, %Add];",
        "x ~ [a, w, n + 1, rand(n), w, b] where n = 3;",
        "const N = 2; let n = N in r << f([n, N], [Z]:[]) end;",
        "x ~ [1 | t], y ~ [1 || 0, 8 / 2], z ~ [A /* ] */, B // ;\n];",
        "f([1, 2]) ~ [3]; x = [1], y = [2];",
        "x ~ [A, A, A (), A:t, B(1), B( -2 ), B (3), B(B(A)), (1), ((A, 1), 2), (1, 2, 3), (4, 5, 6), ()];",
        "x ~ [(A, 1 + 1), (A, y), - 1, --1, -1 * 2, 007, 999999999999999999, -4611686018427387904, 1\u{a0}];",
        "x ~ [N, N]; const N = 1; y ~ [N, N + 1];",
        "x ~ [1]; f(r) >< [h | t] => r ~ [h, t];",
    ] {
        assert_eq!(show(&padded(source)), show(source));
    }
}

#[test]
fn it_has_the_errors_of_a_short_one() {
    for source in [
        "x ~ [1 2]; y ~ );",
        "x ~ [1, ];",
        "x ~ [, 1];",
        "x ~ [(1, 2], 3)];",
        "x ~ [1, 2), y ~ (3];",
        "x ~ [1, [2];",
        "x ~ [1, \"]\" 2];",
        "let a = [1 1] in x ~ a, end; y ~ );",
        "x ~ [a, a, a];",
        "x ~ [A(1), A, (*L)B, 99999999999999999999];",
        "x ~ [A(1), A(1,), A(1 2), A()];",
        "x ~ [4611686018427387904, -4611686018427387905, 18446744073709551617];",
        "x ~ [1, -];",
        "x ~ [1, 2",
    ] {
        let expected = diagnose(source);
        assert!(!expected.is_empty() && diagnose(&padded(source)) == expected, "{source}");
    }
}

#[test]
fn its_elements_may_be_deep_or_wide() {
    let deep = format!("x ~ [S(Z), {}Z{}];", "S(".repeat(50_000), ")".repeat(50_000));
    assert_eq!(diagnose(&deep), [""; 0]);
    let wide = format!("x ~ [({}1)];", "1,".repeat(reknit_core::MAX_PORTS));
    assert!(matches!(&diagnose(&wide)[..], [error] if error.contains("1025 ports")));
}
