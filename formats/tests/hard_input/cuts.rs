use super::checks::text::gzip;
use super::*;

#[test]
fn a_cut_is_an_error_unless_it_loses_nothing_or_the_format_cannot_show_it() {
    for reader in READERS {
        for (name, bytes) in seeds(reader) {
            let whole = reading(reader, &bytes).unwrap().0;
            for end in 0..bytes.len() {
                let Ok((read, warnings)) = reading(reader, &bytes[..end]) else { continue };
                let is_told = warnings.iter().any(|one| one.to_string().contains("cut short"));
                let is_excused = match reader {
                    "table" => is_told || bytes[end - 1] == b'\n',
                    "auxiliary" => is_told && name == "indexed.aux",
                    _ => false,
                };
                assert!(read == whole || is_excused, "{name} cut at {end}");
            }
        }
    }
}

#[test]
fn every_cut_of_a_gzipped_file_is_an_error() {
    for reader in READERS {
        for (name, bytes) in seeds(reader) {
            let packed = gzip(&bytes);
            assert!(reading(reader, &packed).is_ok());
            for end in 0..packed.len() {
                assert!(reading(reader, &packed[..end]).is_err(), "{name} cut at {end}");
            }
        }
    }
}
