//! Writing JSON that is also safe to show in a terminal.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::Formatter;
use simstep_core::__cli::text::steers_terminal;

/// Seeds and fingerprints are text, because many readers would round a number of 64 bits.
pub fn hex(value: u64) -> String {
    format!("{value:#x}")
}

pub fn write(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    Ok(value.serialize(&mut serde_json::Serializer::with_formatter(out, EscapingFormatter))?)
}

pub fn write_line(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    write(out, value)?;
    out.write_all(b"\n")
}

/// Escapes the control characters that JSON itself would let through.
struct EscapingFormatter;

impl Formatter for EscapingFormatter {
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        let mut from = 0;
        for (at, c) in text.char_indices().filter(|&(_, c)| steers_terminal(c)) {
            write!(out, "{}\\u{:04x}", &text[from..at], u32::from(c))?;
            from = at + c.len_utf8();
        }
        out.write_all(&text.as_bytes()[from..])
    }
}
