//! Reads a sweep and its settings from TOML.

use std::path::Path;

use karush::formats::read_settings_text;
use karush::{Settings, UnknownName, files};
use serde::{Deserialize, Serialize};
use toml::de::{DeTable, Deserializer};

use super::plan::Plan;
use crate::command::Failure;

/// Reads a settings file that also has the keys of a plan. Its paths start from its folder.
pub fn read(path: &Path) -> Result<(Plan, Settings), Failure> {
    let (mut plan, mut settings) = parse(&read_settings_text(path)?)
        .map_err(|fault| format!("{}, {fault}", path.display()))?;
    let folder = path.parent().unwrap_or(path);
    for path in plan.problems.iter_mut().chain(&mut plan.out).chain(&mut settings.plugins) {
        *path = folder.join(&path);
    }
    Ok((plan, settings))
}

fn parse(text: &str) -> Result<(Plan, Settings), Failure> {
    let fault = |offset: usize, cause: &str| -> Failure {
        let line = 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        format!("line {line}: {cause}").into()
    };
    let toml_fault = |error: toml::de::Error| {
        fault(error.span().map_or(0, |span| span.start), &in_plain_words(error.message()))
    };
    let table = DeTable::parse(text).map_err(|error| match files::parse_settings(text) {
        Err(explained) => explained.into(),
        Ok(_) => toml_fault(error),
    })?;

    // The reader of settings gets the text with this plan's own entries blanked out, so that its
    // line numbers are right. A later version may have other keys, so it is reported first.
    let (own, others) = (keys(&Plan::default()), keys(&Settings::default()));
    let (mut rest, mut unknown) = (text.as_bytes().to_vec(), None);
    for (key, value) in table.get_ref() {
        let name = key.get_ref().to_string();
        if name == "version" {
            let lines = "\n".repeat(text[..key.span().start].matches('\n').count());
            files::parse_settings(&format!("{lines}version = {}", &text[value.span()]))?;
        } else if own.contains(&name) {
            let entry = rest.iter_mut().take(value.span().end).skip(key.span().start);
            entry.filter(|byte| !b"\r\n".contains(byte)).for_each(|byte| *byte = b' ');
        } else if !others.contains(&name) {
            let known = own.iter().chain(&others).map(String::as_str);
            let cause = UnknownName::new("key", &name, known).to_string();
            unknown.get_or_insert(fault(key.span().start, &cause));
        }
    }
    unknown.map_or(Ok(()), Err)?;
    let plan = Plan::deserialize(Deserializer::from(table)).map_err(toml_fault)?;
    Ok((plan, files::parse_settings(&String::from_utf8_lossy(&rest))?))
}

fn keys(fields: &impl Serialize) -> Vec<String> {
    super::manifest::fields(fields).into_iter().map(|(key, _)| key).collect()
}

/// Serde's message, without the names of Rust's types.
fn in_plain_words(message: &str) -> String {
    message
        .replace("a nonzero usize", "a whole number of at least 1")
        .replace("usize", "a whole number of at least 0")
        .replace("a sequence", "a list in [brackets]")
        .replace("a boolean", "true or false")
}
