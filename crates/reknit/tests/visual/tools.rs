//! Finding the other programs that some tests need.

use std::io::Write;
use std::path::PathBuf;
use std::{env, io};

/// The first of these programs on the path. Without one, the test says that it is skipped, or under
/// `REKNIT_REQUIRE_TOOLS` fails.
pub fn tool(names: &[&str], test: &str) -> Option<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_default();
    let mut candidates =
        names.iter().flat_map(|name| env::split_paths(&path).map(move |folder| folder.join(name)));
    let found = candidates.find(|candidate| candidate.is_file());
    if found.is_none() {
        // The harness hides what `eprintln!` says in a test that passes.
        io::stderr()
            .write_all(format!("SKIPPED {test}: `{}` is not installed\n", names[0]).as_bytes())
            .unwrap();
    }
    assert!(found.is_some() || env::var_os("REKNIT_REQUIRE_TOOLS").is_none(), "{test} needs `{}`", names[0]);
    found
}
