//! Bytes to text, for every file that users write.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and ends every line with `\n`.
///
/// A legacy code page cannot be told from its bytes, so it is refused, except in `#` comments.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err("the file is UTF-32; save it as UTF-8".into());
    }
    let zeros = |from: usize| bytes.iter().skip(from).step_by(2).filter(|byte| **byte == 0).count();
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| match (zeros(0), zeros(1)) {
        (_, odd) if odd > bytes.len() / 4 => (UTF_16LE, 0),
        (even, _) if even > bytes.len() / 4 => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let text = with_plain_line_ends(text.trim_start_matches('\u{feff}'));
    let unreadable = |line: &str| {
        line.contains('\0') || damaged && line.split('#').next().is_some_and(|code| code.contains('\u{fffd}'))
    };
    match text.lines().position(unreadable) {
        Some(line) => Err(format!("line {} is not UTF-8 or UTF-16 text; save the file as UTF-8", line + 1)),
        None => Ok(text),
    }
}

/// Decodes text from Windows-1252, which Excel's plain CSV is in the west. `None` for what is plainly something else.
pub fn decode_windows(bytes: &[u8]) -> Option<String> {
    let is_other = bytes.contains(&0) || Encoding::for_bom(bytes).is_some();
    (!is_other).then(|| with_plain_line_ends(&WINDOWS_1252.decode_without_bom_handling(bytes).0))
}

fn with_plain_line_ends(text: &str) -> String {
    text.trim_end_matches('\u{1a}').replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

/// Replaces what word processors put in place of minus signs, spaces and quotes.
pub fn normalise(text: &str) -> String {
    let plain = |c| match c {
        '\u{2212}' | '\u{2010}'..='\u{2013}' => Some('-'),
        '\u{a0}' | '\u{2002}'..='\u{200a}' | '\u{202f}' | '\u{3000}' => Some(' '),
        '“' | '”' => Some('"'),
        '‘' | '’' | '′' => Some('\''),
        '\u{200b}' | '\u{feff}' => None,
        c => Some(c),
    };
    text.chars().filter_map(plain).collect()
}
