//! Settings files, and the options of the AMPL protocol.
//!
//! Their readers belong to the package `karush`, which would take minutes to build. So this crate
//! includes their source, and stands in for what they import.
#![no_main]
#![allow(dead_code, reason = "only the parsers are called")]

extern crate self as karush;

#[path = "../../src/files/settings.rs"]
mod files;
#[path = "../../src/command/ampl/options.rs"]
mod options;

use karush_core::registry::UnknownName;
use karush_core::settings::Settings;
use karush_formats as formats;

mod command {
    pub type Failure = Box<dyn std::error::Error>;
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let from_options = options::Options::parse(&text, &[]).ok().map(|options| options.settings);
    for settings in files::parse_settings(&text).into_iter().chain(from_options) {
        let written = toml::to_string(&settings).unwrap();
        assert_eq!(files::parse_settings(&written).unwrap(), settings);
    }
});
