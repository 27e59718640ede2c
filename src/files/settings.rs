//! Reads [`Settings`] from TOML.

use std::fmt;
use std::path::{Path, PathBuf};

use karush_core::registry::UnknownName;
use karush_core::settings::Settings;
use karush_formats::read_text;
use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeTable, DeValue, Deserializer, ValueDeserializer};

/// The version of the format, which is also that of a file that states none.
const VERSION: u64 = 1;

const SYNTAX: &str =
    "Write key = value, in plain ASCII, where the value is a number, true, false or a \"name\"";

/// A settings file that was refused: where, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SettingsError {
    /// The file, unless the settings were given as text.
    pub path: Option<PathBuf>,
    /// The line, counted from one, unless the fault lies in the file as a whole.
    pub line: Option<usize>,
    /// What is wrong.
    pub cause: String,
}

impl fmt::Display for SettingsError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = self.path.as_ref().map(|path| path.display().to_string());
        let place: Vec<_> =
            path.into_iter().chain(self.line.map(|n| format!("line {n}"))).collect();
        write!(formatter, "{}: {}", place.join(", "), self.cause)
    }
}

impl std::error::Error for SettingsError {}

/// Reads a TOML file whose keys are the fields of [`Settings`]. Those left out keep their defaults.
pub fn read_settings(path: impl AsRef<Path>) -> Result<Settings, SettingsError> {
    let path = path.as_ref();
    let text = read_text(path).map_err(|error| SettingsError {
        path: error.path,
        line: error.line,
        cause: error.cause.to_string(),
    })?;
    parse_settings(&text).map_err(|error| SettingsError { path: Some(path.into()), ..error })
}

/// Reads the text of a file, as [`read_settings`] does.
pub fn parse_settings(text: &str) -> Result<Settings, SettingsError> {
    parse(text).map_err(|Fault { offset, cause }| {
        let line = 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        SettingsError { path: None, line: Some(line), cause }
    })
}

/// What is wrong at a byte of the text.
struct Fault {
    offset: usize,
    cause: String,
}

fn parse(text: &str) -> Result<Settings, Fault> {
    let offset = |error: &toml::de::Error| error.span().map_or(0, |span| span.start);
    let mut table = DeTable::parse(text).map_err(|error| Fault {
        offset: offset(&error),
        cause: format!("this is not valid TOML: {}. {SYNTAX}", error.message()),
    })?;
    // A later version may have keys that this one lacks, so it is the first thing to report.
    if let Some(version) = table.get_mut().remove("version") {
        check_version(version)?;
    }
    let mut keys: Vec<_> = table.get_ref().keys().cloned().collect();
    keys.sort_by_key(|key| key.span().start);
    let known = known_keys();
    if let Some(key) = keys.iter().find(|key| !known.iter().any(|name| name == key.get_ref())) {
        let unknown = UnknownName::new("setting", key.get_ref(), known.iter().map(String::as_str));
        return Err(Fault { offset: key.span().start, cause: unknown.to_string() });
    }

    let settings = Settings::deserialize(Deserializer::from(table)).map_err(|error| Fault {
        offset: offset(&error),
        cause: in_plain_words(error.message()),
    })?;
    settings.validate().map_err(|invalid| {
        let key = keys.iter().find(|key| invalid.setting.split('.').next() == Some(key.get_ref()));
        Fault { offset: key.map_or(0, |key| key.span().start), cause: invalid.to_string() }
    })?;
    Ok(settings)
}

fn check_version(value: Spanned<DeValue>) -> Result<(), Fault> {
    let offset = value.span().start;
    let cause = match u64::deserialize(ValueDeserializer::from(value)) {
        Ok(VERSION) => return Ok(()),
        Ok(later) if later > VERSION => format!(
            "these settings are version {later}, and need a newer Karush: \
             this one reads version {VERSION}"
        ),
        _ => format!("the version must be the number {VERSION}"),
    };
    Err(Fault { offset, cause })
}

/// The fields of [`Settings`]. JSON lists them all, where TOML would drop those that are `None`.
fn known_keys() -> Vec<String> {
    match serde_json::to_value(Settings::default()) {
        Ok(serde_json::Value::Object(fields)) => fields.into_iter().map(|(key, _)| key).collect(),
        _ => unreachable!("a struct serializes as an object"),
    }
}

/// Serde's message, without the names of Rust's types.
fn in_plain_words(message: &str) -> String {
    message
        .replace("expected usize", "expected a whole number of at least 0")
        .replace("expected f64", "expected a number")
        .replace("expected a boolean", "expected true or false")
}
