//! Replacing a file loses nothing.

use std::{fs, io};

use karush_formats::replace_file;

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("answer");
    fs::write(&path, "old").unwrap();
    let outcome = replace_file(&path, |writer| {
        writer.write_all(&[b'x'; 100_000])?;
        Err(io::ErrorKind::StorageFull.into())
    });
    assert_eq!(outcome.unwrap_err().kind(), io::ErrorKind::StorageFull);
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[cfg(unix)]
mod unix {
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::{PermissionsExt, symlink};
    use std::path::Path;

    use super::*;

    fn replace(path: impl AsRef<Path>, text: &str) {
        replace_file(path, |writer| writer.write_all(text.as_bytes())).unwrap();
    }

    #[test]
    fn permissions_are_the_usual_ones_or_those_of_the_old_file() {
        let folder = tempfile::tempdir().unwrap();
        let [usual, path] = ["usual", "answer"].map(|name| folder.path().join(name));
        let mode = |path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
        fs::write(&usual, "").unwrap();
        replace(&path, "first");
        assert_eq!(mode(&path), mode(&usual));
        fs::set_permissions(&path, fs::Permissions::from_mode(0o750)).unwrap();
        replace(&path, "second");
        assert_eq!(mode(&path), 0o750);
    }

    #[test]
    fn a_link_stays_and_its_target_is_created_or_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let link = folder.path().join("latest");
        symlink("answer", &link).unwrap();
        for text in ["created", "replaced"] {
            replace(&link, text);
            assert!(link.is_symlink());
            assert_eq!(fs::read_to_string(folder.path().join("answer")).unwrap(), text);
        }
    }

    #[test]
    fn a_loop_of_links_is_an_error() {
        let folder = tempfile::tempdir().unwrap();
        let link = folder.path().join("itself");
        symlink("itself", &link).unwrap();
        assert!(replace_file(&link, |_| Ok(())).is_err());
    }

    #[test]
    fn a_pipe_is_written_directly() {
        let (reader, writer) = io::pipe().unwrap();
        replace(format!("/dev/fd/{}", writer.as_raw_fd()), "through");
        drop(writer);
        assert_eq!(io::read_to_string(reader).unwrap(), "through");
    }
}
