//! Habits from other languages. They are only looked for in a statement that has a syntax error.

use reknit_core::{BinaryOp, Span};

use crate::Diagnostic;
use crate::lexer::{Kind, Lexer, Token};

const COMMENT: &str = "a comment runs from `//` to the end of the line, or from `/*` to `*/`";
const CALL: &str = "a call is `r << f(a, b)`, or `@f(a, b)` inside a term";
const RULES: &str = "a function is one rule for each case, as in `size(r) >< [] => r ~ 0;`";
const MATCH: &str = "write `match t { None => 0, Some(x) => x }`, or one rule for each case";
const UPDATE: &str = "a name keeps its value: pass `n + 1` on, or name it with `where m = n + 1`";

/// Signs that no valid statement has, longest first where one starts another.
const SIGNS: [(&[&str], &str); 19] = [
    (&["->", "==>", ":-"], "a rule's arrow is `=>`, as in `f(r) >< Z => r ~ Z;`"),
    (
        &["=/=", "/=", "!==", "<>", "~="],
        "write `!=` for \"not equal\"; a rule joins its two agents with `><`",
    ),
    (&["===", "=:="], "write `==`"),
    (&["=<"], "write `<=`"),
    (&["++"], "join two lists with `r << Append(xs, ys)`; to count up, write `n + 1`"),
    (&["+=", "-=", "*="], UPDATE),
    (
        &["**", "^"],
        "there is no power or exclusive-or operator: write `n * n`, `@math.pow(x, y)` or `@bits.xor(a, b)`",
    ),
    (&["::"], "a list cell is `x:xs`, with one colon; a signature is a statement of its own"),
    (&[":="], "connect a name with `x ~ term`, or name an integer with `where x = 1`"),
    (&[">>"], "a shift is `@bits.shr(a, n)`, after `use bits;`; a call is `r << f(x)`"),
    (&["|>", "$"], CALL),
    (&["{-"], COMMENT),
    (&["\\"], "a function value is `%(x) => t`; to pass a function that has rules, write `%f`"),
    (&["?"], "choose with `if c then t else u`, or with guards: `| n == 0 => ... | _ => ...`"),
    (&["`div`", "`quot`"], "write `/`"),
    (&["`mod`", "`rem`"], "write `%`"),
    (&["..."], "the rest of a list is written `x:xs` or `[x | xs]`"),
    (&[".."], "there are no ranges: after `use list;`, write `@list.range(from, below)`"),
    (&["#include", "#import"], "write `use \"file.in\";`"),
];

/// Words that start a statement elsewhere. Here they are good names, so they count only before an error.
const OPENERS: [(&[&str], &str); 7] = [
    (&["def", "fn", "fun", "func", "function", "rule", "match", "case", "switch"], RULES),
    (
        &["data", "type", "enum", "struct", "class", "agent"],
        "agents need no declaration: just use `Leaf` or `Node(l, r)`",
    ),
    (
        &["import", "include", "require", "open", "from", "using"],
        "write `use \"file.in\";`, or `use list;` for a standard module",
    ),
    (&["print", "println", "printf", "puts", "echo", "show"], "a name alone prints its term: `r;`"),
    (&["var", "val"], "connect a name with `x ~ term;`, or define `const N = 1;`"),
    (&["for", "while"], "there are no loops: write a rule that calls itself"),
    (&["module", "package"], "a file needs no heading: load it with `use \"file.in\" as name;`"),
];

/// Words in the place of one of ours.
const WORDS: [(&[&str], &str); 7] = [
    (&["mod", "rem"], "write `%` for the remainder"),
    (&["div"], "write `/`"),
    (&["xor"], "there is no exclusive or: for two tests, write `a != b`"),
    (&["elif", "elsif", "elseif"], "write `else if`"),
    (&["when"], "a guard is `| n == 0 => ...`"),
    (&["return"], "a result goes to a port: `r ~ term`"),
    (&["match", "case", "switch"], MATCH),
];

/// What we write for those signs and words that have a twin here.
const TWINS: [(&[&str], &str); 11] = [
    (&["->", "==>", ":-"], "=>"),
    (&["=/=", "/=", "!==", "<>", "~="], "!="),
    (&["===", "=:="], "=="),
    (&["=<"], "<="),
    (&["::"], ":"),
    (&["<-"], "<<"),
    (&["--", "%", "#"], "//"),
    (&["`div`", "`quot`", "div"], "/"),
    (&["`mod`", "`rem`", "mod", "rem"], "%"),
    (&["elif", "elsif", "elseif"], "else if"),
    (&["#include", "#import", "import", "include", "require"], "use"),
];

/// A habit, and where the comment ends if it is one that fills a line before the statement.
pub(crate) struct Habit {
    pub error: Diagnostic,
    pub resume: Option<u32>,
}

fn advice(table: &[(&[&str], &'static str)], word: &str) -> Option<&'static str> {
    table.iter().find(|(words, _)| words.contains(&word)).map(|&(_, help)| help)
}

/// Explains `error` by a habit in the statement at `start`, which was read as far as the token `last`.
pub(crate) fn explain(text: &str, start: u32, last: Token, error: &Diagnostic) -> Option<Habit> {
    let mut lexer = Lexer::new(text, start as usize);
    let tokens: Vec<Token> = std::iter::repeat_with(|| lexer.token())
        .take_while(|token| token.start <= last.start && token.kind != Kind::EndOfText)
        .collect();
    let word = |token: &Token| &text[token.start as usize..token.end as usize];
    let with_twin = |error: Diagnostic, token: &Token, sign: &str| match advice(&TWINS, sign) {
        Some(twin) => {
            let span = Span { start: token.start, end: token.start + sign.len() as u32, ..error.span };
            error.with_mend(span, twin)
        }
        None => error,
    };
    let foreign = |token: &Token, sign: &str, help: &str| {
        let span = Span { start: token.start, end: token.start + sign.len() as u32, ..error.span };
        with_twin(Diagnostic::error(span, format!("unexpected `{sign}`")).with_help(help), token, sign)
    };
    for (index, token) in tokens.iter().enumerate() {
        let rest = &text[token.start as usize..];
        if let Some(sign) = comment_sign(rest, index == 0) {
            let line = rest.find(['\n', '\r']).unwrap_or(rest.len());
            let resume = (index == 0 && sign != "(*").then_some(token.start + line as u32);
            return Some(Habit { error: foreign(token, sign, COMMENT), resume });
        }
        let signs = SIGNS.iter().flat_map(|&(signs, help)| signs.iter().map(move |&sign| (sign, help)));
        // `x:-1` is a list, and only the last two tokens can be the mistake.
        let mut signs = signs.filter(|_| index + 2 >= tokens.len()).chain([("<- ", CALL)]);
        if let Some((sign, help)) = signs.find(|(sign, _)| rest.starts_with(sign)) {
            return Some(Habit { error: foreign(token, sign.trim_end(), help), resume: None });
        }
    }
    let help = match &tokens[..] {
        [first, second, ..]
            if let Some(help) = advice(&OPENERS, word(first))
                && (second.kind != Kind::OpenRound || last.kind == Kind::Semicolon)
                && !matches!(second.kind, Kind::Tilde | Kind::Feed | Kind::Comma | Kind::Cross) =>
        {
            help
        }
        [.., found] if let Some(help) = advice(&WORDS, word(found)) => help,
        [.., before, _] if let Some(help) = advice(&WORDS, word(before)) => help,
        [.., bar, found] if bar.kind == Kind::Bar && found.kind == Kind::Else => LAST_GUARD,
        _ if has_other_last_guard(&tokens, text) && error.message.contains("another guard") => LAST_GUARD,
        [.., found] if found.kind == Kind::Equals && error.message.contains("expected `=>`") => {
            "compare with `==`; a rule or a guard goes on with `=>`"
        }
        [.., found] if found.kind == Kind::Equals && error.message.contains("expected `then`") => {
            "compare with `==`"
        }
        [.., found] if word(found) == "@" && !text[found.end as usize..].starts_with(char::is_alphabetic) => {
            "join two lists with `r << Append(xs, ys)`"
        }
        [.., sign, found] if sign.kind == Kind::Operator(BinaryOp::Sub) && found.kind == Kind::Semicolon => {
            UPDATE
        }
        _ => return None,
    };
    let error = Diagnostic { mends: Vec::new(), ..error.clone() }.with_help(help);
    let place = |token: &Token| Span { start: token.start, end: token.end, ..error.span };
    let is_told =
        |token: &&Token| advice(&WORDS, word(token)).or(advice(&OPENERS, word(token))) == Some(help);
    let is_last_guard = |token: &&Token| token.kind == Kind::Else || OTHER_LAST_GUARDS.contains(&word(token));
    let error = match tokens.iter().rfind(is_told) {
        Some(token) => with_twin(error, token, word(token)),
        None if help == LAST_GUARD
            && let Some(token) = tokens.iter().rfind(is_last_guard) =>
        {
            error.clone().with_mend(place(token), "_")
        }
        None if help.starts_with("compare with") => error.clone().with_mend(place(&last), "=="),
        None => error,
    };
    Some(Habit { error, resume: None })
}

const LAST_GUARD: &str = "the last guard is written `| _ => ...`";
const OTHER_LAST_GUARDS: [&str; 4] = ["otherwise", "default", "true", "True"];

fn has_other_last_guard(tokens: &[Token], text: &str) -> bool {
    tokens.windows(2).any(|pair| {
        let word = &text[pair[1].start as usize..pair[1].end as usize];
        pair[0].kind == Kind::Bar && OTHER_LAST_GUARDS.contains(&word)
    })
}

/// `a --1` and `%f ~ x` are ours, so a sign counts only where it could hardly be anything else.
fn comment_sign(rest: &str, starts_statement: bool) -> Option<&'static str> {
    let after = |sign: &str| rest.strip_prefix(sign).map(|after| after.chars().next().unwrap_or(' '));
    let is_gap = |c: char| c.is_whitespace() || c == '-' || c == '%';
    if after("--").is_some_and(|c| is_gap(c) || starts_statement) {
        Some("--")
    } else if starts_statement && after("%").is_some_and(is_gap) {
        Some("%")
    } else if starts_statement && after("#").is_some() && !rest.starts_with("#i") {
        Some("#")
    } else {
        let inside = rest.strip_prefix("(*")?;
        inside.lines().next()?.trim_start().split(')').next()?.contains([' ', '*']).then_some("(*")
    }
}
