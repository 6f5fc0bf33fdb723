//! Files as people save them, and text as they paste it.

use std::fs::File;
use std::path::Path;

use crate::command::{Ran, run, run_with_input, save};

const PROGRAM: &str = "// “Café” costs 3 €.\nf(r) >< (int n)\n  | n > 0 => r ~ Yes /* é\n */\n  | _ => r ~ No;\nf(r) ~ 1;\nr;\n";
/// Its mistake is at 3:13.
const WRONG: &str = "// é\nx ~ A;\n/* é */ y ~ );\n";

fn legacy(text: &str) -> Vec<u8> {
    let byte = |c| match c {
        '€' => 0x80,
        '“' => 0x93,
        '”' => 0x94,
        _ => c as u8,
    };
    text.chars().map(byte).collect()
}

fn ways_to_save(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let (marked, crlf) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let with_comment = |bytes: &[u8]| [text.as_bytes(), b"// ", bytes].concat();
    vec![
        ("utf8", text.into()),
        ("utf8-marked", marked.clone().into()),
        ("utf16-little", utf16(&format!("\u{feff}{crlf}"), u16::to_le_bytes)),
        ("utf16-big", utf16(&marked, u16::to_be_bytes)),
        ("utf16-little-unmarked", utf16(text, u16::to_le_bytes)),
        ("utf16-big-unmarked", utf16(text, u16::to_be_bytes)),
        ("utf32", marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect()),
        ("windows-1252", legacy(text)),
        ("shift-jis", [b"/* \x95\x5c\x8e\xa6 */", &legacy(text)[..]].concat()),
        ("one-legacy-byte", with_comment(b"caf\xe9")),
        ("crlf", crlf.into()),
        ("cr", text.replace('\n', "\r").into()),
        ("mixed-ends", text.replacen('\n', "\r\n", 1).into()),
        ("tabs", text.replace(' ', "\t").into()),
        ("no-final-newline", text.trim_end().into()),
        ("dos-end-mark", format!("{text}\u{1a}").into()),
        ("no-break-spaces", text.replace(' ', "\u{a0}").into()),
        ("legacy-no-break-spaces", legacy(&text.replace(' ', "\u{a0}"))),
        ("pasted-and-one-legacy-byte", [text.replace(' ', "\u{a0}").as_bytes(), b"// \xe9"].concat()),
        ("ideographic-spaces", text.replace(' ', "\u{3000}").into()),
    ]
}

fn printed(output: &str) -> Ran {
    Ran { status: Some(0), output: output.into(), errors: String::new() }
}

#[test]
fn a_program_runs_however_it_is_saved() {
    for (way, bytes) in ways_to_save(PROGRAM) {
        let path = save(&format!("saved/{way}.in"), bytes);
        assert_eq!(run(&path, &[]), printed("Yes\n"), "{way}");
        let piped = run_with_input(Path::new("-"), &[], File::open(&path).unwrap().into());
        assert_eq!(piped, printed("Yes\n"), "{way}, piped");
        let user = save(&format!("saved/uses-{way}.in"), format!("use \"{way}.in\";"));
        assert_eq!(run(&user, &[]), printed("Yes\n"), "{way}, used");
    }
}

#[test]
fn an_error_keeps_its_line_and_column() {
    for (way, bytes) in ways_to_save(WRONG) {
        let ran = run(&save(&format!("wrong/{way}.in"), bytes), &[]);
        assert!(ran.status == Some(1) && ran.errors.contains(&format!("{way}.in:3:13\n")), "{way}: {ran:?}");
    }
}

#[test]
fn a_file_name_may_have_typographic_quotes_spaces_and_any_script() {
    save("paths/my files (2)/größe 长.in", "x ~ 7;");
    let main = save("paths/my files (2)/MAIN.IN", "use “größe 长.in”;\u{200b} x;");
    assert_eq!(run(&main, &[]), printed("7\n"));
}

#[test]
fn a_pasted_character_is_named() {
    let cases = [
        ("x’ ~ A;", "(U+2019) is a typographic quote", "type `'`"),
        ("use ‘a.in’;", "(U+2018) is a typographic quote", ":1:5"),
        ("x ~ –1;", "(U+2013) is a typographic dash", "type `-`"),
        ("x ˜ A;", "(U+02DC) is a typographic tilde", "type `~`"),
        ("x ~ A；", "(U+FF1B) is a full-width character", "type `;`"),
        ("x ~ \u{1b}[31mA;", "U+001B", "colour code"),
    ];
    for (number, (text, name, advice)) in cases.into_iter().enumerate() {
        let ran = run(&save(&format!("pasted/{number}.in"), text), &[]);
        assert!(ran.status == Some(1) && ran.errors.contains(name) && ran.errors.contains(advice), "{ran:?}");
        assert!(!ran.errors.contains('\u{1b}'));
    }
}

#[test]
fn a_file_without_statements_does_nothing() {
    for (number, bytes) in [&b""[..], b"\xEF\xBB\xBF", b"\xFF\xFE", b"\r\n", b"// x"].into_iter().enumerate()
    {
        assert_eq!(run(&save(&format!("empty/{number}.in"), bytes), &[]), printed(""));
    }
}

#[test]
fn a_binary_file_gets_a_short_refusal() {
    let bytes: Vec<u8> = (0..100_000_u32).map(|n| (n.wrapping_mul(2_654_435_761) >> 24) as u8).collect();
    let ran = run(&save("binary.in", bytes), &[]);
    assert!(ran.status == Some(1) && ran.output.is_empty() && ran.errors.len() < 20_000, "{ran:?}");
}
