//! Decoding of the files that people type or save from a spreadsheet.

use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Result};

/// Reads a case file as text whose lines end in `\n`.
///
/// A legacy code page does not say which one it is, so its letters are taken only in comments.
pub fn read_text(path: &Path) -> Result<String> {
    let (text, legacy) = read(path)?;
    let matters = |line: &str| match line.find(|letter: char| !letter.is_ascii()) {
        Some(first) => !opens_comment(&line[..first]),
        None => false,
    };
    if legacy && let Some(index) = text.lines().position(matters) {
        return Err(Error::file(format!(
            "{}:{}: this line is in a legacy code page, so its letters cannot be told for sure. \
             Save the file as UTF-8.",
            path.display(),
            index + 1
        )));
    }
    Ok(text)
}

/// Reads a table as text whose lines end in `\n`.
///
/// A legacy code page is read as Windows-1252: numbers are the same in all of them, and labels
/// that differ stay different.
pub fn read_table(path: &Path) -> Result<String> {
    Ok(read(path)?.0)
}

/// Whether the start of a TOML line has a `#` outside its strings.
fn opens_comment(start: &str) -> bool {
    let mut quote = None;
    let mut letters = start.chars();
    while let Some(letter) = letters.next() {
        match (quote, letter) {
            (None, '#') => return true,
            (None, '"' | '\'') => quote = Some(letter),
            (Some('"'), '\\') => _ = letters.next(),
            (Some(open), _) if open == letter => quote = None,
            _ => {}
        }
    }
    false
}

/// The text, and whether it was in a legacy code page.
fn read(path: &Path) -> Result<(String, bool)> {
    let bytes = std::fs::read(path)
        .map_err(|cause| Error::file(format!("cannot read {}: {cause}", path.display())))?;
    decode(&bytes).map_err(|why| Error::file(format!("{} {why}", path.display())))
}

fn decode(bytes: &[u8]) -> std::result::Result<(String, bool), &'static str> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err("is a workbook or an archive, not text. Save it as plain UTF-8 text or CSV.");
    }
    if bytes.starts_with(b"\x1F\x8B") {
        return Err("is compressed with gzip. Unpack it first.");
    }
    if bytes.starts_with(b"\x89HDF") || matches!(bytes, [b'C', b'D', b'F', 1 | 2 | 5, ..]) {
        return Err("is a NetCDF file, where a text file is expected.");
    }
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked(bytes), 0));
    let (text, legacy) =
        match encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) {
            Some(text) => (text, false),
            None if encoding == UTF_8 => {
                (WINDOWS_1252.decode_without_bom_handling(&bytes[mark..]).0, true)
            }
            None => return Err("is damaged UTF-16 text. Save it again as UTF-8."),
        };
    if text.contains('\0') {
        return Err("is not UTF-8 or UTF-16 text. Save it as UTF-8.");
    }
    // Some editors add a second mark, and DOS tools end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    Ok((text.replace("\r\n", "\n").replace('\r', "\n"), legacy))
}

/// Tells UTF-16 without a mark by the zero half of each ASCII letter.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    let start = &bytes[..bytes.len().min(4096)];
    let zeros = |half| start.iter().skip(half).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > even && odd > start.len() / 8 => UTF_16LE,
        (even, odd) if even > odd && even > start.len() / 8 => UTF_16BE,
        _ => UTF_8,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read_bytes(bytes: &[u8]) -> Result<String> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(file.path(), bytes).unwrap();
        read_text(file.path())
    }

    #[test]
    fn every_unicode_form_gives_the_same_text() {
        for typed in ["a = \"Ø\"\r\nb = 2\r\n", "\u{feff}a = \"Ø\"\rb = 2\r"] {
            let little: Vec<u8> = typed.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = typed.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [typed.as_bytes(), &little, &big] {
                assert_eq!(read_bytes(bytes).unwrap(), "a = \"Ø\"\nb = 2\n");
            }
        }
    }

    #[test]
    fn a_code_page_passes_in_a_comment_but_not_in_a_value() {
        assert_eq!(read_bytes(b"a = 25 # \xB0\n").unwrap(), "a = 25 # °\n");
        let message = read_bytes(b"a = 1\nfile = \"#\xD8.nc\"\n").unwrap_err().to_string();
        assert!(message.contains(":2: ") && message.contains("UTF-8"), "{message}");
    }

    #[test]
    fn a_workbook_is_named_as_one() {
        assert!(read_bytes(b"PK\x03\x04rest").unwrap_err().to_string().contains("workbook"));
    }
}
