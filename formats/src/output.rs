//! Writes users' files so that a failure loses nothing.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// Linux gives up on a chain of symbolic links at this length.
const MAX_LINKS: usize = 40;

/// Creates or replaces a file with what `write` writes, which is buffered.
///
/// The new content takes the file's place only once it is complete and on disk, so a failure
/// leaves the old file. The file keeps its permissions, and a symbolic link keeps pointing to it.
/// A pipe or a device, such as `/dev/stdout`, cannot be replaced and is written directly.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("answer.txt");
/// karush_formats::replace_file(&path, |writer| writeln!(writer, "x = {}", 1.5))?;
/// assert_eq!(std::fs::read_to_string(&path)?, "x = 1.5\n");
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn replace_file(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let target = follow_links(path.as_ref())?;
    // Opened anew, a redirected stream would get a second position and overwrite itself.
    match descriptor(&target) {
        Some(1) => return write_buffered(io::stdout().lock(), write),
        Some(2) => return write_buffered(io::stderr().lock(), write),
        _ => {}
    }
    // Opening the old file also checks that the user may change it.
    let permissions = match File::options().append(true).open(&target) {
        Ok(old) if descriptor(&target).is_some() || !old.metadata()?.is_file() => {
            return write_buffered(old, write);
        }
        Ok(old) => Some(old.metadata()?.permissions()),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };

    let mut draft = tempfile::Builder::new()
        .prefix(".karush-")
        .make_in(folder(&target), |path| File::create_new(path))?;
    if let Some(permissions) = permissions {
        draft.as_file().set_permissions(permissions)?;
    }
    write_buffered(draft.as_file_mut(), write)?;
    draft.as_file().sync_all()?;
    draft.persist(&target)?;
    Ok(())
}

/// The error for what a format cannot hold.
pub(crate) fn refusal(reason: impl ToString) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, reason.to_string())
}

fn write_buffered(
    sink: impl Write,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut writer = BufWriter::new(sink);
    write(&mut writer)?;
    writer.flush()
}

/// Where a chain of symbolic links ends, whether or not a file is there yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..=MAX_LINKS {
        if !path.is_symlink() || descriptor(&path).is_some() {
            return Ok(path);
        }
        path = folder(&path).join(fs::read_link(&path)?);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// The number of the open file that a path such as `/dev/fd/1` stands for.
fn descriptor(path: &Path) -> Option<u32> {
    let number = path.file_name()?.to_str()?.parse().ok()?;
    (folder(path).canonicalize().ok()? == fs::canonicalize("/dev/fd").ok()?).then_some(number)
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
