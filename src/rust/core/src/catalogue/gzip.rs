//! Unpacks gzip, with the checks that R's own reader leaves out.

use flate2::bufread::GzDecoder;
use std::io::{self, Read, Write};

/// Writes every member, each held to its checksum, and returns their size. It stops beyond `most`.
pub fn gunzip(mut packed: &[u8], most: u64, out: &mut impl Write) -> io::Result<u64> {
    let mut size = 0;
    while size <= most && !packed.iter().all(|&c| c == 0 || c.is_ascii_whitespace()) {
        size += io::copy(&mut GzDecoder::new(&mut packed).take(most - size + 1), out)?;
    }
    out.flush()?;
    Ok(size)
}
