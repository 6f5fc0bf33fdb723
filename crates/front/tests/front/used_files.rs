//! `use`.

use std::path::{Path, PathBuf};

use reknit_front::compile_file;

use crate::show::show_statements;

/// Writes the files into a folder of this test's own, and returns the first.
pub fn write(test: &str, files: &[(impl AsRef<Path>, impl AsRef<[u8]>)]) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("use").join(test);
    for (name, text) in files {
        let path = folder.join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder.join(&files[0].0)
}

fn meaning(path: &Path) -> String {
    let program = compile_file(path).unwrap();
    show_statements(&program.statements, &program.book.symbols)
}

#[test]
fn a_file_is_found_beside_its_user_and_read_each_time() {
    let files = [
        ("main.in", "use \"lib/a.in\"; use “lib/b.in”; z ~ N;"),
        ("lib/a.in", "use \"b.in\"; a;"),
        ("lib/b.in", "const N = 4; b;"),
    ];
    assert_eq!(meaning(&write("beside", &files)), "print b; print a; print b; $z~4");
}

#[test]
fn the_working_directory_comes_first() {
    // Cargo runs tests beside the manifest, which is no program.
    let main = write("order", &[("main.in", "use \"Cargo.toml\";"), ("Cargo.toml", "a;")]);
    assert!(compile_file(&main).unwrap_err().contains("--> Cargo.toml:"));
}

#[test]
fn exit_in_a_used_file_ends_the_program() {
    assert_eq!(
        meaning(&write("exit", &[("main.in", "use \"a.in\"; ("), ("a.in", "a; exit; b;")])),
        "print a; Exit"
    );
}

#[test]
fn errors_name_the_file_that_has_them() {
    let files =
        [("main.in", "use \"a.in\";\nuse \"none.in\"; use \".\";"), ("a.in", "x ~ ;\nuse \"./main.in\";")];
    let report = compile_file(&write("errors", &files)).unwrap_err();
    for words in [
        "a.in:1:5",
        "`./main.in` uses itself",
        "a.in:2:5",
        "find the file `none.in`",
        "file `.`",
        "main.in:2:5",
    ] {
        assert!(report.contains(words), "{words}\n{report}");
    }
}

#[test]
fn deep_and_exponential_use_is_refused() {
    let chain = |length: usize, times: usize| -> Vec<(String, String)> {
        let text = |n| format!("use \"{}.in\";", n + 1).repeat(if n < length { times } else { 0 });
        (0..=length).map(|n| (format!("{n}.in"), text(n))).collect()
    };
    assert_eq!(meaning(&write("allowed", &chain(99, 1))), "");
    assert!(compile_file(&write("deep", &chain(100, 1))).unwrap_err().contains("more than 100 deep"));
    let report = compile_file(&write("wide", &chain(60, 2))).unwrap_err();
    assert_eq!(report.matches("error: more than 10000 files").count(), 1, "{report}");
}
