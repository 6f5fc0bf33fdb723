//! `reknit fmt` on files. `crates/format` tests the style.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::support::*;

const UNTIDY: &str = "a~1;a;";
const TIDY: &str = "a ~ 1;\na;\n";

fn fmt_in(folder: &Path, arguments: &str) -> Ran {
    feed(Command::new(BINARY).arg("fmt").args(arguments.split(' ')).current_dir(folder), "")
}

#[test]
fn a_file_that_fails_is_left_alone_and_the_others_are_formatted() {
    let home = tempfile::tempdir().unwrap();
    let read = |name: &str| fs::read_to_string(home.path().join(name)).unwrap();
    fs::write(home.path().join("broken.in"), "a~1;\nb~;").unwrap();
    fs::write(home.path().join("good.in"), UNTIDY).unwrap();

    let checked = fmt_in(home.path(), "--check good.in");
    assert_eq!((checked.status, &*checked.out, &*read("good.in")), (1, "good.in:1: not formatted\n", UNTIDY));
    fmt_in(home.path(), "broken.in good.in").fails(1, "broken.in:2:3");
    assert_eq!((&*read("broken.in"), &*read("good.in")), ("a~1;\nb~;", TIDY));
    assert_eq!(fmt_in(home.path(), "--check good.in").output(), "");
    fmt_in(home.path(), "missing.in good.in").fails(2, "cannot read missing.in");
    assert_eq!(fs::read_dir(home.path()).unwrap().count(), 2);
}

#[test]
fn standard_input_goes_to_standard_output() {
    assert_eq!(reknit("fmt -", UNTIDY).output(), TIDY);
    assert_eq!(reknit("fmt -", TIDY).output(), TIDY);
    let broken = reknit("fmt -", "a~");
    assert_eq!((broken.status, &*broken.out), (1, ""));
}

#[test]
fn a_file_keeps_its_encoding_and_one_that_cannot_is_left_alone() {
    let home = tempfile::tempdir().unwrap();
    let path = home.path().join("p.in");
    let wide = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let half_a_character = [wide("a~1; // "), vec![0x00, 0xD8]].concat();
    for (saved, expected, status) in [
        (wide("\u{feff}a~1; // é\r\n"), wide("\u{feff}a ~ 1; // é\r\n"), 0),
        (b"a~1; // \x82\xa0\n".to_vec(), b"a ~ 1; // \x82\xa0\n".to_vec(), 0),
        (half_a_character.clone(), half_a_character, 1),
    ] {
        fs::write(&path, saved).unwrap();
        assert_eq!((fmt_in(home.path(), "p.in").status, fs::read(&path).unwrap()), (status, expected));
    }
}

#[test]
fn the_cases_give_the_same_results_when_formatted() {
    let folders = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files")).unwrap();
    let paths = folders.flat_map(|folder| fs::read_dir(folder.unwrap().path()).unwrap());
    let mut count = 0;
    for text in paths.filter_map(|entry| fs::read_to_string(entry.unwrap().path()).ok()) {
        let (formatted, before) = (reknit("fmt -", &text), run("", &text));
        let after = if formatted.status == 0 { run("", &formatted.out) } else { formatted };
        assert_eq!((after.status, after.out), (before.status, before.out), "{text}");
        count += 1;
    }
    assert!(count >= 38);
}
