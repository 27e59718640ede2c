//! What an aux file says, before it is held against the MPS file.

use karush_core::problem::Sense;

use crate::text::Text;
use crate::warning::Warnings;
use crate::{Cause, ReadError};

const KEYWORDS: &str = "N, M, LC, LR, LO, OS, IC, IB, or a keyword such as @NUMVARS or @VARSBEGIN";
const ROWS_BEGIN: [&str; 3] = ["@CONSTRSBEGIN", "@CONSTRBEGIN", "@CONSTSBEGIN"];
const ROWS_END: [&str; 3] = ["@CONSTRSEND", "@CONSTREND", "@CONSTSEND"];
const NO_SENSE: &str = "ends a file with no OS, so the follower minimizes; \
                        if the file was not cut short, add OS 1";

/// A word of the file.
#[derive(Clone, Copy)]
pub struct Word<'a> {
    pub text: &'a str,
    pub line: usize,
}

impl Word<'_> {
    /// The word as a keyword, which may be in any case.
    fn keyword(self) -> String {
        self.text.to_ascii_uppercase()
    }

    pub fn unusable(self, reason: &'static str) -> ReadError {
        Cause::value(self.text, reason).at(self.line)
    }

    fn unexpected(self, expected: &'static str) -> ReadError {
        Cause::syntax(expected, self.text).at(self.line)
    }

    pub fn number(self) -> Result<f64, ReadError> {
        let number = self.text.replace(['d', 'D'], "e").parse::<f64>().ok();
        number.filter(|number| number.is_finite()).ok_or_else(|| self.unexpected("a finite number"))
    }

    fn count(self) -> Result<usize, ReadError> {
        let whole = self.number().ok().filter(|count| count.fract() == 0.0 && *count >= 0.0);
        whole.map(|count| count as usize).ok_or_else(|| self.unexpected("a count"))
    }

    fn sense(self) -> Result<Sense, ReadError> {
        match (&*self.keyword(), self.number().ok()) {
            ("MIN", _) | (_, Some(1.0)) => Ok(Sense::Minimize),
            ("MAX", _) | (_, Some(-1.0)) => Ok(Sense::Maximize),
            _ => Err(self.unexpected("1 or MIN to minimize, or -1 or MAX to maximize")),
        }
    }
}

/// A follower's variable or row. Outside a section the word may be an index.
#[derive(Clone, Copy)]
pub struct Reference<'a> {
    pub word: Word<'a>,
    pub is_name: bool,
}

#[derive(Default)]
pub struct Statement<'a> {
    pub variables: Vec<Reference<'a>>,
    pub rows: Vec<Reference<'a>>,
    pub costs: Vec<f64>,
    pub sense: Sense,
    pub blocking_costs: Vec<f64>,
    pub budget: Option<Word<'a>>,
}

/// Whether a text starts with a word that an aux file can start with.
pub fn is_opening(text: &str) -> bool {
    let mut words = words(text);
    words.next().is_some_and(|word| match &*word.keyword() {
        "N" | "M" | "OS" => {
            words.next().is_some_and(|value| value.number().is_ok() || value.sense().is_ok())
        }
        "@MPS" | "@LP" | "@NAME" | "@VARSBEGIN" => true,
        other => other.starts_with("@NUM") || other.starts_with("@OBJ"),
    })
}

fn words(text: &str) -> impl Iterator<Item = Word<'_>> {
    let lines = text.lines().zip(1..).filter(|(text, _)| !text.trim_start().starts_with('#'));
    lines.flat_map(|(text, line)| text.split_whitespace().map(move |text| Word { text, line }))
}

/// The words that are still to be read.
struct Rest<'w, 'a>(&'w [Word<'a>]);

impl<'w, 'a> Rest<'w, 'a> {
    fn value(&mut self, key: Word) -> Result<Word<'a>, ReadError> {
        let missing = || Cause::Truncated { missing: "the value of its last keyword" }.at(key.line);
        self.0.split_off_first().copied().ok_or_else(missing)
    }

    fn once(&mut self, key: Word, slot: &mut Option<Word<'a>>) -> Result<(), ReadError> {
        match slot.replace(self.value(key)?) {
            Some(_) => Err(key.unusable("it repeats what the file has stated before")),
            None => Ok(()),
        }
    }

    /// Skips a name, which runs to the end of its line and may be missing.
    fn skip_name(&mut self) {
        let line = self.0.first().map(|word| word.line);
        let is_part = |word: &&Word| Some(word.line) == line && !word.text.starts_with('@');
        self.0 = &self.0[self.0.iter().take_while(is_part).count()..];
    }

    /// The words up to a section's end marker. Without one, its count ends it.
    fn section(&mut self, ends: &[&str], length: Option<usize>) -> &'w [Word<'a>] {
        let plain = self.0.iter().take_while(|word| !word.text.starts_with('@')).count();
        let is_closed = self.0.get(plain).is_some_and(|word| ends.contains(&&*word.keyword()));
        let (words, rest) =
            self.0.split_at(length.filter(|_| !is_closed).unwrap_or(plain).min(plain));
        self.0 = &rest[usize::from(is_closed)..];
        words
    }
}

impl<'a> Statement<'a> {
    pub fn read(text: &'a Text, warnings: &mut Warnings) -> Result<Self, ReadError> {
        let words: Vec<_> = words(&text.content).collect();
        let &last = words.last().ok_or(Cause::Empty)?;
        // Whether the words so far end in a number or a name that a cut may have shortened.
        let mut is_open = false;
        let (mut rest, mut statement) = (Rest(&words), Self::default());
        let (mut variable_count, mut row_count, mut sense) = (None, None, None);
        let stated = |count: Option<Word>| count.map(Word::count).transpose();
        let [listed, named] = [false, true].map(|is_name| move |word| Reference { word, is_name });
        while let Some(&key) = rest.0.split_off_first() {
            let keyword = key.keyword();
            if keyword != key.text {
                warnings.note(
                    key.line,
                    key.text,
                    "is read as if in capitals, though MibS skips it",
                );
            }
            is_open = !(keyword.ends_with("SENSE")
                || ["OS", "@NAME", "@MPS", "@LP"].contains(&&*keyword));
            match &*keyword {
                "N" | "@NUMVARS" => rest.once(key, &mut variable_count)?,
                "M" | "@NUMCONSTRS" | "@NUMCONSTR" => rest.once(key, &mut row_count)?,
                "OS" | "@OBJSENSE" => rest.once(key, &mut sense)?,
                "@OBJESENSE" => {
                    warnings.note(key.line, key.text, "is read as @OBJSENSE, though MibS skips it");
                    rest.once(key, &mut sense)?;
                }
                "LC" => statement.variables.push(listed(rest.value(key)?)),
                "LR" => statement.rows.push(listed(rest.value(key)?)),
                "LO" => statement.costs.push(rest.value(key)?.number()?),
                "IC" => statement.blocking_costs.push(rest.value(key)?.number()?),
                "IB" => rest.once(key, &mut statement.budget)?,
                "@NAME" | "@MPS" | "@LP" => rest.skip_name(),
                "@VARSBEGIN" => {
                    let length = stated(variable_count)?.map(|count| count.saturating_mul(2));
                    for pair in rest.section(&["@VARSEND"], length).chunks(2) {
                        let cost =
                            pair.get(1).ok_or_else(|| pair[0].unusable("no cost follows it"))?;
                        statement.variables.push(named(pair[0]));
                        statement.costs.push(cost.number()?);
                    }
                }
                begin if ROWS_BEGIN.contains(&begin) => {
                    let names = rest.section(&ROWS_END, stated(row_count)?);
                    statement.rows.extend(names.iter().copied().map(named));
                }
                _ => return Err(key.unexpected(KEYWORDS)),
            }
        }
        statement.sense = sense.map(Word::sense).transpose()?.unwrap_or_default();
        statement.check_counts(variable_count, row_count)?;
        let is_at_risk =
            is_open && !last.text.starts_with('@') && text.content.ends_with(last.text);
        if let Some(line) = text.unfinished_line().filter(|line| is_at_risk && line.0 == last.line)
        {
            return Err(Cause::unfinished(line));
        }
        // Writers of this dialect give the sense, and give it after the lists.
        if sense.is_none() && statement.variables.iter().any(|variable| !variable.is_name) {
            warnings.note(last.line, last.text, NO_SENSE);
        }
        Ok(statement)
    }

    pub fn is_interdiction(&self) -> bool {
        self.budget.is_some() || !self.blocking_costs.is_empty()
    }

    fn check_counts(&self, variables: Option<Word>, rows: Option<Word>) -> Result<(), ReadError> {
        let variables = variables.ok_or(Cause::Truncated { missing: "N or @NUMVARS" })?;
        let rows = rows.ok_or(Cause::Truncated { missing: "M or @NUMCONSTRS" })?;
        if variables.count()? == 0 {
            return Err(variables.unusable("the follower needs a variable"));
        }
        let lists = [
            (variables, self.variables.len(), "as many follower variables as this count"),
            (variables, self.costs.len(), "as many follower costs as this count, zeros included"),
            (rows, self.rows.len(), "as many follower rows as this count"),
        ];
        for (count, found, expected) in lists {
            if count.count()? != found {
                let found = format!("{found} in place of {}", count.text);
                return Err(Cause::syntax(expected, &found).at(count.line));
            }
        }
        Ok(())
    }
}
