//! What a path leads to.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// The path, and then where each symbolic link leads, even if nothing is there yet.
pub(super) fn followed(path: &Path) -> impl Iterator<Item = PathBuf> {
    let next = |path: &PathBuf| Some(path.with_file_name("").join(fs::read_link(path).ok()?));
    std::iter::successors(Some(path.to_owned()), next).take(MAX_LINKS + 1)
}

fn folder(path: &Path) -> Option<PathBuf> {
    Path::new(".").join(path).parent()?.canonicalize().ok()
}

/// Equal for all paths of one file.
#[derive(Debug, PartialEq, Eq)]
pub enum Identity {
    /// A device and an inode.
    Node(u64, u64),
    /// Of a file that is not there yet.
    Path(PathBuf),
}

impl Identity {
    /// Where a path leads.
    pub fn of(path: &Path) -> Identity {
        fs::metadata(path).ok().and_then(|metadata| Identity::of_node(&metadata)).unwrap_or_else(|| {
            let path = followed(path).last().unwrap_or_default();
            Identity::Path(
                folder(&path).zip(path.file_name()).map_or(path.clone(), |(folder, name)| folder.join(name)),
            )
        })
    }
}

#[cfg(unix)]
impl Identity {
    fn of_node(metadata: &fs::Metadata) -> Option<Identity> {
        use std::os::unix::fs::MetadataExt;
        Some(Identity::Node(metadata.dev(), metadata.ino()))
    }

    /// Where a standard stream leads.
    pub fn of_stream(stream: impl std::os::fd::AsFd) -> Option<Identity> {
        Identity::of_node(&fs::File::from(stream.as_fd().try_clone_to_owned().ok()?).metadata().ok()?)
    }
}

#[cfg(not(unix))]
impl Identity {
    fn of_node(_: &fs::Metadata) -> Option<Identity> {
        None
    }

    /// Where a standard stream leads.
    pub fn of_stream<T>(_: T) -> Option<Identity> {
        None
    }
}

/// What is added to and never replaced, though it may lead to a file, as `/dev/stdout` does after `>> log`.
#[derive(Debug)]
pub enum Channel<'a> {
    /// Standard output, by any name.
    Output,
    /// Standard error, by any name.
    Errors,
    /// A device, a pipe, or another descriptor of the process.
    Other(&'a Path),
}

impl Channel<'_> {
    /// None for a file, a folder, or nothing.
    pub fn at(path: &Path) -> Option<Channel<'_>> {
        let metadata = fs::metadata(path).ok().filter(|metadata| !metadata.is_dir())?;
        let is_descriptor = |path: PathBuf| {
            folder(&path).is_some_and(|folder| {
                folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
            })
        };
        match Some(Identity::of(path)) {
            place if place == Identity::of_stream(io::stdout()) => Some(Channel::Output),
            place if place == Identity::of_stream(io::stderr()) => Some(Channel::Errors),
            _ => (!metadata.is_file() || followed(path).any(is_descriptor)).then_some(Channel::Other(path)),
        }
    }

    /// It may block.
    pub fn write(&self, contents: &[u8]) -> io::Result<()> {
        match self {
            Channel::Output => io::stdout().write_all(contents).and_then(|()| io::stdout().flush()),
            Channel::Errors => io::stderr().write_all(contents).or_else(unless_unread),
            Channel::Other(path) => OpenOptions::new().append(true).open(path)?.write_all(contents),
        }
    }
}

/// That nobody reads standard error is no reason to stop, unless standard output is the same pipe.
pub(super) fn unless_unread(error: io::Error) -> io::Result<()> {
    let is_apart = Identity::of_stream(io::stderr()) != Identity::of_stream(io::stdout());
    if error.kind() == io::ErrorKind::BrokenPipe && is_apart { Ok(()) } else { Err(error) }
}
