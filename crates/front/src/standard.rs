//! The standard modules, which are built into the executable.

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
pub const STANDARD_MODULES: [StandardModule; 2] = [
    StandardModule { name: "list", text: include_str!("../modules/list.in") },
    StandardModule { name: "map", text: include_str!("../modules/map.in") },
];

impl StandardModule {
    /// Those that a line `/// call: summary` declares, in order.
    pub fn members(self) -> impl Iterator<Item = Member> {
        self.text.lines().filter_map(|line| {
            let (call, summary) = line.strip_prefix("/// ")?.split_once(": ")?;
            Some(Member { name: call.split('(').next()?, call, summary })
        })
    }
}
