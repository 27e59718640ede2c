//! Reads [`Settings`] from TOML.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use karush_core::registry::UnknownName;
use karush_core::settings::Settings;
use karush_formats::read_settings_text;
use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeTable, DeValue, Deserializer, ValueDeserializer};

/// The version of the format, which is also that of a file that states none.
const VERSION: u64 = 1;

const SYNTAX: &str =
    "Write key = value, in plain ASCII, where the value is a number, true, false or a \"name\"";

const OPTIONS_SYNTAX: &str =
    "options go in a table for their formulation or backend, such as [options.mumps]";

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
///
/// Paths of plugins start from the file's folder. Reading loads none, but solving with the result
/// does, so a settings file needs the same trust as a program.
pub fn read_settings(path: impl AsRef<Path>) -> Result<Settings, SettingsError> {
    let path = path.as_ref();
    let text = read_settings_text(path).map_err(|error| SettingsError {
        cause: error.reason(),
        line: error.line,
        path: error.path,
    })?;
    let mut settings = parse_settings(&text)
        .map_err(|error| SettingsError { path: Some(path.into()), ..error })?;
    let folder = path.parent().unwrap_or(path);
    settings.plugins.iter_mut().for_each(|plugin| *plugin = folder.join(&plugin));
    Ok(settings)
}

/// Reads the text of a file, as [`read_settings`] does. Paths of plugins stay as written.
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

    let options = table.get_mut().remove("options");
    let mut settings = Settings::deserialize(Deserializer::from(table)).map_err(|error| Fault {
        offset: offset(&error),
        cause: misspelling(error.message()).unwrap_or_else(|| in_plain_words(error.message())),
    })?;
    if let Some(options) = options {
        gather_options(&[], &options, &mut settings.options)?;
    }
    settings.validate().map_err(|invalid| {
        let key = keys.iter().find(|key| invalid.setting.split('.').next() == Some(key.get_ref()));
        Fault { offset: key.map_or(0, |key| key.span().start), cause: invalid.to_string() }
    })?;
    Ok(settings)
}

/// Collects the values under `path` as text. The last name on the path to a value is its key, and
/// the others make up the part, so that `[options.k2.5]` needs no quotes.
fn gather_options(
    path: &[&str],
    value: &Spanned<DeValue>,
    options: &mut BTreeMap<String, BTreeMap<String, String>>,
) -> Result<(), Fault> {
    let fault = |cause: &str| Fault { offset: value.span().start, cause: cause.into() };
    let text = match value.get_ref() {
        DeValue::Table(table) => {
            return table.iter().try_for_each(|(name, value)| {
                gather_options(&[path, &[name.get_ref()]].concat(), value, options)
            });
        }
        DeValue::String(text) => text.to_string(),
        DeValue::Integer(number) => number.to_string(),
        DeValue::Float(number) => number.to_string(),
        DeValue::Boolean(switch) => switch.to_string(),
        _ => return Err(fault("an option must be a number, true, false or a \"name\"")),
    };
    let (key, part) = path.split_last().filter(|_| path.len() > 1).ok_or(fault(OPTIONS_SYNTAX))?;
    let of_part = options.entry(part.join(".").to_ascii_lowercase()).or_default();
    match of_part.insert(key.to_string(), text) {
        None => Ok(()),
        Some(_) => Err(fault("this option is set twice")),
    }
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

/// Adds the nearest name to Serde's message for a key or a choice that it does not know. That
/// message quotes the name, and then all that it expected.
fn misspelling(message: &str) -> Option<String> {
    let setting = message.strip_prefix("unknown field `").map(|rest| ("setting", rest));
    let (kind, rest) =
        setting.or(message.strip_prefix("unknown variant `").map(|rest| ("choice", rest)))?;
    let (name, expected) = rest.rsplit_once("`, expected ")?;
    Some(UnknownName::new(kind, name, expected.split('`').skip(1).step_by(2)).to_string())
}

/// Serde's message, without the names of Rust's types.
fn in_plain_words(message: &str) -> String {
    message
        .replace("expected usize", "expected a whole number of at least 0")
        .replace("expected f64", "expected a number")
        .replace("expected a sequence", "expected a list in [brackets]")
        .replace("expected a boolean", "expected true or false")
}
