//! Gives each figure a file of its own.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use super::{ReportError, save};

pub const FOLDER: &str = "figures";

/// Well within the 255 bytes that file systems allow a name.
const LONGEST_STEM: usize = 120;

/// The figures by file name.
#[derive(Default)]
pub struct Gallery(BTreeMap<String, String>);

impl Gallery {
    /// Keeps a figure for saving, and returns it as an element of the page.
    ///
    /// The file's name starts with `kind` and keeps only the harmless characters of `subject`, in
    /// lower case because some file systems ignore case. A number settles a collision.
    pub fn add(&mut self, kind: &'static str, subject: &str, svg: String) -> String {
        let harmless = |c: char| c.is_ascii_alphanumeric() || matches!(c, '.' | '_');
        let words = subject.split(|c| !harmless(c)).map(|word| word.trim_matches('.'));
        let words: Vec<_> = [kind].into_iter().chain(words.filter(|w| !w.is_empty())).collect();
        let mut stem = words.join("-").to_ascii_lowercase();
        stem.truncate(LONGEST_STEM);

        let (mut file, mut number) = (format!("{stem}.svg"), 1);
        while self.0.contains_key(&file) {
            number += 1;
            file = format!("{stem}~{number}.svg");
        }
        let element = format!("<figure>{svg}<figcaption>{FOLDER}/{file}</figcaption></figure>\n");
        self.0.insert(file, svg);
        element
    }

    pub fn save(self, folder: &Path) -> Result<(), ReportError> {
        fs::create_dir_all(folder)
            .map_err(|cause| ReportError::Write { path: folder.to_owned(), cause })?;
        self.0.into_iter().try_for_each(|(file, svg)| save(folder.join(file), &svg))
    }
}
