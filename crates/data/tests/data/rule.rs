//! The rule of `docs/data.md`, part by part.

use reknit_data::Format::{Csv, Text, Tsv};
use reknit_data::{Delimiter, Settings};

use crate::support::*;

#[test]
fn a_flag_always_wins() {
    let header = |is_there, format| Settings { header: Some(is_there), ..of(format) };
    assert_reads("# x,y\n1,2\n3,4", &header(true, Csv), "[(1,2),(3,4)]", &["left out as the header"]);
    assert_reads("# x y\n1 2\n3 4", &header(true, Text), "[(1,2),(3,4)]", &["left out as the header"]);
    assert_reads("# x\n1\n3", &header(true, Csv), "[1,3]", &["left out as the header"]);
    assert_reads("# x,y\na,b\nc,d", &header(true, Csv), "[('a','b'),('c','d')]", &["left out as the header"]);
    assert_reads("# today\nx,y\n1,2", &header(true, Csv), "[(1,2)]", &["title"]);
    assert_reads("x\ty\na\t1\t2\nb\t3\t4", &header(true, Tsv), "[('a',1,2),('b',3,4)]", &[]);
    assert_reads("a,\nb,c\nd,1\ne,2", &header(false, Csv), "[('a',[]),('b','c'),('d',1),('e',2)]", &["text"]);
    let lines = Settings { delimiter: Some(Delimiter::None), ..of(Text) };
    assert_reads("# a\n\n  b \n'1st\n", &lines, "['# a',[],'  b ',''1st']", &["read as data"]);
    assert_reads("1,'007", &Settings { guard: Some(false), ..of(Csv) }, "[(1,''007')]", &[]);
    let rows = |keeps| Settings { keeps_empty_rows: keeps, ..of(Csv) };
    assert_reads("1,2\n,\n\n3,4", &rows(Some(true)), "[(1,2),([],[]),(3,4)]", &["empty cell"]);
    assert_reads("1,2\n,\n\n3,4", &rows(Some(false)), "[(1,2),(3,4)]", &[]);
    assert_reads("1,2\n,\n\n3,4", &rows(None), "[(1,2),(3,4)]", &["2: rows", "`--empty-rows keep`"]);
}

#[test]
fn the_plain_reading_wins_where_it_is_consistent() {
    for (text, format, term, words) in [
        ("id,ids\n1,10;11\n2,13;14", Csv, "[(1,'10;11'),(2,'13;14')]", "header"),
        ("id,ids\n1,10|11|12\n2,13|14|15", Csv, "[(1,'10|11|12'),(2,'13|14|15')]", "header"),
        ("1,a\tb\n2,c\td", Csv, "[(1,'a\tb'),(2,'c\td')]", "`--delimiter tab` fits too"),
        ("ids\n10;11\n12;13", Csv, "['ids','10;11','12;13']", "`--delimiter ';'` fits too"),
        ("1 2\n3 4", Csv, "['1 2','3 4']", "`--delimiter spaces` fits too"),
        ("Smith, J\nDoe, J", Tsv, "['Smith, J','Doe, J']", "--header"),
        ("Main St, 12\nHigh St, 3", Tsv, "['Main St, 12','High St, 3']", "`--delimiter ','` fits too"),
        ("x\n1,5\n2,5", Tsv, "[1.5,2.5]", "header"),
        ("# made today\n1,2\n3,4", Csv, "[(1,2),(3,4)]", "title"),
        ("1;2,5\n2;4,0", Csv, "[(1,2.5),(2,4.0)]", "`--delimiter ','` fits too"),
    ] {
        assert_reads(text, &of(format), term, &[words]);
    }
    assert_refuses("a;b\n1;2\n3\n4;5\n6;7", &of(Csv), 3, "1 cell");
}

#[test]
fn one_cell_settles_nothing_against_the_rest() {
    for (text, term, words) in [
        ("1,\"1,2\",1.125\n2,3,2.375", "[(1,'1,2',1.125),(2,3,2.375)]", "`1,2` is read as text"),
        ("\"1,2\",1.125\n\"3,4\",2.375", "[('1,2',1.125),('3,4',2.375)]", "--decimal"),
        ("a;b\n1;2,5\n2;3,5\n3;1.5", "[(1,2.5),(2,3.5),(3,'1.5')]", "`1.5` is read as text"),
        ("a,b\n1,\"1,2\"\n2,3", "[(1,1.2),(2,3)]", "alone shows a decimal comma"),
        ("a,b\n1,x;\"y\"\n2,z", "[(1,'x;\"y\"'),(2,'z')]", "header"),
        ("a\nb\nc;d", "['a','b','c;d']", "--header"),
        ("a\n\nc;d", "['a','c;d']", "--header"),
    ] {
        assert_reads(text, &of(Csv), term, &[words]);
    }
    for text in ["1;1,125\n2;2,375\n3;1.5", "1.2;1,125\n1.3;2,375", "1\t1.125\t1,2\n2\t2.375\t3,4"] {
        assert_refuses(text, &of(Csv), 1, "--decimal");
    }
}

#[test]
fn no_row_is_dropped_and_no_cell_changed_on_a_guess() {
    assert_refuses("size\nS\n\nM\n38\n40\n42", &of(Csv), 4, "`--skip 0`");
    for (text, term, words) in [
        ("size\nS\nM\n38\n40\n42", "['S','M',38,40,42]", "`--skip 2`"),
        ("Ann\nBob\nCy\n7", "['Ann','Bob','Cy',7]", "--header"),
        ("name,score\nAnn,absent\nBob,3\nCy,4", "[('Ann','absent'),('Bob',3),('Cy',4)]", "`--skip 2`"),
        ("% done,5\nleft,3", "[('% done',5),('left',3)]", ""),
        ("# 1 hit,a\nother,b", "[('# 1 hit','a'),('other','b')]", "--header"),
        ("x\n1.5\n\"\"\n3.5", "[1.5,[],3.5]", "empty cell"),
        (
            "a;b\n192.168.100.200;0,5\n10.100.100.100;1,5",
            "[('192.168.100.200',0.5),('10.100.100.100',1.5)]",
            "header",
        ),
        ("1,555 123 456", "[(1,555123456)]", "`--text-columns 2`"),
        ("\"'90s music\",\"  a \",\" \"", "[(''90s music','  a ',' ')]", "--header"),
        ("'tis,1\nso,2", "[(''tis',1),('so',2)]", ""),
        ("1,'90s", "[(1,'90s')]", "`--guard NAME=no`"),
    ] {
        assert_reads(text, &of(Csv), term, &Vec::from_iter(Some(words).filter(|words| !words.is_empty())));
    }
}

#[test]
fn a_first_row_that_may_be_a_header_gets_a_note() {
    for text in [
        "0,1\n5,7\n6,8",
        "0\n1.5\n2.5",
        "land,2015,2020\nPeru,1,2",
        "dose,10,20\nAnn,1.5,2.5",
        "1,x\n2,3\n4,5",
        ",5,7\na,1,2",
    ] {
        let (_, notes) = read(text, &of(Csv)).unwrap();
        assert!(notes.contains("is read as data, but may be a header / `--header yes`"), "{text:?}: {notes}");
    }
    assert_reads("Ann,2015\nBob,2020", &of(Csv), "[('Ann',2015),('Bob',2020)]", &[]);
}

#[test]
fn cells_are_those_that_the_csv_crate_writes() {
    const SCRAPS: [&str; 8] = ["x", "é", " ", "\\", "\"", ",", "\n", ";"];
    let mut rng = reknit_core::Rng::new(1);
    let settings = Settings { header: Some(false), ..of(Csv) };
    for _ in 0..1000 {
        let mut cell = || (0..rng.below(5)).map(|_| SCRAPS[rng.below(8) as usize]).collect::<String>() + "x";
        let rows = [(); 3].map(|()| [cell(), cell()]);
        let mut writer =
            csv::WriterBuilder::new().quote_style(csv::QuoteStyle::Always).from_writer(Vec::new());
        rows.iter().for_each(|row| writer.write_record(row).unwrap());
        let term = format!("[{}]", rows.map(|[a, b]| format!("('{a}','{b}')")).join(","));
        assert_eq!(read(writer.into_inner().unwrap(), &settings).unwrap().0, term);
    }
}

#[test]
fn a_point_that_may_follow_thousands_gets_a_note() {
    assert_reads("a\t1.200\nb\t3", &of(Tsv), "[('a',1.2),('b',3)]", &["`--decimal comma`"]);
    assert_reads("a\t1.200\nb\t3\nc\t0.5", &of(Tsv), "[('a',1.2),('b',3),('c',0.5)]", &[]);
}

#[test]
fn a_title_may_be_filled_up_with_empty_cells() {
    assert_reads("Report\n\"\"\nx\n1\n2", &of(Csv), "[1,2]", &["title"]);
    assert_reads("Report,March,,\na,b,c,d\n1,2,3,4", &of(Csv), "[(1,2,3,4)]", &["title"]);
}

#[test]
fn any_text_gives_a_term_or_an_error_with_its_line() {
    const SCRAPS: [&str; 20] = [
        "a", "é", "1", "0", "2020", "234", ".", ",", ";", "\t", " ", "\n", "\n", "\r", "\"", "\"\"", "'",
        "# ", "\\", "sep=",
    ];
    let mut rng = reknit_core::Rng::new(1);
    for _ in 0..20_000 {
        let text: String = (0..rng.below(24)).map(|_| SCRAPS[rng.below(20) as usize]).collect();
        let settings = Settings {
            delimiter: [None, None, Some(Delimiter::Spaces), Some(Delimiter::None)][rng.below(4) as usize],
            header: [None, Some(true), Some(false)][rng.below(3) as usize],
            keeps_empty_rows: [None, Some(true)][rng.below(2) as usize],
            ..of([Csv, Tsv, Text][rng.below(3) as usize])
        };
        assert!(!read(&text, &settings).is_err_and(|error| error.starts_with("0: ")), "{text:?}");
    }
}
