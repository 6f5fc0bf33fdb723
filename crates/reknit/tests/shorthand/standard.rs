//! The standard modules.

use std::collections::BTreeMap;

use reknit_core::Rng;
use reknit_front::{Member, STANDARD_MODULES};

use crate::support::*;
use crate::{assert_prints, in_project};

#[test]
fn the_manual_has_each_member_and_no_other() {
    let page = std::fs::read_to_string(in_project("docs/modules.md")).unwrap();
    for module in STANDARD_MODULES {
        let section =
            page.split("\n## ").find(|section| section.starts_with(&format!("`{}`", module.name))).unwrap();
        let row = |member: Member| {
            let signature =
                module.text.lines().find_map(|line| line.strip_prefix(member.name)?.strip_prefix(" :: "));
            assert!(signature.is_some() || member.name.starts_with(char::is_uppercase), "{}", member.name);
            let signature =
                signature.map(|own| format!("`{}`", own.trim_end_matches(';').replace('|', "\\|")));
            format!("| `{}` | {} | {} |", member.call, signature.unwrap_or_default(), member.summary)
        };
        let rows: Vec<String> = module.members().map(row).collect();
        assert_eq!(section.lines().filter(|line| line.starts_with("| `")).collect::<Vec<_>>(), rows);
        let stated: Vec<&str> = module.text.lines().filter(|line| line.starts_with("in place ")).collect();
        assert_eq!(
            section.split('`').filter(|code| code.starts_with("in place ")).collect::<Vec<_>>(),
            stated
        );
        // `bits.and` and its like are reserved words without their prefix.
        let names: Vec<&str> = module
            .members()
            .map(|member| member.name)
            .filter(|name| reknit_front::is_agent_name(name))
            .collect();
        assert_prints(&format!("use {} ({});", module.name, names.join(", ")), "");
    }
}

/// Integers come first, as in the module.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Key {
    Int(i64),
    Text(Vec<i64>),
}

impl Key {
    fn text(&self) -> String {
        match self {
            Key::Int(number) => number.to_string(),
            Key::Text(letters) => format!("{letters:?}").replace(' ', ""),
        }
    }
}

/// The black height of a printed tree. It panics unless the tree is balanced.
fn black_height(text: &mut &str, is_below_red: bool) -> usize {
    *text = &text[text.find("map.").unwrap() + 4..];
    if text.starts_with("Empty") {
        return 0;
    }
    let is_red = text.starts_with("Red");
    let [left, right] = [(); 2].map(|()| black_height(text, is_red));
    assert!(left == right && !(is_red && is_below_red));
    left + usize::from(!is_red)
}

#[test]
fn a_map_does_what_a_btree_does_and_stays_balanced() {
    let (mut rng, mut model) = (Rng::new(1), BTreeMap::new());
    let (mut program, mut expected) = ("use map; m0 ~ map.Empty;\n".to_owned(), Vec::new());
    for step in 0..900 {
        let mut key = || match rng.below(3) {
            0 => Key::Text((0..rng.below(4)).map(|_| 97 + rng.below(2)).collect()),
            _ => Key::Int(rng.below(80) - 40),
        };
        let (changed, asked) = (key(), key());
        let change = if rng.below(10) < if step % 450 < 250 { 8 } else { 1 } {
            model.insert(changed.clone(), step);
            format!("insert({}, {step}", changed.text())
        } else {
            model.remove(&changed);
            format!("remove({}", changed.text())
        };
        program += &format!(
            "dup m << map.{change}, m{step}), m{} ~ m, a ~ (@map.get({}, m), @map.toList(m)); a; m{0}; free a;\n",
            step + 1,
            asked.text()
        );
        let pairs: Vec<String> =
            model.iter().map(|(key, value)| format!("({},{value})", key.text())).collect();
        let found = model.get(&asked).map_or("None".to_owned(), |value| format!("Some({value})"));
        expected.push(format!("({found},[{}])", pairs.join(",")));
    }
    let output = run("", &program).output();
    assert_eq!(output.lines().step_by(2).collect::<Vec<_>>(), expected);
    assert!(output.lines().skip(1).step_by(2).map(|mut tree| black_height(&mut tree, true)).max() >= Some(3));
}
