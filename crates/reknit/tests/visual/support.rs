use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub use crate::tools::tool;

pub const INSERTION_SORT: &str = "
    I(r, int x) >< [] => r ~ [x];
    I(r, int x) >< (int y):ys | x <= y => r ~ x:y:ys | _ => r ~ y:w, I(w, x) ~ ys;
    IS(r) >< [] => r ~ [];
    IS(r) >< x:xs => IS(I(r, x)) ~ xs;";

pub const FIB: &str =
    "fib(r) >< (int n) | n < 2 => r ~ n | _ => a << fib(n - 1), b << fib(n - 2), r << Add(a, b);";

/// A file name that means something in each format.
pub const AWKWARD_NAME: &str = "<img src=x onerror=f()>&\"\\%#_{$^~é@@films@@,.in";

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

pub fn example(name: &str) -> String {
    fs::read_to_string(root().join("examples").join(name)).unwrap()
}

pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

pub fn reknit_in(folder: &Path, arguments: &[&str]) -> Ran {
    let ran =
        Command::new(env!("CARGO_BIN_EXE_reknit")).args(arguments).current_dir(folder).output().unwrap();
    let [out, err] = [ran.stdout, ran.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Ran { status: ran.status.code().unwrap(), out, err }
}

/// A folder that holds one program.
pub struct Desk {
    pub folder: tempfile::TempDir,
    name: String,
}

impl Desk {
    pub fn new(program: &str) -> Desk {
        Desk::named("p.in", program)
    }

    pub fn named(name: &str, program: &str) -> Desk {
        let desk = Desk { folder: tempfile::tempdir().unwrap(), name: name.to_owned() };
        fs::write(desk.path(name), program).unwrap();
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs `reknit COMMAND PROGRAM FLAGS…`, given as `COMMAND FLAGS…`.
    pub fn run(&self, line: &str) -> Ran {
        let mut arguments: Vec<&str> = line.split(' ').collect();
        arguments.insert(1, &self.name);
        reknit_in(self.folder.path(), &arguments)
    }

    /// The same, for a command that must succeed. Returns what it printed.
    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        let ran = self.run(line);
        assert_eq!(ran.status, 0, "{line}: {}", ran.err);
        ran.out
    }

    #[track_caller]
    pub fn fails(&self, line: &str, status: i32, message: &str) -> Ran {
        let ran = self.run(line);
        assert!(ran.status == status && ran.err.contains(message), "{line}: {}: {}", ran.status, ran.err);
        ran
    }
}

/// Each text of a well-formed SVG file, with its position.
pub fn texts(svg: &str) -> Vec<(String, f64, f64)> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let texts = document.descendants().filter(|node| node.has_tag_name("text")).map(|node| {
        let [x, y] = ["x", "y"].map(|name| node.attribute(name).unwrap().parse().unwrap());
        (node.text().unwrap().to_owned(), x, y)
    });
    texts.collect()
}

pub fn count_text(svg: &str, wanted: &str) -> usize {
    texts(svg).iter().filter(|(text, ..)| text == wanted).count()
}
