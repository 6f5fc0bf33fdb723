//! The files under `tests/samples`, read with no flag.

use std::path::Path;

use reknit_data::Format;

use crate::support::*;

/// Each file of the folder must be named.
fn assert_folder(folder: &str, expected: &[(&str, &str)]) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples").join(folder);
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let is_named = |names: &str| names.split(' ').any(|name| path.ends_with(name));
        let (_, term) =
            expected.iter().find(|(names, _)| is_named(names)).unwrap_or_else(|| panic!("{path:?}"));
        let found = read(std::fs::read(&path).unwrap(), &of(Format::of_path(&path).unwrap()));
        assert_eq!(found.as_ref().map(|(term, _)| &**term), Ok(*term), "{path:?}: {found:?}");
    }
}

/// Written by pandas 3.1, numpy 2.4 and scipy 1.17.
#[test]
fn python() {
    assert_folder(
        "python",
        &[
            (
                "pandas.csv pandas.tsv pandas_european.csv pandas_quoted.csv",
                "[('Smith, J',1,1.125),('say \"hi\"',2,[]),('a;b',3,0.5)]",
            ),
            ("pandas_index.csv", "[(0,'Smith, J',1,1.125),(1,'say \"hi\"',2,[]),(2,'a;b',3,0.5)]"),
            (
                "pandas.jsonl",
                "[Object([('name','Smith, J'),('n',1),('x',1.125)]),Object([('name','say \"hi\"'),('n',2),('x',None)]),\
             Object([('name','a;b'),('n',3),('x',0.5)])]",
            ),
            ("pandas_series.csv", "[1.125,[],0.5]"),
            ("pandas_texts.csv", "[(0,''90s music'),(1,'  a ')]"),
            ("pandas_empty_row.csv", "[(1.0,2.0),(3.0,4.0)]"),
            ("pandas_numbered.csv", "[(0,1.5,2.0),(1,3.0,[])]"),
            ("numpy.csv numpy.txt numpy_padded.txt", "[(1.5,2.0),(3.0,nan)]"),
            ("scipy_unsigned.mtx", "(1,2,[(0,0,7),(0,1,8)])"),
            ("scipy_symmetric.mtx", "(2,2,[(1,0,1.5),(0,1,1.5),(1,1,2.0)])"),
        ],
    );
}

/// In the forms that R documents for `write.csv`, `write.csv2` and `write.table`.
#[test]
fn r() {
    assert_folder(
        "r",
        &[
            (
                "write_csv.csv write_csv2.csv write_table.txt write_table_unquoted.tsv",
                "[(1,'Smith, J',1.125),(2,'say \"hi\"','NA'),(3,'c',0.5)]",
            ),
            ("write_csv_years.csv write_table_years.csv", "[('a',1,2),('b',3,4)]"),
        ],
    );
}

/// Written by `--output` at commit 5652db6. Users have such files, so these are never written again.
#[test]
fn released() {
    assert_folder(
        "released",
        &[
            (
                "table.csv table.tsv table.txt table_bars.csv table_comma.csv table_named.csv table_spaces.txt",
                "[([],1,'90s music',1.234,[]),('a, b',-2,'=1+1',2.5,'x'),('007',3,' a ',1e21,''tis'),([],4,'x;\"y\"',0.5,[])]",
            ),
            ("marked.csv marked.tsv marked.txt", "[('name','age'),('MARCH1',3)]"),
            ("column.csv column.tsv column.txt column_comma.csv", "[[],'a b',2.5,'1,2']"),
            ("numbers_comma.csv", "[(1,2.5),(2,4.0)]"),
            ("values.json values.jsonl", "[Object([('name','Ann'),('marks',[90,7])]),None,1.0]"),
            ("matrix.mtx", "(2,3,[(1,2,7.5)])"),
        ],
    );
}
