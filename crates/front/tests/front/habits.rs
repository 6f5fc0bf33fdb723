//! Habits from other languages get a hint that names our form.

use reknit_front::compile;

#[test]
fn each_habit_is_told_our_form() {
    for (source, hint) in [
        ("f(r) >< Z -> r ~ Z;", "arrow is `=>`"),
        ("f(r) >< (int n) | n > 0 -> r ~ Z | _ -> r ~ Z;", "arrow is `=>`"),
        ("f(r) >< (int n) | n > 0 => r ~ Z | _ -> r ~ Z;", "arrow is `=>`"),
        ("f(r) >< (int n) | n /= 0 => r ~ Z | _ => r ~ Z;", "`!=`"),
        ("x ~ 1 <> 2;", "`!=`"),
        ("x ~ 1 === 2;", "write `==`"),
        ("x ~ [1] ++ [2];", "Append"),
        ("x ~ [1] @ [2];", "Append"),
        ("x ~ 2 ^ 3;", "`n * n`"),
        ("x ~ 2 ** 3;", "`n * n`"),
        ("x ~ 1::[];", "`x:xs`"),
        ("x := 1;", "`x ~ term`"),
        ("r <- f(x);", "`r << f(a, b)`"),
        ("-- adds two numbers\nx ~ 1;", "`//`"),
        ("x ~ 1; --note\ny ~ 2;", "`//`"),
        ("x ~ A, -- the first one\ny ~ 2;", "`//`"),
        ("% a note\nx ~ 1;", "`//`"),
        ("# a note\nx ~ 1;", "`//`"),
        ("(* a note *) x ~ 1;", "`/*`"),
        ("{- a note -} x ~ 1;", "`/*`"),
        ("x ~ 7 mod 2;", "`%`"),
        ("x ~ 7 `div` 2;", "`/`"),
        ("x ~ [1..5];", "list.range"),
        ("f(r) >< (int n) | n = 0 => r ~ Z | _ => r ~ Z;", "`==`"),
        ("f(r) >< (int n) | n > 0 => r ~ Z | otherwise => r ~ Z;", "`| _ => ...`"),
        ("f(r) >< (int n) => if n then r ~ A elif n then r ~ B else r ~ C;", "`else if`"),
        ("f(r) >< (int n) => return n;", "`r ~ term`"),
        ("def f(x): x;", "one rule for each case"),
        ("data Nat = Z | S Nat;", "no declaration"),
        ("import \"lib.in\";", "`use \"file.in\";`"),
        ("print(x);", "`r;`"),
        ("add(r, y) >< z => r ~ y;", "write `Z`"),
        ("f(r) >< Box(nil) => r ~ 0;", "`[]`"),
        ("f(r) >< Z => r ~ true;", "write `True`"),
    ] {
        let report = compile(source).err().unwrap_or_default();
        let help = report.lines().find(|line| line.contains("help:")).unwrap_or_default();
        assert!(help.contains(hint), "{source}\n{report}");
    }
}

#[test]
fn a_foreign_comment_hides_no_statement() {
    let report = compile("-- one; two\nx ~ );").unwrap_err();
    assert_eq!(report.matches("error:").count(), 2, "{report}");
}

#[test]
fn what_only_looks_foreign_is_accepted_or_blamed_rightly() {
    assert!(compile("x ~ (1 --2, 1 <-2, 1:-2:[]), print(def) ~ mod;").is_ok());
    assert!(compile("x ~ (1 --2, 1:-2:[], 3 4);").unwrap_err().contains("separate terms"));
}
