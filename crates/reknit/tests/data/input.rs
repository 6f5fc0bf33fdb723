//! Files become terms on both engines.

use crate::Home;
use crate::support::*;

const SETTINGS: [&str; 5] =
    ["-t 1", "-t 8", "--layout fixed --reuse off", "--strategy space", "--engine reference"];

#[test]
fn each_format_is_chosen_by_its_extension() {
    let files = [
        ("a.CSV", "Readings, March\n\nid;weight\n1;2,5\n2;4,0\n"),
        ("b.txt", "3\n1\n\n2\n"),
        ("c.mtx", "%%MatrixMarket matrix coordinate integer symmetric\n3 3 2\n1 1 7\n3 1 5\n"),
        ("d.Json", r#"{"a": [1, 2.5], "b": null}"#),
    ];
    let home = Home::new("a; b; c; d;", &files);
    for flags in SETTINGS.into_iter().chain(["-w"]) {
        let ran =
            home.run(&format!("{flags} --input a=a.CSV --input b=b.txt --input c=c.mtx --input d=d.Json"));
        ran.fails(0, "note: a.CSV:3: `id;weight` is left out as the header");
        let terms = "[(1,2.5),(2,4.0)]\n[3,1,2]\n(3,3,[(0,0,7),(2,0,5),(0,2,5)])\nObject([([97],[1,2.5]),([98],None)])\n";
        assert_eq!(ran.out, terms);
    }
}

#[test]
fn a_long_table_is_data_like_any_other() {
    let table: String = (1..=3000).map(|id| format!("{id},{},{id}.5\n", "é".repeat(id % 4 + 1))).collect();
    let program = "use list;
        add(r, float total) >< (int id, name, float x) => r ~ total + id + @list.length(name) + x;
        dup all ~ rows, total << list.fold(%add, 0, all), copy ~ all; total;";
    let home = Home::new(program, &[("rows.csv", &table)]);
    for flags in SETTINGS {
        let ran = home.run(&format!("{flags} --input rows=rows.csv --output copy=copy.csv"));
        assert_eq!((&*ran.out, &*ran.err), ("9012000.0\n", ""));
        assert!(home.read("copy.csv") == table);
    }
}

#[test]
fn a_table_takes_just_the_cells_of_its_term() {
    let bytes = |rows: usize| {
        let home = Home::new("x << Add(1, 2); free rows;", &[("rows.csv", &"7,2.5,ab\n".repeat(rows))]);
        home.run("--input rows=rows.csv --stats=json").stats()[0]["start_bytes"].as_u64().unwrap()
    };
    assert_eq!(bytes(10_001) - bytes(1), 10_000 * (16 + 3 * 8 + 2 * 16));
}

#[test]
fn a_flag_holds_for_all_inputs_or_for_the_one_that_it_names() {
    let home = Home::new("a b;", &[("a.csv", "1;1,234"), ("b.log", "2;1,234")]);
    let run = |flags: &str| home.run(&format!("--input a=a.csv --input b=b.log {flags}"));
    run("").fails(1, "a.csv:1: `1,234` is ambiguous");
    assert_eq!(run("--decimal b=point --decimal comma").output(), "[(1,1.234)] [(2,1234)]\n");
    run("--decimal point --format json").fails(1, "b.log:1: trailing characters");
    run("--decimal c=point").fails(2, "named `c`, and there is none");
    run("--columns x").fails(2, "`--columns` is for an `--output`");
    assert_eq!(
        feed(&mut home.command("--input a=- --input b=a.csv --skip b=1"), " [1]").output(),
        "[1] []\n"
    );
}

#[test]
fn mistakes_have_their_statuses() {
    let home = Home::new("rows;", &[("ragged.csv", "1,2\n3\n"), ("long.csv", &"1,2\n".repeat(100_000))]);
    home.run("--input rows=ragged.csv").fails(1, "ragged.csv:2: this row has 1 cell");
    home.run("--input rows=absent.csv").fails(2, "cannot read absent.csv");
    home.run("--input ragged.csv").fails(2, "NAME=FILE");
    home.run("--input Rows=ragged.csv").fails(2, "a small letter");
    home.run("--input rows=long.csv --input rows=long.csv").fails(2, "two inputs");
    home.run("--input row=ragged.csv --skip 1").fails(0, "did you mean `rows`?");
    run("--input rows=-", "rows;").fails(2, "standard input");
    for engine in ENGINES {
        home.run(&format!("--input rows=long.csv --max-memory 1M --engine {engine}"))
            .fails(3, "while reading long.csv");
    }
    let sparse = std::fs::File::create(home.0.path().join("huge.csv")).unwrap();
    sparse.set_len(reknit_data::MAX_BYTES + 1).unwrap();
    home.run("--input rows=huge.csv").fails(1, "at most 4 GiB");
}

/// In a case, `//$` gives the flags, `//>` the output, and `//?` words of a note.
#[test]
fn each_case_gives_its_output() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/cases");
    let paths = std::fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
    let cases: Vec<_> = paths.filter(|path| path.is_file()).collect();
    assert!(cases.len() >= 10);
    for case in cases {
        let text = std::fs::read_to_string(&case).unwrap();
        let told = |sign: &str| text.lines().find_map(|line| line.strip_prefix(sign)).unwrap_or("");
        let mut command = std::process::Command::new(BINARY);
        let ran = feed(command.arg("run").arg(&case).args(told("//$ ").split(' ')).current_dir(&folder), "");
        ran.fails(0, told("//? "));
        assert_eq!(ran.out.trim_end(), told("//> "), "{case:?}");
    }
}

#[test]
fn the_guard_of_an_input_goes_only_if_that_is_meant() {
    let home = Home::new("", &[("a.csv", "1,'007\n,\n")]);
    let copy = |flags: &str| home.run(&format!("--input a=a.csv --output a=- {flags}")).output();
    assert_eq!(copy("--guard no"), "1,007\n");
    assert_eq!(copy("--guard a=no --empty-rows keep"), "1,'007\n,\n");
}
