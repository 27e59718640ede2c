use super::checks::text::savings;
use super::*;

#[test]
fn every_way_of_saving_gives_the_same_reading() {
    for reader in READERS {
        for (name, bytes) in seeds(reader).into_iter().filter(|seed| !seed.0.contains("endian")) {
            let (text, expected) =
                (str::from_utf8(&bytes).unwrap(), reading(reader, &bytes).unwrap().0);
            let mut saved = savings(text).to_vec();
            saved.push(text.replace('\n', " \n\n").replace("sep=; ", "sep=;").into());
            saved.extend(
                text.chars().map(|letter| u8::try_from(letter).ok()).collect::<Option<_>>(),
            );
            saved.push(text.replace('\n', "\n\u{feff}\u{feff}").into());
            // Places matter in fixed form, and a space may group the digits in a table.
            if name != "fixed.mps" && name != "semicolon.csv" && name != "spaces.txt" {
                saved.push(text.replace(' ', "\t").replace("every\t", "every ").into());
            }
            for (way, bytes) in saved.iter().enumerate() {
                assert_eq!(reading(reader, bytes).unwrap().0, expected, "{name}, way {way}");
            }
        }
    }
}
