//! Tests that span the formats, and the helpers that each format's own tests share.

use std::io::Write;

use rand::{Rng, SeedableRng};

/// The same text as other programs save it.
pub fn encodings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(marked.as_bytes()).unwrap();
    vec![
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
        packed.finish().unwrap(),
        marked.into_bytes(),
    ]
}

/// Seeded copies with a few stretches cut, repeated or overwritten.
pub fn mutations(original: &[u8], count: u64) -> impl Iterator<Item = Vec<u8>> {
    const INSERTS: &str =
        "( ) [ ] { } < > / \" \\ , ; : | * - @-1 . é \n \r \0 0 1e999 NaN 18446744073709551615 /* % &";
    let inserts: Vec<&str> = INSERTS.split(' ').collect();
    (0..count).map(move |seed| {
        let mut rng = rand_pcg::Pcg64::seed_from_u64(seed);
        let mut bytes = original.to_vec();
        for _ in 0..rng.random_range(1..3) {
            let mut stretch = |longest: usize| {
                let start = rng.random_range(0..=bytes.len());
                start..bytes.len().min(start + rng.random_range(0..longest))
            };
            let (short, long, other) = (stretch(3), stretch(40), stretch(40));
            let (place, new) = match rng.random_range(0..8) {
                0 => (long.start..bytes.len(), Vec::new()),
                1 => (long, Vec::new()),
                2 => (short, bytes[other].to_vec()),
                3 => (short, vec![rng.random()]),
                4 => (short, bytes[other].iter().take(1).copied().collect()),
                _ => (short, inserts[rng.random_range(0..inserts.len())].into()),
            };
            bytes.splice(place, new);
        }
        bytes
    })
}
