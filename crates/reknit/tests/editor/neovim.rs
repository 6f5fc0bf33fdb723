//! A real editor. `neovim.lua` has the steps.

use std::fs;
use std::process::{Command, Stdio};

use crate::tools::tool;

#[test]
fn neovim_shows_mends_finds_renames_and_explains() {
    let Some(neovim) = tool(&["nvim"], "the test with Neovim") else { return };
    let home = tempfile::Builder::new().prefix("é #").tempdir().unwrap();
    fs::write(home.path().join("steps.lua"), include_str!("neovim.lua")).unwrap();
    let ran = Command::new(neovim)
        .args(["--headless", "--clean", "-n", "-c", "luafile steps.lua", "-c", "cquit"])
        .env("REKNIT", env!("CARGO_BIN_EXE_reknit"))
        .envs(["XDG_CACHE_HOME", "XDG_STATE_HOME"].map(|name| (name, home.path())))
        .current_dir(home.path())
        .stdin(Stdio::null())
        .output()
        .unwrap();
    assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
    let library = fs::read_to_string(home.path().join("lib.in")).unwrap();
    assert!(library.starts_with("turn(r, done) >< []"), "{library}");
}
