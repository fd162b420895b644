//! The one way from bytes to text: gzip, byte-order marks, UTF-16, Windows-1252 and line ends.

use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Decoder, Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;

use super::limits;

const GZIP: [u8; 2] = [0x1f, 0x8b];
const UTF_8_MARK: &[u8] = b"\xef\xbb\xbf";

pub type Stream<'a> = Box<dyn Read + Send + 'a>;

/// Unpacks a stream, drops its byte-order mark and turns UTF-16 into UTF-8.
/// What comes out is UTF-8 or a one-byte encoding, which [`decode`] tells apart.
pub fn unpack<'a>(mut stream: Stream<'a>) -> io::Result<Stream<'a>> {
    let mut head = read_head(&mut stream)?;
    if head == GZIP {
        stream = Box::new(MultiGzDecoder::new(Cursor::new(head).chain(stream)));
        head = read_head(&mut stream)?;
    }
    let wide = match head[..] {
        [0xff, 0xfe] | [1..=255, 0] => Some(UTF_16LE),
        [0xfe, 0xff] | [0, 1..=255] => Some(UTF_16BE),
        _ => None,
    };
    if head == UTF_8_MARK[..2] {
        stream.by_ref().take(1).read_to_end(&mut head)?;
    }
    if head == UTF_8_MARK {
        return Ok(stream);
    }
    let whole = Cursor::new(head).chain(stream);
    Ok(match wide {
        Some(encoding) => Box::new(Transcoder {
            source: BufReader::new(whole),
            decoder: Some(encoding.new_decoder_with_bom_removal()),
            ready: Cursor::default(),
        }),
        None => Box::new(whole),
    })
}

fn read_head(stream: &mut Stream) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    stream.take(2).read_to_end(&mut head)?;
    Ok(head)
}

struct Transcoder<R> {
    source: R,
    /// `None` once the source has ended.
    decoder: Option<Decoder>,
    ready: Cursor<Vec<u8>>,
}

impl<R: BufRead> Read for Transcoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.ready.fill_buf()?.is_empty() {
            let Some(decoder) = &mut self.decoder else { break };
            let input = self.source.fill_buf()?;
            let mut text = String::with_capacity(2 * input.len() + 16);
            let ended = input.is_empty();
            let (_, used, _) = decoder.decode_to_string(input, &mut text, ended);
            self.source.consume(used);
            self.ready = Cursor::new(text.into_bytes());
            if ended {
                self.decoder = None;
            }
        }
        self.ready.read(out)
    }
}

/// UTF-8 where it is valid, and elsewhere Windows-1252, which includes Latin-1.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let mixed = |_| {
        let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
        Cow::Owned(
            bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())]).collect(),
        )
    };
    str::from_utf8(bytes).map_or_else(mixed, Cow::Borrowed)
}

/// A whole file's text, in which every line ends in `\n` or `\r\n`.
pub struct Text {
    pub text: String,
    /// Where the first byte that is not UTF-8 lies, if the encoding had to be assumed.
    pub assumed_at: Option<usize>,
}

/// Reads a whole stream of about `size` bytes.
pub fn read(stream: Stream, size: usize) -> io::Result<Text> {
    let mut bytes = Vec::with_capacity(size.min(limits::TEXT_BYTES) + 1);
    let mut stream = unpack(stream)?.take(1024);
    stream.read_to_end(&mut bytes)?;
    if bytes.contains(&0) {
        return Err(io::Error::other("it holds binary data, not text in UTF-8, UTF-16 or Windows-1252"));
    }
    stream.set_limit((limits::TEXT_BYTES + 1 - bytes.len()) as u64);
    stream.read_to_end(&mut bytes)?;
    if bytes.len() > limits::TEXT_BYTES {
        let limit = limits::TEXT_BYTES >> 20;
        return Err(io::Error::other(format!("its text is longer than the limit of {limit} MiB")));
    }
    if bytes.contains(&b'\r') {
        for i in 0..bytes.len() {
            if bytes[i] == b'\r' && bytes.get(i + 1) != Some(&b'\n') {
                bytes[i] = b'\n';
            }
        }
    }
    Ok(match String::from_utf8(bytes) {
        Ok(text) => Text { text, assumed_at: None },
        Err(error) => {
            let declared = declared_encoding(error.as_bytes());
            let text = match declared {
                Some(encoding) => encoding.decode_without_bom_handling(error.as_bytes()).0,
                None => decode(error.as_bytes()),
            };
            let assumed_at = declared.is_none().then_some(error.utf8_error().valid_up_to());
            Text { text: text.into_owned(), assumed_at }
        }
    })
}

/// The legacy encoding that an XML declaration names.
fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]).to_lowercase();
    let (declaration, _) = head.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|found| found.output_encoding() != encoding_rs::UTF_8)
}
