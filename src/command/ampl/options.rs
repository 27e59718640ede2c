//! The `name=value` options of the AMPL protocol: Karush's own settings, and Ipopt's everyday ones.

use std::collections::BTreeMap;

use karush::formats::Limits;
use karush::{Settings, UnknownName, files};

use crate::command::Failure;

/// Ipopt's options that are settings under another name.
const RENAMED: [(&str, &[&str]); 8] = [
    ("tol", &["tol_abs", "tol_rel"]),
    ("max_iter", &["max_iterations"]),
    ("max_wall_time", &["time_limit"]),
    ("max_cpu_time", &["time_limit"]),
    ("limited_memory_max_history", &["quasi_newton_pairs"]),
    ("mu_init", &["interior.first_mu"]),
    ("mu_strategy", &["interior.barrier"]),
    ("bound_push", &["interior.bound_push"]),
];
/// Ipopt's options that are switches: the setting, and the words for on and for off.
const SWITCHES: [(&str, &str, [&str; 2]); 3] = [
    ("hessian_approximation", "exact_hessian", ["exact", "limited-memory"]),
    ("warm_start_init_point", "warm_start", ["yes", "no"]),
    ("nlp_scaling_method", "scaling", ["gradient-based", "none"]),
];
const VERBOSITY: [&str; 2] = ["print_level", "outlev"];
/// What callers pass that changes nothing here.
const IDLE: [&str; 3] = ["wantsol", "sb", "solver"];
const LIMITS: [&str; 3] = ["max_bytes", "max_expansion", "max_dimension"];
/// An unknown name this many edits from a known one is a slip. Any other may be another solver's.
const MOST_EDITS: usize = 2;
/// A name up to this length is allowed only one edit, since two can make it almost any other.
const SHORT_NAME: usize = 4;
/// Ipopt's options that are that near, and no slips.
const LOOKALIKES: [&str; 2] = ["delta", "nu_init"];

pub struct Options {
    pub settings: Settings,
    pub limits: Limits,
    pub is_quiet: bool,
    pub warnings: Vec<String>,
}

impl Options {
    /// The options in the environment's text, overridden by those among the arguments.
    pub fn parse(environment: &str, arguments: &[String]) -> Result<Self, Failure> {
        let mut given = pairs(words(environment)?)?;
        given.extend(pairs(arguments.iter().flat_map(|argument| split_at_equals(argument)))?);
        let (mut values, mut is_quiet, mut warnings) = (BTreeMap::new(), false, Vec::new());
        let mut limits = Limits::default();
        let known = serde_json::to_value(Settings::default())?;
        for (name, value) in &given {
            let name = &*name.to_lowercase();
            let mut set = |setting: &str, literal: String| -> Result<(), Failure> {
                let alone = files::parse_settings(&format!("{setting} = {literal}"));
                // A setting that needs another one is judged with the rest.
                if let Some(error) =
                    alone.err().filter(|error| !error.cause.starts_with("the setting"))
                {
                    return Err(format!("the option {name}={value}: {}", error.cause).into());
                }
                values.insert(setting.to_string(), literal);
                Ok(())
            };
            if let Some((_, settings)) = RENAMED.iter().find(|known| known.0 == name) {
                settings.iter().try_for_each(|setting| set(setting, literal(value)))?;
            } else if let Some((_, setting, [on, off])) =
                SWITCHES.iter().find(|known| known.0 == name)
            {
                let value = value.to_lowercase();
                if value != *on && value != *off {
                    return Err(
                        format!("the option {name} is {value}, but must be {on} or {off}").into()
                    );
                }
                set(setting, (value == *on).to_string())?;
            } else if VERBOSITY.contains(&name) {
                is_quiet = whole::<u32>(name, value)? == 0;
            } else if name == "max_bytes" {
                limits.max_bytes = whole(name, value)?;
            } else if name == "max_expansion" {
                limits.max_expansion = whole(name, value)?;
            } else if name == "max_dimension" {
                limits.max_dimension = whole(name, value)?;
            } else if name == "plugins" {
                set(name, format!("[{}]", toml::Value::from(value.as_str())))?;
            } else if known.get(name.split('.').next().unwrap_or(name)).is_some() {
                set(name, literal(value))?;
            } else if !IDLE.contains(&name) {
                let warning = ignored(name, &known)?;
                if !warnings.contains(&warning) {
                    warnings.push(warning);
                }
            }
        }
        let text: String =
            values.iter().map(|(name, value)| format!("{name} = {value}\n")).collect();
        let settings = files::parse_settings(&text).map_err(|error| error.cause)?;
        Ok(Self { settings, limits, is_quiet, warnings })
    }
}

fn whole<T: std::str::FromStr>(name: &str, value: &str) -> Result<T, String> {
    let number = literal(value).parse();
    number.map_err(|_| format!("the option {name} is {value}, but must be a whole number"))
}

/// The warning for a name that may be another solver's, or the error for a misspelt one.
fn ignored(name: &str, settings: &serde_json::Value) -> Result<String, String> {
    let own = settings.as_object().into_iter().flat_map(|fields| fields.keys().map(String::as_str));
    let foreign = RENAMED.map(|known| known.0).into_iter().chain(SWITCHES.map(|known| known.0));
    let known: Vec<_> = own.chain(foreign).chain(VERBOSITY).chain(LIMITS).collect();
    let (head, rest) = name.split_at(name.find('.').unwrap_or(name.len()));
    let edits = known.iter().map(|known| (strsim::osa_distance(head, known), known));
    let most = if head.len() > SHORT_NAME { MOST_EDITS } else { 1 };
    let is_slip = |&(edits, _): &(usize, _)| edits <= most;
    if let Some((_, meant)) = edits.min().filter(is_slip).filter(|_| !LOOKALIKES.contains(&name)) {
        return Err(format!("there is no option named {name:?}. Did you mean {meant}{rest}?"));
    }
    let unknown = UnknownName::new("option", name, known);
    let hint = unknown.nearest().map(|nearest| format!("; the nearest is {nearest}"));
    Ok(format!(
        "the option {name} is not one of Karush's, and is ignored{}",
        hint.unwrap_or_default()
    ))
}

/// A value as TOML. Fortran's `1d-6` is a number, and Python's `True` a switch.
fn literal(value: &str) -> String {
    let lower = value.to_lowercase();
    match (&*lower, lower.replace('d', "e").parse::<f64>()) {
        ("true" | "yes" | "on", _) => "true".into(),
        ("false" | "no" | "off", _) => "false".into(),
        (_, Ok(number)) if number.fract() == 0.0 && number.abs() < 1e15 => number.to_string(),
        (_, Ok(number)) => toml::Value::from(number).to_string(),
        _ => toml::Value::from(value).to_string(),
    }
}

/// Splits at blanks and equals signs, except inside quotes.
fn words(text: &str) -> Result<Vec<String>, Failure> {
    let (mut words, mut quote) = (vec![String::new()], None);
    for character in text.chars() {
        match (quote, character) {
            (None, '"' | '\'') => quote = Some(character),
            (Some(open), _) if open == character => quote = None,
            (None, _) if character == '=' || character.is_whitespace() => words.push(String::new()),
            _ => words.last_mut().into_iter().for_each(|word| word.push(character)),
        }
    }
    if let Some(quote) = quote {
        return Err(format!("the options open a quotation with {quote}, and never close it").into());
    }
    words.retain(|word| !word.is_empty());
    Ok(words)
}

/// The shell has already grouped an argument, so its value may hold blanks.
fn split_at_equals(argument: &str) -> Vec<String> {
    let parts = argument.splitn(2, '=').map(|part| part.trim().trim_matches(['"', '\'']));
    parts.filter(|part| !part.is_empty()).map(String::from).collect()
}

fn pairs(words: impl IntoIterator<Item = String>) -> Result<Vec<(String, String)>, Failure> {
    let (mut words, mut pairs) = (words.into_iter(), Vec::new());
    while let Some(name) = words.next() {
        let value = words.next().ok_or_else(|| format!("the option {name} has no value"))?;
        pairs.push((name, value));
    }
    Ok(pairs)
}
