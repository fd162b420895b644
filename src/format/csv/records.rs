//! Lines and their cells.
//!
//! The `csv` crate cannot do this without loss. It drops empty lines, which are the gaps of a series;
//! it does not see a quote that follows padding; it accepts a quote that never closes; and it needs
//! the separator at the start, whereas the header is found by splitting each line in several ways.

use std::io::{self, BufRead, BufReader};

use crate::format::text::Stream;

const LONGEST_ROW: usize = 16 << 20;
const BUFFER: usize = 1 << 16;

/// Ends lines at `\n`, `\r\n` or `\r`, and never reads past the line that it returns.
pub struct Lines {
    source: BufReader<Stream<'static>>,
    after_return: bool,
    /// Of the line last read, from 1.
    pub number: usize,
}

impl Lines {
    pub fn new(stream: Stream<'static>) -> Self {
        Lines { source: BufReader::with_capacity(BUFFER, stream), after_return: false, number: 0 }
    }

    /// Whether there was another line.
    pub fn read(&mut self, line: &mut Vec<u8>) -> io::Result<bool> {
        line.clear();
        loop {
            let bytes = match self.source.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                other => other?,
            };
            if bytes.is_empty() {
                self.number += usize::from(!line.is_empty());
                return Ok(!line.is_empty());
            }
            let start = usize::from(std::mem::take(&mut self.after_return) && bytes[0] == b'\n');
            let end = bytes[start..].iter().position(|&byte| byte == b'\n' || byte == b'\r');
            let end = end.map_or(bytes.len(), |length| start + length);
            line.extend_from_slice(&bytes[start..end]);
            if let Some(&ending) = bytes.get(end) {
                self.after_return = ending == b'\r';
                self.source.consume(end + 1);
                self.number += 1;
                return Ok(true);
            }
            self.source.consume(end);
            if line.len() > LONGEST_ROW {
                return Err(too_long());
            }
        }
    }

    /// What has arrived but not been read.
    pub fn ahead(&self) -> &[u8] {
        self.source.buffer()
    }
}

fn too_long() -> io::Error {
    io::Error::other(format!("a row is longer than the limit of {} MiB; is a quote open?", LONGEST_ROW >> 20))
}

/// The cells of a row, in buffers that are used again.
#[derive(Default)]
pub struct Record {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    in_quotes: bool,
}

impl Record {
    /// Starts a row. It is incomplete if a quoted cell runs past the line.
    pub fn split(&mut self, line: &[u8], separator: u8) {
        self.bytes.clear();
        self.ends.clear();
        self.in_quotes = false;
        self.append(line, separator);
    }

    /// Reads on to the end of the row. `line` is scratch space.
    pub fn complete(&mut self, lines: &mut Lines, line: &mut Vec<u8>, separator: u8) -> io::Result<()> {
        while self.in_quotes {
            if !lines.read(line)? {
                return Err(io::Error::other("a quote opens in this row and never closes"));
            }
            if self.bytes.len() > LONGEST_ROW {
                return Err(too_long());
            }
            self.bytes.push(b'\n');
            self.append(line, separator);
        }
        Ok(())
    }

    fn append(&mut self, mut rest: &[u8], separator: u8) {
        loop {
            if !self.in_quotes {
                rest = &rest[rest.iter().take_while(|&&byte| byte == b' ').count()..];
                if let [b'"', quoted @ ..] = rest {
                    (self.in_quotes, rest) = (true, quoted);
                }
            }
            while self.in_quotes {
                let quote = rest.iter().position(|&byte| byte == b'"');
                self.bytes.extend_from_slice(&rest[..quote.unwrap_or(rest.len())]);
                let Some(quote) = quote else { return };
                rest = &rest[quote + 1..];
                match rest {
                    [b'"', after @ ..] => {
                        self.bytes.push(b'"');
                        rest = after;
                    }
                    _ => self.in_quotes = false,
                }
            }
            let end = rest.iter().position(|&byte| byte == separator);
            self.bytes.extend_from_slice(rest[..end.unwrap_or(rest.len())].trim_ascii_end());
            self.ends.push(self.bytes.len());
            let Some(end) = end else { return };
            rest = &rest[end + 1..];
        }
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether no cell holds anything.
    pub fn is_blank(&self) -> bool {
        self.bytes.trim_ascii().is_empty()
    }

    /// Empty beyond the last cell.
    #[inline]
    pub fn cell(&self, column: usize) -> &[u8] {
        let Some(&end) = self.ends.get(column) else { return &[] };
        &self.bytes[column.checked_sub(1).map_or(0, |before| self.ends[before])..end]
    }
}
