//! The experiments of QTreeInpla, read from its checkout, and the input of their OCaml twin.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::group::Group;

/// What is computed of a graph: its name here, and the one that the folder and the twin use.
const JOBS: [(&str, &str); 2] = [("triangles", "tc"), ("levels", "bfs")];

/// The experiments that run by default, with their answers.
const USUAL: [(&str, Group, &str); 3] = [
    ("triangles-1138_bus", Group::Qtree, "Some(4182)"),
    ("levels-G57", Group::Qtree, "5000"),
    ("triangles-G57", Group::Memory, "Some(0)"),
];

#[derive(Clone)]
pub struct Experiment {
    pub title: String,
    pub group: Group,
    pub answer: Option<&'static str>,
    pub job: &'static str,
    path: PathBuf,
}

pub fn experiments(checkout: &Path) -> io::Result<Vec<Experiment>> {
    let mut all = Vec::new();
    for (name, job) in JOBS {
        let folder = checkout.join(format!("experiments_{job}"));
        let files = fs::read_dir(&folder).map_err(|error| at(&folder, error))?;
        let mut paths = files.map(|file| Ok(file?.path())).collect::<io::Result<Vec<_>>>()?;
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "in"));
        paths.sort();
        for path in paths {
            let title = format!("{name}-{}", path.file_stem().unwrap_or_default().display());
            let usual = USUAL.iter().find(|usual| usual.0 == title);
            let (group, answer) = usual.map_or((Group::Large, None), |usual| (usual.1, Some(usual.2)));
            all.push(Experiment { title, group, answer, job, path });
        }
    }
    Ok(all)
}

fn at(path: &Path, error: impl std::fmt::Display) -> io::Error {
    io::Error::other(format!("{}: {error}", path.display()))
}

impl Experiment {
    fn text(&self) -> io::Result<String> {
        fs::read_to_string(&self.path).map_err(|error| at(&self.path, error))
    }

    /// The experiment as it stands, but printing its result.
    pub fn source(&self) -> io::Result<String> {
        let text = self.text()?;
        Ok(format!("{}\nr;\n", text.rsplit_once("exit;").map_or(&*text, |(before, _)| before)))
    }

    /// The entries of the matrix, one on each line.
    pub fn entries(&self) -> io::Result<String> {
        let text = self.text()?;
        let list = between(&text, "[", "]").ok_or_else(|| at(&self.path, "it has no list of entries"))?;
        Ok(list.replace([',', '('], " ").replace(')', "\n"))
    }

    /// The number of vertices, and the side of the quadtree.
    pub fn sizes(&self) -> io::Result<Vec<String>> {
        let text = self.text()?;
        let constant = |name| match between(&text, &format!("const {name}"), ";") {
            Some(value) => Ok(value.trim_matches([' ', '=']).to_owned()),
            None => Err(at(&self.path, format!("it has no constant {name}"))),
        };
        ["LENGTH", "SSIZE"].into_iter().map(constant).collect()
    }
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> Option<&'a str> {
    Some(text.split_once(start)?.1.split_once(end)?.0)
}

/// What the twin prints instead: of a vector of levels the number of vertices reached, and for an empty sum 0.
pub fn as_twin_prints(printed: &str) -> Option<&str> {
    if printed == "None" {
        return Some("Some(0)");
    }
    printed.strip_prefix("SparseVector(")?.split(',').nth(1)
}
