//! The style, and what formatting must keep on any program.

use std::path::{Path, PathBuf};
use std::{env, fs};

use reknit_format::format;
use reknit_syntax::decode;
use reknit_syntax::tokens::{Kind, Lexer, comments};
use reknit_testgen::{Case, Event, Family};

/// The tokens and the comments.
fn words(text: &str) -> Vec<&str> {
    let (mut lexer, mut words, mut after) = (Lexer::new(text, 0), Vec::new(), 0);
    loop {
        let token = lexer.token();
        words.extend(comments(text, after, token.start).map(|comment| &text[comment]));
        if token.kind == Kind::EndOfText {
            return words;
        }
        words.push(&text[token.start as usize..token.end as usize]);
        after = token.end;
    }
}

#[track_caller]
fn formatted(text: &str) -> String {
    let once = format(text, 0).unwrap_or_else(|errors| panic!("{errors:?} in\n{text}"));
    assert_eq!(words(&once), words(text));
    let twice = format(&once, 0).unwrap_or_else(|errors| panic!("{errors:?} in\n{once}"));
    assert!(once == twice, "this:\n{text}\nbecomes:\n{once}\nand then:\n{twice}");
    once
}

#[test]
fn the_style() {
    let cases = include_str!("style.txt").split("\n====\n");
    for (written, expected) in cases.map(|case| case.split_once("\n----\n").unwrap()) {
        assert_eq!(formatted(written).trim_end(), expected.trim_end());
    }
}

#[test]
fn line_ends_and_the_byte_order_mark_stay() {
    assert_eq!(formatted("\u{feff}a~1;\r\n\r\n\r\na;  // é \r\n"), "\u{feff}a ~ 1;\r\n\r\na; // é\r\n");
    assert_eq!(formatted("a~1;\ra;"), "a ~ 1;\ra;\r");
    assert_eq!(formatted(" \n"), "");
}

#[test]
fn text_that_is_not_read_stays_as_it_is() {
    assert_eq!(formatted("a~1;exit;  these ( are\n\n\n   notes"), "a ~ 1;\nexit;  these ( are\n\n\n   notes");
    assert_eq!(formatted("a~1; // one\n\n/* b~2;\n\n\n"), "a ~ 1; // one\n\n/* b~2;\n\n\n");
    assert_eq!(formatted("a~1; // one  \n/* open"), "a ~ 1; // one  \n/* open");
}

#[test]
fn a_syntax_error_is_refused_also_in_a_long_list() {
    assert_eq!(format("a ~ ; b ~ 1; c ~ (;", 0).unwrap_err().len(), 2);
    let errors = format(&format!("a ~ [{}2 3];", "1, ".repeat(200)), 0).unwrap_err();
    assert_eq!(errors[0].message, "expected `,` or `]`, found `3`");
}

#[test]
fn the_output_is_linear_in_deep_and_long_terms() {
    const N: usize = 20_000;
    for text in [
        format!("a ~ {}Z{};", "S(".repeat(N), ")".repeat(N)),
        format!("a ~ {}Z{};", "C(1, ".repeat(N), ")".repeat(N)),
        format!("a ~ {}[];", "1:".repeat(N)),
        format!("a ~ [{}1];", "(1, 2), ".repeat(N)),
        format!("f(r) >< int n {} r ~ 1;", "| n => r ~ 0 | _ =>".repeat(N / 10)),
    ] {
        assert!(formatted(&text).len() < 5 * text.len());
    }
}

/// Puts line ends and comments between the tokens.
fn littered(text: &str, mut seed: u64) -> String {
    const LITTER: [&str; 10] = [
        "\n",
        "\n\n\n",
        " // line\n",
        "\n// alone\n",
        "\n\n// apart\n\n",
        "/* inline */",
        "/* ends */\n",
        "\n/* starts */",
        "/* two\n   lines */",
        "/* a */ /* b */\n/* c */ // d\n",
    ];
    let (mut littered, mut previous, rarity) = (String::new(), "", 1 + seed % 5 * 4);
    for word in words(text).into_iter().filter(|word| !word.starts_with("//")) {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        if !matches!(previous, "@" | "%") {
            littered += " ";
            littered += LITTER.get(((seed >> 33) % (LITTER.len() as u64 * rarity)) as usize).unwrap_or(&"");
        }
        littered += word;
        previous = word;
    }
    littered
}

#[test]
fn generated_programs_keep_their_results() {
    // A fault names its place, which moves.
    let results = |case: Case| {
        case.expected
            .events
            .into_iter()
            .map(|event| Some(event).filter(|event| !matches!(event, Event::Fault(_))))
    };
    for seed in 0..18 {
        let case = Case::generate(seed);
        let again = Case::new(&formatted(&littered(&case.source, seed))).unwrap().unwrap();
        assert!(results(again).eq(results(case)), "seed {seed}");
    }
}

#[test]
fn comments_may_stand_anywhere() {
    let styled =
        include_str!("style.txt").split("\n====\n").map(|case| case.split("\n----\n").next().unwrap());
    let styled = styled.collect::<Vec<_>>().join("\n");
    for seed in 0..90 {
        let draft = Family::of(seed).draft(seed);
        for text in [littered(&draft, seed), littered(&styled, seed), draft] {
            formatted(&text);
        }
    }
}

fn programs(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let found = paths.flat_map(|path| if path.is_dir() { programs(&path) } else { vec![path] });
    found.filter(|path| path.extension().is_some_and(|extension| extension == "in")).collect()
}

/// `REKNIT_MORE_PROGRAMS` may list more folders, as `PATH` does.
#[test]
fn every_program_of_the_project_keeps_its_words() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let more = env::var_os("REKNIT_MORE_PROGRAMS");
    let folders = ["crates", "docs", "examples"].map(|folder| root.join(folder));
    let paths = folders
        .into_iter()
        .chain(more.iter().flat_map(env::split_paths))
        .flat_map(|folder| programs(&folder));
    let mut count = 0;
    for path in paths {
        let text = decode(fs::read(&path).unwrap()).0;
        match format(&text, 0) {
            Ok(_) => count += usize::from(!formatted(&text).is_empty()),
            Err(_) => assert!(Case::new(&text).is_err(), "{}", path.display()),
        }
    }
    assert!(count > 90, "{count}");
}

#[test]
fn a_contract_is_one_line() {
    assert_eq!(
        formatted("in  place f ,g\nplus 2 with  stack ;in place place;"),
        "in place f, g plus 2 with stack;\nin place place;\n"
    );
}
