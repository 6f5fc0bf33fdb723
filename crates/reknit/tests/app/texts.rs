//! Long texts that come from outside are packed.

use std::fs;
use std::path::Path;

use crate::support::{Ran, reknit};

/// Runs a program, whose `FILE` is a file with the text. That is its input too, unless it reads none.
fn run_on(name: &str, text: &str, flags: &str, program: &str) -> Ran {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("texts").join(name);
    fs::create_dir_all(&folder).unwrap();
    let [source, file, json] = ["main.in", "plain.txt", "text.json"].map(|name| folder.join(name));
    let program = program.replace("FILE", &format!("{file:?}"));
    fs::write(&source, format!("use io; use list; use text; ok(r) >< Ok(t) => r ~ t;\n{program}")).unwrap();
    fs::write(&file, text).unwrap();
    fs::write(&json, serde_json::Value::from(text).to_string()).unwrap();
    let reads = ["readAll", "readLine", "foldLines", "stream"].iter().any(|name| program.contains(name));
    let input = if reads { text } else { "" };
    reknit(&format!("run {} {}", source.display(), flags.replace("JSON", json.to_str().unwrap())), input)
}

#[test]
fn a_long_ascii_text_takes_at_most_two_bytes_a_letter() {
    const LETTERS: usize = 200_000;
    let text = "0123456789".repeat(LETTERS / 10);
    let sources = [
        ("", "got, _ << io.readAll(io.World), t << ok(got);"),
        ("", "got, _ << io.readLine(io.World), t << ok(got);"),
        ("", "got, _ << io.readFile(FILE, io.World), t << ok(got);"),
        ("--input t=JSON", ""),
    ];
    for (flags, start) in sources {
        let program = format!(
            "{start} u << Append(t, \"!\"); v << text.join(' ', [u, \"?\"]); _ << io.printLine(v, io.World);"
        );
        let ran = run_on("size", &text, &format!("--stats=json {flags}"), &program);
        assert!(ran.out == format!("{text}! ?\n"), "{start}{}", ran.err);
        let peak = ran.stats().iter().map(|net| net["peak_bytes"].as_u64().unwrap()).max().unwrap();
        assert!((LETTERS as u64..=2 * LETTERS as u64).contains(&peak), "{peak} bytes after {start}{flags}");
    }
}

#[test]
fn standard_input_streams_in_a_few_batches_of_memory() {
    // As a list it takes 11 MB.
    let text = "one line of seven words and spaces\n".repeat(20_000);
    for start in [
        "add(r, int n) >< line => r ~ n + @list.length(@text.words(line)); n, _ << io.foldLines(%add, 0, io.World);",
        "t, _ << io.stream(io.World), n << list.length(@text.words(t));",
        "t, _ << io.stream(io.World), n << list.length(@list.flatMap(%text.words, @text.lines(t)));",
    ] {
        let ran = run_on("flow", &text, "-t 1 --stats=json", &format!("{start} n;"));
        assert_eq!(ran.out, "140000\n", "{}", ran.err);
        let peak = ran.stats()[0]["peak_bytes"].as_u64().unwrap();
        assert!(peak < 2 << 20, "{peak} bytes for {start}");
    }
}

#[test]
fn every_code_point_is_kept_wherever_it_falls_in_a_run() {
    let edges = ['\0', '\x7f', '\u{80}', '\u{7ff}', '\u{800}', '\u{ffff}', '\u{10000}', char::MAX];
    let shifted = (0..90).flat_map(|shift| "a".repeat(shift).chars().chain(edges).collect::<Vec<_>>());
    let some: String = shifted.chain(['\0'; 100]).collect();
    let all: String = ('\0'..=char::MAX).collect();
    let read = "got, w << io.readAll(io.World), t << ok(got);";
    let copied = run_on("unicode", &all, "", &format!("{read} _ << io.print(@Append(t, []), w);"));
    assert!(copied.output() == all);
    let unpacked = format!("{read} _ << io.print(@list.reverse(t), w);");
    assert!(run_on("unicode", &all, "", &unpacked).output() == all.chars().rev().collect::<String>());

    let codes: Vec<String> = some.chars().map(|letter| u32::from(letter).to_string()).collect();
    let list = format!("[{}]", codes.join(","));
    let shown = format!("{read} _ << io.print(@text.show(t), w);");
    assert_eq!(run_on("unicode", &some, "", &shown).output(), list);
    assert_eq!(run_on("unicode", &some, "--input t=JSON", "t;").output().trim(), list);
}
