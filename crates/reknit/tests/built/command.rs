//! The flags of `reknit build`, and what it refuses.

use std::fs;
use std::io::Read;
use std::process::Stdio;

use crate::support::*;

const COUNT: &str = "const N = 3;
    down(r) >< (int n) | n == 0 => r ~ [] | _ => r ~ n:w, down(w) ~ n - 1;
    r << down(N); r;";

#[track_caller]
fn fails(ran: Ran, status: i32, words: &str) {
    assert!(ran.status == Some(status) && ran.err.contains(words), "not {status}, `{words}`: {ran:?}");
}

#[test]
fn an_executable_has_its_constants_and_minds_its_output() {
    let Some(shop) = Shop::open() else { return };
    let file = shop.write("count.in", COUNT);
    shop.run(shop.command(BINARY, "build -d N=200000 -o count").arg(&file).env("CC", "cc -O0")).output();
    assert!(shop.run(&mut shop.command(shop.path("count"), "")).output().starts_with("[200000,199999,"));

    let mut child = shop.command(shop.path("count"), "").stdout(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(0), "a closed pipe is no error");
    if let Ok(full) = fs::File::create("/dev/full") {
        let ran = shop.command(shop.path("count"), "").stdout(full).output().unwrap();
        assert!(
            ran.status.code() == Some(1) && ran.stderr.starts_with(b"error: cannot write the output"),
            "{ran:?}"
        );
    }
}

#[test]
fn the_seed_and_the_limit_on_memory_are_built_in() {
    let Some(shop) = Shop::open() else { return };
    let file = shop.write(
        "grow.in",
        "dice(r) >< (int n) | n == 0 => r ~ [] | _ => r ~ rand(4000000000000000000):w, dice(w) ~ n - 1;
         grow(wall) >< Z => grow(Brick(wall, 1)) ~ Z;
         r << dice(5); r; grow(Z) ~ Z;",
    );
    let (built, run) = (
        shop.build_and_run(&file, "--seed 7 --max-memory 8M", "-O0"),
        shop.reknit("run -t 1 --seed 7 --max-memory 8M", &file),
    );
    assert_eq!((&built.out, built.out.split(',').count()), (&run.out, 5));
    fails(built, 3, "error: out of memory");
}

#[cfg(unix)]
#[test]
fn the_compiler_may_have_a_launcher_arguments_and_spaces_in_its_path() {
    use std::os::unix::fs::PermissionsExt;

    let Some(shop) = Shop::open() else { return };
    let (file, script) = (shop.write("one.in", "a ~ 1; a;"), shop.write("my cc", "#!/bin/sh\necho \"$@\"\n"));
    fs::set_permissions(&script, fs::Permissions::from_mode(0o755)).unwrap();
    let with = |compiler: &str| {
        shop.run(shop.command(BINARY, "build -o one").arg(&file).env("CC", compiler)).output()
    };
    let script = script.to_str().unwrap();
    assert!(with(script).starts_with("-O2 -x c"));
    assert!(with(&format!("env '{script}' cc -w")).starts_with("cc -w -O2 -x c"));
    assert!(with(&format!("'{script}' -Os")).starts_with("-Os -x c"));
}

#[test]
fn a_missing_or_failing_compiler_is_named() {
    let Some(shop) = Shop::open() else { return };
    let file = shop.write("count.in", COUNT);
    let with =
        |compiler: &str| shop.run(shop.command(BINARY, "build -o count").arg(&file).env("CC", compiler));
    fails(with("no-such-compiler"), 1, "install one");
    fails(with("false"), 1, "`false` did not make count");
    assert!(!shop.path("count").exists());
}

#[test]
fn nothing_is_overwritten_by_mistake() {
    let Some(shop) = Shop::open() else { return };
    let file = shop.write("count.in", COUNT);
    fails(shop.reknit("build -o count.in", &file), 2, "is part of the program");
    shop.write("mine.h", "int mine;");
    fails(shop.reknit("build --entry down -o mine.c", &file), 2, "mine.h was not written by");
    shop.write("old.c", "old");
    fails(shop.reknit("build -o old.c", &shop.write("wrong.in", "f(r) >< Z => r ~ x;")), 1, "wrong.in:1");
    let texts = ["count.in", "mine.h", "old.c"].map(|name| fs::read_to_string(shop.path(name)).unwrap());
    assert_eq!(texts, [COUNT, "int mine;", "old"]);
}

#[test]
fn an_entry_must_be_one_agent_with_rules() {
    let Some(shop) = Shop::open() else { return };
    let file = shop.write("two.in", "f(r) >< Z => r ~ Z; f(r, s) >< Z => r ~ s;");
    fails(shop.reknit("build --entry g -o lib.c", &file), 2, "no agent `g` has rules");
    fails(shop.reknit("build --entry f -o lib.c", &file), 2, "`f/1` or `f/2`");
    fails(shop.reknit("build --entry f/1 -o lib", &file), 2, "-o sort.c");
    // The second time, the header is its own.
    (0..2).for_each(|_| _ = shop.reknit("build --entry f/2 -o 9-lives.c", &file).output());
    assert!(
        fs::read_to_string(shop.path("9-lives.h"))
            .unwrap()
            .contains("net_9_lives_call(net_9_lives_heap *heap")
    );
}
