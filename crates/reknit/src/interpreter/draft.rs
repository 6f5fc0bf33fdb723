//! Files that are written whole or not at all.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

/// The new contents of a file, beside it. Unless it is committed, it goes when it is dropped.
pub struct Draft {
    path: PathBuf,
    target: PathBuf,
}

impl Draft {
    /// None for a device or a pipe, which must not be renamed over. A file keeps its permissions and its links.
    pub fn new(path: &Path, contents: &[u8]) -> io::Result<Option<Draft>> {
        let (target, permissions) = match fs::metadata(path) {
            Ok(metadata) if metadata.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            Ok(metadata) if !metadata.is_file() => return Ok(None),
            Ok(metadata) if metadata.permissions().readonly() => {
                return Err(ErrorKind::PermissionDenied.into());
            }
            Ok(metadata) => (fs::canonicalize(path)?, Some(metadata.permissions())),
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
            // A link to a file that is not there yet.
            Err(_) => match fs::read_link(path) {
                Ok(link) => return Draft::new(&path.with_file_name("").join(link), contents),
                Err(_) => (path.to_owned(), None),
            },
        };
        static DRAFTS: AtomicU64 = AtomicU64::new(0);
        let path = target.with_file_name(format!(
            ".reknit-{}-{}.tmp",
            std::process::id(),
            DRAFTS.fetch_add(1, Relaxed)
        ));
        let (mut file, draft) = (File::create_new(&path)?, Draft { path, target });
        file.write_all(contents)?;
        // Only what is replaced can be lost in a crash of the system.
        if let Some(permissions) = permissions {
            file.set_permissions(permissions)?;
            file.sync_all()?;
        }
        Ok(Some(draft))
    }

    /// Puts it in the file's place.
    pub fn commit(self) -> io::Result<()> {
        fs::rename(&self.path, &self.target)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

/// Writes a file, whole or not at all.
pub fn replace_file(path: &Path, contents: &[u8]) -> io::Result<()> {
    Draft::new(path, contents)?.map_or_else(|| fs::write(path, contents), Draft::commit)
}
