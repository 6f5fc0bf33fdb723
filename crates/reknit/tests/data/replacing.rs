//! Writing a file loses nothing else: no log, no program, no link and no owner.

use std::fs;
use std::os::unix::fs::{MetadataExt, chown, symlink};
use std::process::Command;

use crate::Home;
use crate::support::*;

/// `$0` is the command.
fn shell(home: &Home, script: &str) -> Ran {
    feed(Command::new("sh").args(["-c", script, BINARY]).current_dir(&home.0), "")
}

#[test]
fn a_descriptor_is_added_to() {
    for (output, log) in [
        ("/dev/stdout >> log", "old\n[1]\n1\n"),
        ("/dev/stdout > log", "[1]\n1\n"),
        ("log >> log", "old\n[1]\n1\n"),
        ("/dev/stderr 2>> log", "old\n1\n"),
        ("/dev/fd/3 3>> log", "old\n1\n"),
    ] {
        let home = Home::new("x ~ [1]; x;", &[("log", "old\n")]);
        shell(&home, &format!("\"$0\" run main.in --output x={output}")).output();
        assert_eq!(home.read("log"), log, "{output}");
    }
    let program = r#"use io; w << io.print("a", io.World), _, _ << io.writeFile("/dev/stdout", "b", w);"#;
    let home = Home::new(program, &[("log", "old\n")]);
    shell(&home, "\"$0\" run main.in >> log").output();
    assert_eq!(home.read("log").replace('\n', ""), "oldab");
}

#[test]
fn no_name_of_a_source_or_of_another_output_is_written() {
    let program = "use \"part.in\"; x ~ [1];";
    let home = Home::new(program, &[("part.in", "// A module.\n"), ("old.csv", "old")]);
    let path = |name: &str| home.0.path().join(name);
    for (file, link) in
        [("main.in", "hard.csv"), ("main.in", "hard.svg"), ("main.in", "hard.c"), ("old.csv", "same.csv")]
    {
        fs::hard_link(path(file), path(link)).unwrap();
    }
    symlink("part.in", path("soft.csv")).unwrap();
    symlink("new.csv", path("later.csv")).unwrap();
    for (arguments, words) in [
        ("run main.in --output x=hard.csv", "part of the program"),
        ("run main.in --output x=soft.csv", "part of the program"),
        ("run - --output x=hard.csv < main.in", "the program itself"),
        ("run main.in --output x=old.csv --output x=same.csv", "two outputs"),
        ("run main.in --output x=new.csv --output x=later.csv", "two outputs"),
        ("draw main.in -o hard.svg", "the program itself"),
        ("build main.in -o hard.c", "part of the program"),
    ] {
        shell(&home, &format!("\"$0\" {arguments}")).fails(2, words);
    }
    assert_eq!(
        ["main.in", "part.in", "old.csv"].map(|name| home.read(name)),
        [program, "// A module.\n", "old"]
    );
}

#[test]
fn a_closed_pipe_does_not_keep_the_files_from_being_written() {
    let home = Home::new(r#"use io; _ << io.eprint("a", io.World), x ~ [1];"#, &[]);
    let closed = || std::io::pipe().unwrap().1;
    assert!(home.command("--output x=a.csv").stderr(closed()).status().unwrap().success());
    assert!(
        home.command("--output x=- --output x=b.csv").stdout(closed()).output().unwrap().status.success()
    );
    assert_eq!([home.read("a.csv"), home.read("b.csv")], ["1\n"; 2]);
}

#[test]
fn each_command_keeps_the_links_and_the_owner_of_a_file() {
    let program = r#"use io; f(r) >< Z => r ~ Z; x ~ [1], _, _ << io.writeFile("a.txt", "b", io.World);"#;
    let old = "f(r)><S(x)=>r~S(x);                                                  \n";
    for (arguments, name) in [
        ("run main.in --output x=a.csv", "a.csv"),
        ("run main.in", "a.txt"),
        ("fmt a.in", "a.in"),
        ("annotate a.in --write", "a.in"),
        ("draw main.in -o a.svg", "a.svg"),
        ("build main.in -o a.c", "a.c"),
    ] {
        let written = [false, true].map(|is_linked| {
            let home = Home::new(program, &[(name, old)]);
            let path = home.0.path().join(name);
            // Only root can give a file away. For others, the owner is their own.
            let _ = chown(&path, Some(4321), Some(4321));
            if is_linked {
                fs::hard_link(&path, home.0.path().join("link")).unwrap();
            }
            let state = || fs::metadata(&path).map(|file| (file.uid(), file.gid(), file.nlink())).unwrap();
            let before = state();
            shell(&home, &format!("\"$0\" {arguments}")).output();
            assert_eq!(state(), before, "{arguments}");
            assert!(home.names().iter().all(|name| !name.starts_with('.')), "{arguments}");
            home.read(if is_linked { "link" } else { name })
        });
        assert!(written[0] != old && written[0] == written[1], "{arguments}: {written:?}");
    }
}
