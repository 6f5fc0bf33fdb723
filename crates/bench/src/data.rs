//! Tables that `--input` loads, against the `csv` crate alone.

use std::fmt::Write;
use std::path::Path;

use crate::peers::Numbers;

const NAMES: [&str; 8] = ["Oslo", "Lima", "Cairo", "Paris", "Quito", "Hanoi", "Berlin", "Zürich"];

/// A table of four columns, whose first counts its rows down to 1.
pub struct Table {
    pub name: &'static str,
    pub rows: i64,
    /// Whether the second column has words, and not integers.
    has_words: bool,
}

pub static TABLES: [Table; 3] = [
    Table { name: "csv-numbers", rows: 1_000_000, has_words: false },
    Table { name: "csv-mixed", rows: 1_000_000, has_words: true },
    Table { name: "csv-mixed", rows: 10_000_000, has_words: true },
];

impl Table {
    pub fn title(&self) -> String {
        format!("{}-{}", self.name, self.rows)
    }

    pub fn text(&self, rows: i64) -> String {
        let (mut text, mut numbers) = ("id,place,count,price\n".to_owned(), Numbers::default());
        for id in (1..=rows).rev() {
            let [place, count, cents] = [(); 3].map(|()| numbers.draw() % 100_000);
            let place = if self.has_words {
                NAMES[place as usize % NAMES.len()].to_owned()
            } else {
                place.to_string()
            };
            writeln!(text, "{id},{place},{count},{}.{:02}", cents / 100, cents % 100)
                .expect("a string takes all");
        }
        text
    }
}

/// The number of rows. It is the crate's fastest way: no cell is parsed, checked or kept.
pub fn peer(path: &Path) -> csv::Result<u64> {
    let (mut reader, mut record, mut rows) = (csv::Reader::from_path(path)?, csv::ByteRecord::new(), 0);
    while reader.read_byte_record(&mut record)? {
        rows += 1;
    }
    Ok(rows)
}

#[test]
fn the_peer_reads_each_table_to_its_end() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for table in &TABLES {
        std::fs::write(&file, table.text(30)).unwrap();
        assert_eq!(peer(file.path()).unwrap(), 30);
    }
}
