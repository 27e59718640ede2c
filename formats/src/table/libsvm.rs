//! The LIBSVM format: on each line a label, and then `index:value` for each nonzero feature.

use sprs::CsMat;

use super::classes::Targets;
use super::number::Notation;
use super::records::line_at;
use super::{Cells, Fault, Selection, Table};
use crate::error::excerpt;
use crate::{Limits, ReadError};

/// The format is told from this many lines, since one with no features has only its label.
const SAMPLE_LINES: usize = 100;

/// Each line's content without its comment, and its place among all the lines. None is blank.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let contents = text.lines().map(|line| line.split('#').next().unwrap_or_default().trim());
    contents.enumerate().filter(|(_, content)| !content.is_empty())
}

/// Whether most lines that have more than one word have nothing but entries after the first.
pub fn is_likely(text: &str) -> bool {
    let is_entry = |word: &str| {
        word.split_once(':').is_some_and(|(index, value)| {
            (index == "qid" || index.parse::<i64>().is_ok()) && !value.contains([':', ';', '|'])
        })
    };
    let (mut votes, mut voters) = (0, 0);
    for (_, line) in lines(text).take(SAMPLE_LINES) {
        // In a delimited file, a time of day can look like an entry.
        let (label, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let is_dated = label.matches(['-', '/', '.']).count() > 1 && label.parse::<f64>().is_err();
        let is_delimited = is_dated || label.contains([',', ';', '|']);
        voters += usize::from(!rest.is_empty() || is_delimited);
        votes +=
            usize::from(!rest.is_empty() && !is_delimited && rest.split_whitespace().all(is_entry));
    }
    votes > 0 && 2 * votes >= voters
}

pub fn read(
    text: &str,
    start: usize,
    selection: &Selection,
    limits: Limits,
) -> Result<Table, ReadError> {
    let first_line = line_at(text, start);
    let (mut starts, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
    let (mut targets, mut row) = (Targets::default(), Vec::new());
    for (place, line) in lines(&text[start..]) {
        let locate =
            |column| move |fault: Fault| fault.at(first_line + place).in_column(column, None);
        for (column, word) in line.split_whitespace().enumerate() {
            match (column, selection.target) {
                (0, Some(_)) if word.contains(':') => Err(Fault::syntax("a label", word)),
                (0, Some((_, kind))) => targets.push(word, kind, Notation::PLAIN),
                (0, None) if !word.contains(':') => Ok(()),
                _ if word.starts_with("qid:") => Ok(()),
                _ => entry(word, selection, limits)
                    .map(|(index, value)| row.push((index, column, value))),
            }
            .map_err(locate(column))?;
        }
        row.sort_by_key(|&(index, ..)| index);
        if let Some(pair) = row.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let (index, column, _) = pair[1];
            return Err(locate(column)(Fault::syntax(
                "an index that is new to the line",
                &index.to_string(),
            )));
        }
        for (index, _, value) in row.drain(..) {
            indices.push(index);
            values.push(value);
        }
        starts.push(indices.len());
    }

    let first_index = selection.first_index.unwrap_or_else(|| usize::from(!indices.contains(&0)));
    indices.iter_mut().for_each(|index| *index -= first_index);
    let (rows, width) = (starts.len() - 1, indices.iter().max().map_or(0, |last| last + 1));
    let features = Cells::Sparse(CsMat::new((rows, width), starts, indices, values));
    let (targets, classes) = targets.finish();
    Ok(Table {
        rows,
        features,
        first_index: Some(first_index),
        targets,
        classes,
        weights: Vec::new(),
        warnings: Vec::new(),
    })
}

fn entry(word: &str, selection: &Selection, limits: Limits) -> Result<(usize, f64), Fault> {
    let (index, value) = word.split_once(':').ok_or_else(|| Fault::syntax("index:value", word))?;
    // A model has a weight for every index up to the largest, so a stray one must not be huge.
    let limit = limits.max_dimension.min(isize::MAX as usize);
    match index.parse::<u128>().ok().map(|index| index.try_into().unwrap_or(usize::MAX)) {
        None => Err(Fault::syntax("an index of 0 or more before the colon", word)),
        Some(index) if index > limit => Err(Fault::LargeIndex { found: excerpt(word), limit }),
        Some(index) if index < selection.first_index.unwrap_or(0) => {
            Err(Fault::syntax("an index no lower than the first feature's", word))
        }
        Some(index) => Ok((index, Notation::PLAIN.read(value)?)),
    }
}
