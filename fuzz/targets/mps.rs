#![no_main]

#[path = "../../formats/tests/hard_input/checks/mps.rs"]
mod checks;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    checks::check(bytes);
});
