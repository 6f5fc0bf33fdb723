//! Tells apart the modules whose files have one stem.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

/// By stem, the prefix of each module's keys and its file.
#[derive(Clone, Debug, Default)]
pub struct Namesakes(FxHashMap<Box<str>, Vec<(Box<str>, PathBuf)>>);

impl Namesakes {
    /// Notes a module.
    pub fn add(&mut self, stem: &str, prefix: &str, file: &Path) {
        self.0.entry(stem.into()).or_default().push((prefix.into(), file.to_owned()));
    }

    /// Forgets the newest module of this stem.
    pub fn remove(&mut self, stem: &str) {
        self.0.get_mut(stem).map(Vec::pop);
    }

    /// The shortest end of the module's path that no other has, as in `a/util`; none if the stem is enough.
    pub fn distinct(&self, stem: &str, prefix: &str) -> Option<String> {
        let all = self.0.get(stem).filter(|all| all.len() > 1)?;
        let (_, file) = all.iter().find(|(own, _)| **own == *prefix)?;
        let others = || all.iter().map(|(_, other)| other).filter(|&other| other != file);
        let folders = |path: &'_ Path| -> Vec<String> {
            path.iter().rev().skip(1).map(|part| part.to_string_lossy().into_owned()).collect()
        };
        let own = folders(file);
        let shared = |other: &PathBuf| own.iter().zip(folders(other)).take_while(|(a, b)| *a == b).count();
        let elsewhere = others().filter(|other| other.parent() != file.parent());
        let needed = elsewhere.map(|other| shared(other) + 1).max().unwrap_or(0);
        let mut parts: Vec<&str> =
            own.iter().take(needed).rev().map(|part| part.trim_end_matches('/')).collect();
        let has_neighbour = others().any(|other| other.parent() == file.parent());
        parts.push(file.file_name().and_then(|name| name.to_str()).filter(|_| has_neighbour).unwrap_or(stem));
        Some(parts.join("/"))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_name_has_as_much_of_the_path_as_it_needs() {
        let files = ["/p/a/x/list.in", "/p/b/x/list.in", "/p/c/list.in", "/p/c/list.txt", "list"];
        let mut modules = super::Namesakes::default();
        modules.add("list", files[0], files[0].as_ref());
        assert_eq!(modules.distinct("list", files[0]), None);
        files[1..].iter().for_each(|file| modules.add("list", file, file.as_ref()));
        let names = files.map(|file| modules.distinct("list", file).unwrap());
        assert_eq!(names, ["a/x/list", "b/x/list", "c/list.in", "c/list.txt", "list"]);
    }
}
