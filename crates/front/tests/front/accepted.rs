//! Each form of the language, and what it means.

use reknit_core::{Symbol, SymbolKind};
use reknit_front::{Action, compile};

use crate::show::{diagnose, show};

fn assert_means(cases: &[(&str, &str)]) {
    for (source, meaning) in cases {
        assert_eq!(show(source), *meaning, "{source}");
        assert_eq!(diagnose(source), [""; 0], "{source}");
    }
}

#[test]
fn terms() {
    assert_means(&[
        ("x' ~ P.q_1(Z, eps(), Z());", "$x'~P.q_1(Z,eps,Z)"),
        ("x ~ [1, 2], y ~ a:b:[], z ~ [a | b];", "$x~:(1,:(2,[])), $y~:(a,:(b,[])), $z~:(a,b)"),
        ("x ~ (A:B):C;", "$x~:(:(A,B),C)"),
        ("x ~ ((), ((A)), (A, B, C));", "$x~(,,)((),A,(,,)(A,B,C))"),
        ("x ~ Cons(Nil, Tuple2(A, B));", "$x~Cons(Nil,Tuple2(A,B))"),
        ("x ~ 1 + 2 : 3 * 4 : t;", "$x~:(3,:(12,$t))"),
        ("x ~ (%Add, 7 % 4);", "$x~(,)(%Add,3)"),
        ("x ~ x;", "x~x"),
        ("/* a */ x // b\n ~ /**/ A /* // */ ;;;", "$x~A"),
    ]);
}

#[test]
fn free_names_are_listed_in_source_order() {
    let program = compile("A(a, B(b, w), c) ~ C(D(d), w);").unwrap();
    let Action::Net { free, .. } = &program.statements[0].action else { panic!() };
    let found: Vec<_> = free.iter().map(|name| (&*name.text, name.span.start)).collect();
    assert_eq!(found, [("a", 2), ("b", 7), ("c", 14), ("d", 23)]);
}

#[test]
fn calls() {
    assert_means(&[
        ("a, b << f(1, 2, 3);", "f($a,$b,1,2)~3"),
        ("<< f(1), x ~ A, << g(B, 2);", "f~1, $x~A, g(B)~2"),
        ("x ~ A, (a, b), c << f(1);", "$x~A, f((,)($a,$b),$c)~1"),
        ("r << Append(a, b);", "Append($r,$b)~$a"),
        ("r, b << Append(a);", "Append($r,$b)~$a"),
        ("r << Merger(a, b);", "Merger($r)~(,)($a,$b)"),
        ("r << Merger((a, b));", "Merger($r)~(,)($a,$b)"),
        ("f(r) >< S(x) => r << (*L)f(x);", "f><S [r,x] *Lf($r)~$x"),
    ]);
}

#[test]
fn precedence() {
    for (written, meant) in [
        ("a + b * c - a", "((a+(b*c))-a)"),
        ("a / b % c", "((a/b)%c)"),
        ("-a * -b", "((0-a)*(0-b))"),
        ("a - -1 -1", "((a--1)-1)"),
        ("a == b && b != c", "((a==b)&&(b!=c))"),
        ("a or b and c", "(a||(b&&c))"),
        ("a < b == b >= c", "((a<b)==(b>=c))"),
        ("!a < b", "((a<b)==0)"),
        ("not a == b", "((a==0)==b)"),
        ("!a && !b", "((a==0)&&(b==0))"),
        ("rand(a + 1) * 2", "(rand((a+1))*2)"),
        ("a*L+b*R", "((a*2)+(b*3))"),
    ] {
        let source = format!("const L = 2; const R = 3; f(r, int a, int b) >< int c => r ~ {written};");
        assert_eq!(show(&source), format!("f><int [r,int a,int b,int c] #0={meant}, $r~#0"));
    }
}

#[test]
fn integers_and_bindings() {
    assert_means(&[
        (
            "x ~ A(4611686018427387903, -4611686018427387904, 007);",
            "$x~A(4611686018427387903,-4611686018427387904,7)",
        ),
        ("x ~ A(-7 / 2, -7 % 2, !0, 2 && 3);", "$x~A(-3,-1,1,1)"),
        ("x ~ 1 / 0;", "#0=(1/0), $x~#0"),
        ("x ~ 0 && 1 / 0;", "#0=(0&&(1/0)), $x~#0"),
        ("x ~ [a, b, a] where a = 7 b = a % 4;", "$x~:(7,:(3,:(7,[])))"),
        ("x ~ A where;", "$x~A"),
        ("let a = 1; b = a + 1; in x ~ b end; let in y ~ A end;", "$x~2; $y~A"),
        ("{ a = rand(9); b = a } x ~ A(a, b, b + 1);", "#0=rand(9), #1=(#0+1), $x~A(#0,#0,#1)"),
        ("x ~ N; const N = -8; y ~ A(N, N(), N * 2);", "$x~N; $y~A(-8,-8,-16)"),
        ("const N = 1; const N = 1;", ""),
    ]);
}

#[test]
fn rules() {
    assert_means(&[
        ("A >< B => ;", "A><B [] "),
        ("(int n) >< ((f(r))) => r ~ (n, n);", "int><f [int n,r] $r~(,)($n,$n)"),
        ("f(r) >< any => r ~ W(any);", "f><_ [r,any] $r~W($any)"),
        ("f(r) >< [int h | t] => r ~ t;", "f><: [r,int h,t] $r~$t"),
        ("f(r) >< int h:t => r ~ t;", "f><: [r,int h,t] $r~$t"),
        ("() >< (a, b) => a ~ w, w ~ b;", "()><(,) [a,b] $a~w, w~$b"),
        ("f(r) >< x:xs => r ~ (*R)(x:((*L)A(xs)));", "f><: [r,x,xs] $r~*R:($x,*LA($xs))"),
        ("f(r) >< (a, b) => r ~ (*R)(b, a);", "f><(,) [r,a,b] $r~*R(,)($b,$a)"),
    ]);
}

#[test]
fn guards() {
    let body = |choice: &str| show(&format!("f(r) >< (int n) {choice};")).replace("f><int [r,int n] ", "");
    assert_eq!(body("| n => r ~ A | n - 1 => r ~ B | _ => r ~ C"), "{n ? $r~A | (n-1) ? $r~B | $r~C}");
    assert_eq!(body("=> if n then r ~ A else if 1 then r ~ B else r ~ C"), "{n ? $r~A | 1 ? $r~B | $r~C}");
    assert_eq!(body("| n => | 1 => r ~ A | _ => r ~ B | _ => r ~ C"), "{n ? {1 ? $r~A | $r~B} | $r~C}");
    assert_eq!(body("=> if n then if 1 then r ~ A else r ~ B else r ~ C"), "{n ? {1 ? $r~A | $r~B} | $r~C}");
    assert_eq!(body("| n => r ~ a where a = n | _ => r ~ S(a), a ~ Z"), "{n ? $r~$n | $r~S(a), a~Z}");
    assert_eq!(body("| n => let a = 1; b = 2 in r ~ b end | _ => {a = 3} r ~ a"), "{n ? $r~2 | $r~3}");
    assert_eq!(show("A >< int n | n => | _ => ;"), "A><int [int n] {n ?  | }");
}

#[test]
fn the_papers_notation() {
    assert_means(&[
        ("A(x) = y, y = B;", "A($x)~y, y~B"),
        ("Add(a, b) = S(y) => (*L)((*R)(a), b) = y;", "Add><S [a,b,y] *LAdd(*RS($a),$b)~$y"),
        ("A(r) = Z => r = (*L)S((*R));", "A><Z [r] $r~*LS(*RZ)"),
        ("A(r) = Z => r = (*R)();", "A><Z [r] $r~*RZ"),
        ("A(r) = x:xs => r = (*R)(x:xs);", "A><: [r,x,xs] $r~*R:($x,$xs)"),
        ("A(r) = x:xs => r = (*R)(xs, x);", "A><: [r,x,xs] $r~*R:($xs,$x)"),
        ("A(r) = (int n) | n => r = a where a = 1 | _ => r ~ Z;", "A><int [r,int n] {n ? $r~1 | $r~Z}"),
    ]);
}

#[test]
fn commands() {
    assert_means(&[
        ("a; a b; prnat a; free a b; free;", "print a; print a b; prnat a; free a b; free "),
        (
            "ifce; interface; free ifce; free interface; memstat;",
            "Interface; Interface; FreeAll; FreeAll; MemStat",
        ),
        ("a; exit; what follows is not read (", "print a; Exit"),
        ("", ""),
    ]);
}

#[test]
fn percent_finds_a_function_that_is_defined_later() {
    let program = compile("g(r) >< Z => r ~ %f; f(r, a, b) >< Z => r ~ (a, b);").unwrap();
    let (symbols, rules) = (&program.book.symbols, program.rules().collect::<Vec<_>>());
    let percent = rules[0].branches[0].nodes[0].symbol;
    assert_eq!(symbols.kind(percent), SymbolKind::Percent(rules[1].sides[0].symbol));
    assert!(program.warnings.is_empty() && program.book.find(percent, Symbol::PAIR).is_some());
}
