//! Picks the lines of a text that hold events, so that a table parser meets nothing else.

use std::collections::HashSet;
use std::io::{self, Write};

/// What [`copy_body`] wrote, against which to check what the parser makes of it.
#[derive(Debug, Default, PartialEq)]
pub struct Body {
    pub lines: usize,
    /// Fewer than `lines` where quoted text runs over a line end.
    pub rows: usize,
    /// The fields written exactly like 2001-03-04T05:06:07.8Z, which no parser misreads.
    pub utc_stamps: usize,
    /// The fields that start like 007, which lose something as numbers.
    pub zero_padded: usize,
    /// The rows that lost fields which `Shape` says to drop.
    pub shortened: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub separator: char,
    /// The number of fields in the header.
    pub width: usize,
    /// Whether a row may go on with more of the last fields, which are dropped.
    pub drops_extra: bool,
}

/// A parser takes minutes over a row of millions of fields, so rows end this far beyond the header.
const SPARE_FIELDS: usize = 1000;

impl Shape {
    /// A line up to the last field that is kept, and whether anything is in the rest.
    fn shorten<'a>(&self, line: &'a str) -> (&'a str, bool) {
        let kept = self.width + if self.drops_extra { 0 } else { SPARE_FIELDS };
        if line.len() < kept {
            return (line, false);
        }
        let (mut quoted, mut last) = (false, ' ');
        let mut ends = line.char_indices().filter(|&(_, c)| {
            quoted ^= c == '"';
            let is_padding = std::mem::replace(&mut last, c) == ' ' && c == ' ';
            c == self.separator && !quoted && !is_padding
        });
        let (head, rest) = line.split_at(ends.nth(kept - 1).map_or(line.len(), |(at, _)| at));
        (
            head,
            !rest.chars().all(|c| c == self.separator || is_blank(c)),
        )
    }
}

impl Body {
    fn count_fields(&mut self, line: &str, separator: char) {
        for field in line.as_bytes().split(|c| char::from(*c) == separator) {
            let padding = field.iter().take_while(|c| matches!(c, b' ' | b'"'));
            match &field[padding.count()..] {
                [b'0', b'0'..=b'9', ..] => self.zero_padded += 1,
                [stamp @ .., b'Z'] => self.utc_stamps += usize::from(is_iso(stamp)),
                _ => {}
            }
        }
    }
}

fn is_iso(stamp: &[u8]) -> bool {
    let form = b"0000-00-00T00:00:00.000000000";
    let fits = |(c, wanted): (&u8, &u8)| c == wanted || (*wanted == b'0' && c.is_ascii_digit());
    (19..=form.len()).contains(&stamp.len()) && stamp.iter().zip(form).all(fits)
}

/// Copies the lines of a table, each ended by a line feed.
///
/// `above` holds the lines over the table, titles and header. They are left out wherever they
/// stand, since joined downloads repeat them. So are empty rows, code fences, lone HTML tags, and
/// notes: lines with too few fields that start with `#` or follow a line `STOP`.
pub fn copy_body(
    text: &str,
    above: &[&str],
    shape: Shape,
    out: &mut impl Write,
) -> io::Result<Body> {
    let Shape {
        separator, width, ..
    } = shape;
    let above: Vec<&str> = above.iter().map(|line| trim(line)).collect();
    let repeated: HashSet<&str> = above.iter().copied().collect();
    let longest = above.iter().map(|line| line.len()).max().unwrap_or(0);
    let mut stopped = false;
    let mut is_filler = |line: &str| {
        stopped |= line == "STOP";
        let comment = || match separator {
            ' ' => line.starts_with("# ") || line.split_whitespace().count() != width,
            _ => line.split(separator).count() < width,
        };
        line.chars()
            .all(|c| c == separator || c == '"' || is_blank(c))
            || line.starts_with("```")
            || is_tag(line)
            || ((stopped || line.starts_with('#')) && comment())
            || (line.len() <= longest && repeated.contains(line))
    };
    let (mut body, mut quoted) = (Body::default(), false);
    for line in text.lines().flat_map(|line| line.split('\r')) {
        if !quoted && is_filler(trim(line)) {
            continue;
        }
        // A download that lacks its last line end runs into the top of the next one.
        let top = above.first().filter(|top| top.len() > 5);
        let line = top.and_then(|top| line.strip_suffix(top)).unwrap_or(line);
        let line = line.trim_matches('\u{feff}');
        let (line, has_more) = if quoted {
            (line, false)
        } else {
            shape.shorten(line)
        };
        body.shortened += usize::from(has_more && shape.drops_extra);
        if has_more && !shape.drops_extra {
            writeln!(out, "{line}{separator}...")?;
        } else if separator == ' ' {
            writeln!(out, "{}", line.trim().replace('\t', " "))?;
        } else {
            writeln!(out, "{line}")?;
        }
        body.count_fields(line, separator);
        body.lines += 1;
        body.rows += usize::from(!quoted);
        quoted = ends_in_quotes(line, separator, quoted);
    }
    out.flush()?;
    Ok(body)
}

fn is_tag(line: &str) -> bool {
    let name = line
        .strip_prefix('<')
        .and_then(|rest| rest.strip_suffix('>'));
    name.is_some_and(|name| {
        name.trim_start_matches('/')
            .bytes()
            .all(|c| c.is_ascii_alphabetic())
    })
}

/// Byte-order marks and the DOS end-of-file mark count as blank.
fn is_blank(c: char) -> bool {
    c.is_whitespace() || c == '\u{feff}' || c == '\u{1a}'
}

fn trim(line: &str) -> &str {
    line.trim_matches(is_blank)
}

/// A quote opens only at the start of a field or after another, so that `5" pipe` opens none.
fn ends_in_quotes(line: &str, separator: char, quoted: bool) -> bool {
    line.match_indices('"').fold(quoted, |quoted, (at, _)| {
        let before = line[..at].trim_end_matches(|c| c == ' ' && c != separator);
        !quoted && (before.is_empty() || before.ends_with([separator, '"']))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const PAIRS: Shape = Shape {
        separator: ',',
        width: 2,
        drops_extra: false,
    };

    fn body(text: &str) -> (String, usize) {
        let mut out = Vec::new();
        let size = copy_body(text, &["time,mag"], PAIRS, &mut out).unwrap();
        (String::from_utf8(out).unwrap(), size.rows)
    }

    #[test]
    fn only_events_remain() {
        let text = "\u{feff}time,mag\r\n1,2\r , \n# note\n#3,4\n5,6\u{feff}time,mag\ntime,mag\n7,8";
        assert_eq!(body(text), ("1,2\n#3,4\n5,6\n7,8\n".into(), 4));
    }

    #[test]
    fn fields_that_need_care_are_counted() {
        let text = "2001-03-04T05:06:07.8Z,0.5\n2001-03-04 05:06:07Z, \"007\"\n2001-03-04Z,AZ";
        let body = copy_body(text, &[], PAIRS, &mut io::sink()).unwrap();
        assert_eq!((body.utc_stamps, body.zero_padded), (1, 1));
    }

    #[test]
    fn quoted_text_keeps_its_lines() {
        let text = "1,\"a \"\"b\"\"\n\n# c\"\n2,5\" pipe\n";
        assert_eq!(body(&format!("{text}\n")), (text.into(), 2));
    }
}
