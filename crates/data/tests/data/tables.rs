//! Tables as people save them.

use reknit_data::Format::{Csv, Text, Tsv};
use reknit_data::{Decimal, Delimiter, Settings};
use reknit_syntax::Encoding;

use crate::support::*;

const CLEAN: &str = "id,name,weight\n1,Ann,2.5\n2,Zoë B,1234.75\n3,Cy,-0.125\n";
const ROWS: &str = "[(1,'Ann',2.5),(2,'Zoë B',1234.75),(3,'Cy',-0.125)]";

#[test]
fn each_way_to_save_a_table_gives_the_same_term() {
    let european = CLEAN.replace(',', ";").replace('.', ",");
    let quoted: String = CLEAN.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\",\""))).collect();
    let shapes = [
        CLEAN.to_owned(),
        CLEAN.trim_end().to_owned(),
        CLEAN.replace(',', ";"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " | "),
        CLEAN.replace(',', ", "),
        CLEAN.replace('\n', ",\n"),
        CLEAN.replace("5\n", "5,\n"),
        CLEAN.lines().map(|line| format!(",{line},,\n")).collect(),
        CLEAN.replace("\n2", "\n\n,,\n  \n2") + ",,\n\n\x1a",
        CLEAN.replace("1234.75", "\"1,234.75\"").replace("2.5", "25e-1").replace('-', "−"),
        CLEAN.replace("2.5", "\"2,5\"").replace("1234.75", "\"1234,75\"").replace("-0.125", "\"-0,125\""),
        european.replace("Ann", "\"Ann\""),
        format!("Weights\n{CLEAN}"),
        format!("Weights, March\n\n{CLEAN}"),
        format!("Weights,,\n,,\n{CLEAN}"),
        format!("Weights,,\n{CLEAN}"),
        format!("Report 7, of 3, in all\nRows,3,\nBy: Ann\n\n{CLEAN}"),
        format!("# made by a scale, v2, today\n# 3 rows\n{CLEAN}"),
        format!("sep=;\n{european}"),
        format!("Weights, March\n{european}"),
        european.replace("1234", "1.234"),
        european.replace("1234", "1\u{a0}234"),
        european.replace(';', "\t"),
        quoted.replace("\",\"", "\" , \""),
        quoted,
        european,
    ];
    let wide = |big_endian| Encoding::Wide { unit: 2, big_endian };
    for shape in shapes {
        for end in ["\n", "\r\n", "\r"] {
            let text = shape.replace('\n', end);
            let marked = format!("\u{feff}{text}");
            let saved = [
                text.clone().into(),
                marked.clone().into(),
                wide(false).encode(&marked),
                wide(true).encode(&text),
            ];
            for (bytes, format) in
                saved.iter().flat_map(|bytes| [Csv, Tsv, Text].map(|format| (bytes, format)))
            {
                let (term, notes) =
                    read(bytes, &of(format)).unwrap_or_else(|error| panic!("{text:?}: {error}"));
                assert_eq!(term, ROWS, "{format:?} {text:?}: {notes}");
                assert!(
                    notes.contains("left out as the header") && !notes.contains("column"),
                    "{text:?}: {notes}"
                );
            }
        }
    }
}

#[test]
fn a_legacy_code_page_is_read_with_a_note_and_broken_text_is_refused() {
    let (term, notes) = read(Encoding::Legacy.encode(CLEAN), &of(Csv)).unwrap();
    assert!(term == ROWS && notes.contains("3: this is not UTF-8"), "{notes}");
    assert_refuses([CLEAN.as_bytes(), b"4,\xe9,1.5\n"].concat(), &of(Csv), 5, "no text");
    assert_refuses("a,b\n1,\0", &of(Csv), 2, "no text");
    assert_refuses(b"PK\x03\x04", &of(Csv), 0, "save it as CSV");
}

#[test]
fn cells_are_integers_floats_or_text() {
    for (text, term) in [
        ("", "[]"),
        ("3\n1\n\n2", "[3,1,2]"),
        (
            "+1,-0,4611686018427387903,-4611686018427387904",
            "[(1,0,4611686018427387903,-4611686018427387904)]",
        ),
        (
            "1.,.5,-0.0,1E3,0.1234567890123456789,NaN,-inf",
            "[(1.0,0.5,-0.0,1000.0,0.12345678901234568,nan,-inf)]",
        ),
        (
            "1,1.2.3,192.168.100.200,2024-01-02,Nan,.,1e",
            "[(1,'1.2.3','192.168.100.200','2024-01-02','Nan','.','1e')]",
        ),
        ("1,'007,\"=\"\"08\"\"\",'tis,' a ", "[(1,'007','08',''tis',' a ')]"),
        (
            "1,\"a,\"\"b\"\"\r\nc\",5\" nail,\"Hi\" she said\r\n",
            "[(1,'a,\"b\"\nc','5\" nail','\"Hi\" she said')]",
        ),
        ("1,,3", "[(1,[],3)]"),
    ] {
        assert_reads(text, &of(Csv), term, &[]);
    }
}

#[test]
fn plain_floats_are_rounded_as_rust_rounds_them() {
    let mut rng = reknit_core::Rng::new(1);
    let mut digits = |most: i64| (0..=rng.below(most)).map(|_| rng.below(10).to_string()).collect::<String>();
    let cells: Vec<String> = (0..5000).map(|_| format!("1{}.{}", digits(9), digits(12))).collect();
    let floats: Vec<String> =
        cells.iter().map(|cell| format!("{:?}", cell.parse::<f64>().unwrap())).collect();
    assert_reads(&cells.join("\n"), &of(Csv), &format!("[{}]", floats.join(",")), &[]);
}

/// An empty first column keeps each row from the short cut, so that it is split first.
#[test]
fn the_short_cut_reads_what_the_long_way_reads() {
    const SCRAPS: [&str; 16] =
        ["0", "12", "12", "-", ".", ".5", "e", "e-3", "x", "é", " ", "'", "inf", "\"", ",", "\n"];
    let (mut rng, mut tables) = (reknit_core::Rng::new(1), 0);
    let settings =
        Settings { delimiter: Some(Delimiter::Byte(b',')), header: Some(true), skip: Some(0), ..of(Csv) };
    for _ in 0..1000 {
        let mut cell = || {
            let text: String = (0..rng.below(4)).map(|_| SCRAPS[rng.below(16) as usize]).collect();
            if text.contains(['"', ',', '\n']) || rng.below(4) == 0 {
                format!("\"{}\"", text.replace('"', "\"\""))
            } else {
                text
            }
        };
        let rows: Vec<String> = (0..3).map(|_| format!("{},{}\n", cell(), cell())).collect();
        let [plain, shifted] = ["", ","].map(|margin| {
            let text = format!("{margin}a,b\n{margin}{}", rows.join(margin));
            read(text, &settings).map(|(term, _)| term)
        });
        assert_eq!(plain, shifted, "{rows:?}");
        tables += usize::from(plain.is_ok());
    }
    assert!(tables > 900);
}

#[test]
fn text_has_columns_or_lines() {
    for (text, term) in [
        ("  1   2.5\n10\t 3.0 \n", "[(1,2.5),(10,3.0)]"),
        ("1 2,5\n2 3,5\n", "[(1,2.5),(2,3.5)]"),
        ("\"New York\" 8\nOslo 1\n", "[('New York',8),('Oslo',1)]"),
        ("Room 5\t3\nRoom 6\t4\n", "[('Room 5',3),('Room 6',4)]"),
        ("apple\npear\n", "['apple','pear']"),
        (
            "Well, then\nno more of it\n\"Hi,\" she said\n",
            "['Well, then','no more of it','\"Hi,\" she said']",
        ),
    ] {
        assert_reads(text, &of(Text), term, &[]);
    }
    assert_reads("# Nodes: 2 Edges: 1\n# from to\n0 1\n", &of(Text), "[(0,1)]", &["title"]);
    assert_reads(
        "x y\nm kg\n1 2\n3 4\n5 6\n",
        &of(Text),
        "[('m','kg'),(1,2),(3,4),(5,6)]",
        &["1: `x y` is left out as the header", "may be a second row of the header / `--skip 2`"],
    );
    let verbatim = Settings { delimiter: Some(Delimiter::None), ..of(Text) };
    assert_reads("\"a, b\n\"c\"\n", &verbatim, "['\"a, b','\"c\"']", &[]);
}

#[test]
fn a_guess_gets_a_note() {
    for (text, term, words) in [
        ("name,city\nAnn,Oslo\n", "[('name','city'),('Ann','Oslo')]", "`--header yes`"),
        (
            "1,2\n3,n/a\n5,6\n",
            "[(1,2),(3,'n/a'),(5,6)]",
            "2: column 2 has numbers, but `n/a` is read as text",
        ),
        ("Ann,n/a\nBob,3\n", "[('Ann','n/a'),('Bob',3)]", "1: column 2 has numbers"),
        ("weight\nabout 2\n3\n4\n", "['about 2',3,4]", "2: column 1 has numbers"),
        ("1,2\n3,\n", "[(1,2),(3,[])]", "an empty cell"),
        (
            "10001\n02134\n",
            "[10001,2134]",
            "2: `02134` is read as a number, without its leading zeros / `--text-columns 1`",
        ),
        (
            "Ann,1\nBob,2\nTotal,3\n",
            "[('Ann',1),('Bob',2),('Total',3)]",
            "3: this last row looks like totals",
        ),
        ("1,234\n5,678\n", "[(1,234),(5,678)]", "`--decimal point` for thousands"),
        (",weight\n0,2.5\n", "[(0,2.5)]", "header"),
    ] {
        assert_reads(text, &of(Csv), term, &[words]);
    }
}

#[test]
fn what_is_ambiguous_names_the_flag_that_settles_it() {
    let decimal = |decimal| Settings { decimal: Some(decimal), ..of(Csv) };
    let header = |header| Settings { header: Some(header), ..of(Csv) };
    let skip = |lines| Settings { skip: Some(lines), ..of(Csv) };
    for (text, line, flag, settings, term) in [
        ("1;1,234", 1, "--decimal point", decimal(Decimal::Point), "[(1,1234)]"),
        ("1;1,234", 1, "--decimal comma", decimal(Decimal::Comma), "[(1,1.234)]"),
        ("1;1.234", 1, "--decimal comma", decimal(Decimal::Comma), "[(1,1234)]"),
        ("1,1.234\n2,\"1,234\"", 2, "--decimal point", decimal(Decimal::Point), "[(1,1.234),(2,1234)]"),
        ("1;2.5\n2;2,5", 2, "--decimal point", decimal(Decimal::Point), "[(1,2.5),(2,'2,5')]"),
        ("weight\n2,5\n4,0", 2, "--decimal comma", decimal(Decimal::Comma), "[2.5,4.0]"),
        ("count\n1,234\n5,678", 2, "--decimal point", decimal(Decimal::Point), "[1234,5678]"),
        ("2,5\n4", 2, "--decimal comma", decimal(Decimal::Comma), "[2.5,4]"),
        ("12\n1,234", 2, "--decimal point", decimal(Decimal::Point), "[12,1234]"),
        ("id,7\n1,2\n3,4", 1, "--header yes", header(true), "[(1,2),(3,4)]"),
        ("land,2020,2021\nPeru,1,2", 1, "--header no", header(false), "[('land',2020,2021),('Peru',1,2)]"),
        ("name,weight\n,kg\nAnn,2\nBob,3", 2, "--skip 2", skip(2), "[('Ann',2),('Bob',3)]"),
        ("Rows,2\n\nname,weight\nAnn,2\nBob,3", 3, "--skip 2", skip(2), "[('Ann',2),('Bob',3)]"),
        (
            "1,4611686018427387904",
            1,
            "--text-columns",
            Settings { text_columns: vec![1], ..of(Csv) },
            "[(1,'4611686018427387904')]",
        ),
    ] {
        assert_refuses(text, &of(Csv), line, flag);
        assert_eq!(read(text, &settings).map(|(term, _)| term).as_deref(), Ok(term), "{text:?}");
    }
}

#[test]
fn what_lies_past_the_sample_counts_too() {
    let last =
        |text: String| read(text, &of(Csv)).unwrap().0.rsplit("),(").take(2).collect::<Vec<_>>().join(" ");
    assert_eq!(last("1;1.234\n".repeat(5000) + "2;0,5\n3;1,5"), "3,1.5)] 2,0.5");
    assert_refuses("1;1.234\n".repeat(5000) + "2;0,5", &of(Csv), 1, "`--decimal point`");
    assert_eq!(last("1,2,\n".repeat(5000) + "3,4,x"), "3,4,'x')] 1,2,[]");
    assert_refuses(
        "1,\"a\nb\"\r\n".repeat(5000) + "3",
        &of(Csv),
        10_001,
        "this row has 1 cell, but line 1 has 2",
    );
}

#[test]
fn bad_data_is_refused_with_its_line() {
    for (text, line, words) in [
        ("1,2\n3\n", 2, "this row has 1 cell, but line 1 has 2"),
        ("Title\n\na,b\n1,2\n\n3,4,5\n6,7\n8,9", 6, "this row has 3 cells, but line 3 has 2"),
        ("sep=;\n1;2\r3", 3, "1 cell"),
        ("1,a\n2,\"b\n3,c\n", 2, "never closed"),
        ("1,a\n2,\"b\n3,\"c\"\n", 2, "goes on after its closing quote"),
        ("1,1e999", 1, "too large"),
        (&"1,".repeat(1025), 1, "1025 cells, but a tuple has at most 1024"),
    ] {
        assert_refuses(text, &of(Csv), line, words);
    }
    assert_refuses("1;2\n3,4\n5,6", &of(Csv), 2, "this row has");
    assert_refuses("1 2\n3 4\n5\n6 7", &of(Text), 3, "1 cell");
    assert_refuses("1,2", &Settings { text_columns: vec![2], ..of(Csv) }, 1, "the last is 2");
}
