//! The pictures and the output in docs/pictures.md are what its commands make today.
//! `REKNIT_UPDATE_PICTURES=1` makes the pictures again.

use std::{env, fs};

use crate::support::*;

#[test]
fn the_pictures_and_the_output_are_current() {
    let page = fs::read_to_string(root().join("docs/pictures.md")).unwrap();
    let scratch = tempfile::tempdir().unwrap();
    let mut made = Vec::new();
    for exchange in page.split("\n$ reknit ").skip(1) {
        let (command, shown) =
            exchange.split("```").next().unwrap().split_once('\n').unwrap_or((exchange, ""));
        let mut words: Vec<&str> = command.split(' ').map(|word| word.trim_matches('\'')).collect();
        let output = words.iter().position(|&word| word == "-o").map(|flag| (flag + 1, words[flag + 1]));
        let copy = scratch.path().join(output.map_or("", |(_, path)| path.trim_start_matches("docs/img/")));
        if let Some((index, _)) = output {
            words[index] = copy.to_str().unwrap();
        }
        let ran = reknit_in(&root(), &words);
        assert_eq!((ran.status, ran.out.trim_end()), (0, shown.trim_end()), "{command}: {}", ran.err);
        if let Some((_, path)) = output.filter(|(_, path)| path.starts_with("docs/img/")) {
            if env::var_os("REKNIT_UPDATE_PICTURES").is_some() {
                fs::copy(&copy, root().join(path)).unwrap();
            }
            let is_current = fs::read(root().join(path)).ok() == Some(fs::read(&copy).unwrap());
            assert!(is_current, "{path} is out of date: run this test with REKNIT_UPDATE_PICTURES=1");
            made.push(path.to_owned());
        }
    }
    let shown =
        page.split("](img/").skip(1).map(|rest| format!("docs/img/{}", rest.split(')').next().unwrap()));
    assert_eq!(shown.filter(|path| path.ends_with(".svg")).collect::<Vec<_>>(), made);
}
