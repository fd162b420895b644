//! Tests that span the formats, and the helpers that each format's own tests share.

use std::io::Write;

use rand::{Rng, SeedableRng};

use super::{Format, load, parse, write, write_atomically};
use crate::model::{Model, Network};

#[track_caller]
pub fn network(name: &str, text: &str) -> Network {
    match parse(name, text.as_bytes()) {
        Ok(loaded) => Network::clone(&loaded.network),
        Err(error) => panic!("{error}"),
    }
}

/// Checks that a file is refused with a message that holds each of these.
#[track_caller]
pub fn assert_refused(name: &str, text: &str, says: &[&str]) {
    let message = parse(name, text.as_bytes()).map(|_| text).expect_err("it was accepted").to_string();
    for words in says {
        assert!(message.contains(words), "`{words}` is not in: {message}");
    }
}

/// Each mutation of a file is refused with a place, or is a network that unrolls and survives being written.
pub fn assert_mutations_are_handled(name: &str, text: &str, count: u64) {
    let mut accepted = 0;
    for bytes in mutations(text.as_bytes(), count) {
        match parse(name, &bytes) {
            Ok(loaded) => {
                let written = write(&loaded.network, Format::Ron).unwrap().text;
                assert_eq!(network("again.ron", &written), *loaded.network);
                let model = Model::with_slices(loaded.network, 3);
                assert!(
                    model
                        .vars()
                        .all(|var| model.parents(var).iter().all(|&p| model.rank(p) < model.rank(var)))
                );
                accepted += 1;
            }
            Err(error) => assert!(error.to_string().contains(&format!("{name}:")), "{error}"),
        }
    }
    assert!(0 < accepted && accepted < count);
}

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

const CAFE: &str = "// €\nNetwork(version: 1, nodes: [\n    Discrete(name: \"café\", states: [\"a\"], dist: Probs([1])),\n])\n";

#[test]
fn every_encoding_gives_the_same_network_and_lines() {
    for bytes in encodings(CAFE) {
        let loaded = parse("m.RON.gz", &bytes).unwrap();
        assert_eq!((&*loaded.network, loaded.node_lines), (&network("m.ron", CAFE), vec![3]));
    }
}

#[test]
fn an_assumed_encoding_is_announced_and_a_declared_one_obeyed() {
    let loaded = parse("m.ron", &encoding_rs::WINDOWS_1252.encode(CAFE).0).unwrap();
    assert!(loaded.warnings[0].contains("Windows-1252"));
    assert_eq!(super::text::decode(b"\xc3\xa9 \xe9"), "é é");
    let xml = r#"<?xml version="1.0" encoding="windows-1251"?><smile id="сеть"><nodes/></smile>"#;
    let loaded = parse("m.xdsl", &encoding_rs::WINDOWS_1251.encode(xml).0).unwrap();
    assert_eq!((loaded.network.name.as_deref(), loaded.warnings.len()), (Some("сеть"), 0));
}

#[test]
fn unreadable_files_say_why() {
    assert_refused("m.ron", "\u{7f}ELF\0\0", &["m.ron", "binary"]);
    assert!(parse("m.ron.gz", &[0x1f, 0x8b, 8, 0]).unwrap_err().to_string().contains("cannot read m.ron.gz"));
    for name in ["m.ron", "m.bif", "m.net", "m.xdsl"] {
        assert_refused(name, "", &[&format!("{name}:1:1")]);
    }
}

#[test]
fn a_format_is_recognised_without_its_extension() {
    for format in [Format::Ron, Format::Bif, Format::Net, Format::Xdsl, Format::XmlBif] {
        let text = write(&network("m.ron", CAFE), format).unwrap().text;
        assert_eq!(network("download", &text).nodes[0].name, "café");
    }
}

#[test]
fn a_long_line_is_cropped_and_made_harmless() {
    let text = format!("/*{}\u{1b}[2J*/ oops {}", "é".repeat(5000), "x".repeat(5000));
    let message = parse("m.ron", text.as_bytes()).unwrap_err().to_string();
    assert!(
        message.contains("m.ron:1:50") && message.len() < 1000 && !message.contains('\u{1b}'),
        "{message}"
    );
}

#[test]
fn a_gz_name_is_written_packed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("m.ron.gz");
    write_atomically(&path, CAFE).unwrap();
    assert_eq!(std::fs::read(&path).unwrap()[..2], [0x1f, 0x8b]);
    assert_eq!(load(&path).unwrap().source.as_deref(), Some(CAFE));
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn replacing_a_file_keeps_its_link_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (real, link) = (folder.path().join("real"), folder.path().join("link"));
    std::fs::write(&real, "old").unwrap();
    std::fs::set_permissions(&real, PermissionsExt::from_mode(0o640)).unwrap();
    symlink(&real, &link).unwrap();
    write_atomically(&link, "new").unwrap();
    assert_eq!(std::fs::read_to_string(&real).unwrap(), "new");
    assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}
