//! The commands in the manual print what it shows. A line `...` stands for any lines.

use crate::reknit;

fn check(page: &str) {
    let sessions = page.split("```console\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let commands: Vec<&str> = sessions.flat_map(|session| session.split("$ reknit ").skip(1)).collect();
    assert!(commands.len() >= 3);
    for (command, shown) in commands.iter().map(|text| text.split_once('\n').unwrap()) {
        let ran = reknit(&command.split(' ').map(|word| word.trim_matches('\'')).collect::<Vec<_>>(), "");
        let printed = ran.out + &ran.err;
        let mut rest = &*printed;
        for (index, part) in shown.split("...\n").enumerate() {
            let at = rest.find(part).filter(|&at| at == 0 || index > 0);
            rest = &rest[at.unwrap_or_else(|| panic!("reknit {command}\n{printed}")) + part.len()..];
        }
        assert!(rest.is_empty() || shown.ends_with("...\n"), "reknit {command}\n{printed}");
    }
}

#[test]
fn the_page_on_reuse() {
    check(include_str!("../../../../docs/reuse.md"));
}

#[test]
fn the_page_on_proofs() {
    check(include_str!("../../../../docs/in-place.md"));
}
