//! The standard modules, which are built into the executable.

use reknit_core::primitive::{self, Primitive};

/// A module that `use NAME;` loads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StandardModule {
    /// Its name.
    pub name: &'static str,
    /// Its source.
    pub text: &'static str,
}

/// What a standard module offers. Its other agents are private.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Member {
    /// As in `take`.
    pub name: &'static str,
    /// As in `take(n, xs)`.
    pub call: &'static str,
    /// What it gives, in Markdown.
    pub summary: &'static str,
}

/// All of them.
pub const STANDARD_MODULES: [StandardModule; 13] = [
    StandardModule { name: "list", text: include_str!("../modules/list.in") },
    StandardModule { name: "map", text: include_str!("../modules/map.in") },
    StandardModule { name: "dict", text: include_str!("../modules/dict.in") },
    StandardModule { name: "set", text: include_str!("../modules/set.in") },
    StandardModule { name: "heap", text: include_str!("../modules/heap.in") },
    StandardModule { name: "queue", text: include_str!("../modules/queue.in") },
    StandardModule { name: "option", text: include_str!("../modules/option.in") },
    StandardModule { name: "term", text: include_str!("../modules/term.in") },
    StandardModule { name: "math", text: include_str!("../modules/math.in") },
    StandardModule { name: "bits", text: include_str!("../modules/bits.in") },
    StandardModule { name: "text", text: include_str!("../modules/text.in") },
    StandardModule { name: "array", text: include_str!("../modules/array.in") },
    StandardModule { name: "io", text: include_str!("../modules/io.in") },
];

impl StandardModule {
    /// Its agents that are written in Rust.
    pub fn primitives(self) -> &'static [Primitive] {
        primitive::of_module(self.name)
    }

    /// Its primitives, and then those that a line `/// call: summary` declares.
    pub fn members(self) -> impl Iterator<Item = Member> {
        let member =
            |found: &Primitive| Member { name: found.name(), call: found.call, summary: found.summary };
        let listed = self.primitives().iter().filter(|primitive| !primitive.summary.is_empty());
        listed.map(member).chain(self.text.lines().filter_map(|line| {
            let (call, summary) = line.strip_prefix("/// ")?.split_once(": ")?;
            Some(Member { name: call.split('(').next()?.rsplit(' ').next()?, call, summary })
        }))
    }
}
