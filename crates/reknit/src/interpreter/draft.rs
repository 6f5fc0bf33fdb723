//! The one way to replace files: whole or not at all, and with their links, owners and permissions.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::place::{Channel, followed};

/// A file beside a target, which goes when it is dropped.
struct Scratch(PathBuf);

impl Scratch {
    fn beside(target: &Path) -> Scratch {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        let name = format!(".reknit-{}-{}.tmp", std::process::id(), COUNT.fetch_add(1, Relaxed));
        Scratch(target.with_file_name(name))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    Create,
    Rename,
    /// A new file could not have the old one's other names, or its owner.
    Overwrite,
}

/// The new contents of a file, beside it. Unless it is committed, it goes when it is dropped.
pub struct Draft {
    new: Scratch,
    old: Option<Scratch>,
    target: PathBuf,
    way: Way,
}

impl Draft {
    /// For a path that is no [`Channel`].
    pub fn new(path: &Path, contents: &[u8]) -> io::Result<Draft> {
        let old = match fs::metadata(path) {
            Ok(old) if old.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            Ok(old) if old.permissions().readonly() => return Err(ErrorKind::PermissionDenied.into()),
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
            old => old.ok(),
        };
        let target = followed(path).last().unwrap_or_else(|| path.to_owned());
        let new = Scratch::beside(&target);
        let mut file = File::create_new(&new.0)?;
        let way = match &old {
            None => Way::Create,
            Some(old) => {
                OpenOptions::new().write(true).open(&target)?;
                let way = if takes_over(&file, old) { Way::Rename } else { Way::Overwrite };
                file.set_permissions(old.permissions())?;
                way
            }
        };
        file.write_all(contents)?;
        // Only what is replaced can be lost in a crash of the system.
        if way != Way::Create {
            file.sync_all()?;
        }
        Ok(Draft { new, old: None, target, way })
    }

    /// Puts all in their files' places, or none. An error comes with the index of its draft.
    pub fn commit(mut drafts: Vec<Draft>) -> Result<(), (usize, io::Error)> {
        let count = drafts.len();
        for (index, draft) in drafts.iter_mut().enumerate() {
            if draft.way == Way::Overwrite || (draft.way == Way::Rename && index + 1 < count) {
                draft.keep_old().map_err(|error| (index, error))?;
            }
        }
        let failure =
            drafts.iter().enumerate().find_map(|(index, draft)| Some((index, draft.put(&draft.new).err()?)));
        let Some((failed, mut error)) = failure else { return Ok(()) };
        // A rename that fails has changed nothing.
        drafts.truncate(failed + usize::from(drafts[failed].way == Way::Overwrite));
        for mut draft in drafts {
            match draft.old.take() {
                None => drop(fs::remove_file(&draft.target)),
                Some(old) if draft.put(&old).is_err() => {
                    let (target, kept) = (draft.target.display(), old.0.display());
                    error = io::Error::other(format!("{error}; what {target} held is in {kept}"));
                    std::mem::forget(old);
                }
                Some(_) => {}
            }
        }
        Err((failed, error))
    }

    fn keep_old(&mut self) -> io::Result<()> {
        let old = self.old.insert(Scratch::beside(&self.target));
        if self.way == Way::Overwrite || fs::hard_link(&self.target, &old.0).is_err() {
            fs::copy(&self.target, &old.0)?;
        }
        Ok(())
    }

    fn put(&self, contents: &Scratch) -> io::Result<()> {
        if self.way != Way::Overwrite {
            return fs::rename(&contents.0, &self.target);
        }
        // It is cut last, so that on a full disk the old contents still have their room.
        let mut file = OpenOptions::new().write(true).open(&self.target)?;
        let length = io::copy(&mut File::open(&contents.0)?, &mut file)?;
        file.set_len(length)?;
        file.sync_all()
    }
}

/// Gives a new file the owner of an old one, and says whether it can then stand for it.
#[cfg(unix)]
fn takes_over(new: &File, old: &Metadata) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    let has_owner = new.metadata().is_ok_and(|new| (new.uid(), new.gid()) == (old.uid(), old.gid()));
    old.nlink() <= 1 && (has_owner || fchown(new, Some(old.uid()), Some(old.gid())).is_ok())
}

#[cfg(not(unix))]
fn takes_over(_: &File, _: &Metadata) -> bool {
    true
}

/// Writes a file, whole or not at all, or adds to a stream.
pub fn replace_file(path: &Path, contents: &[u8]) -> io::Result<()> {
    match Channel::at(path) {
        Some(stream) => stream.write(contents),
        None => Draft::commit(vec![Draft::new(path, contents)?]).map_err(|(_, error)| error),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_commit_that_fails_takes_back_those_before_it() {
        let home = tempfile::tempdir().unwrap();
        let path = |name: &str| home.path().join(name);
        ["plain", "linked"].iter().for_each(|name| fs::write(path(name), "the old text").unwrap());
        fs::hard_link(path("linked"), path("link")).unwrap();
        let drafts = ["plain", "linked", "new", "last"].map(|name| Draft::new(&path(name), b"new").unwrap());
        fs::create_dir(path("last")).unwrap();
        assert_eq!(Draft::commit(drafts.into()).unwrap_err().0, 3);
        for name in ["plain", "linked", "link"] {
            assert_eq!(fs::read_to_string(path(name)).unwrap(), "the old text");
        }
        assert_eq!(fs::read_dir(&home).unwrap().count(), 4);
    }
}
