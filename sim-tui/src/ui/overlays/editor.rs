//! The line of text that is typed at a prompt.

use unicode_segmentation::UnicodeSegmentation;

use crate::ui::input::Key;

#[derive(Clone, Debug, Default)]
pub(crate) struct Editor {
    text: String,
    /// In bytes.
    cursor: usize,
}

impl Editor {
    pub(crate) fn new(text: &str) -> Self {
        Self { text: text.to_owned(), cursor: text.len() }
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn before_cursor(&self) -> &str {
        &self.text[..self.cursor]
    }

    pub(crate) fn insert(&mut self, text: &str) {
        let text = text.replace(char::is_control, " ");
        self.text.insert_str(self.cursor, &text);
        self.cursor += text.len();
    }

    pub(crate) fn edit(&mut self, key: Key) {
        let before = self.before_cursor();
        let previous = before.grapheme_indices(true).next_back().map_or(0, |(at, _)| at);
        let next =
            self.cursor + self.text[self.cursor..].graphemes(true).next().map_or(0, str::len);
        match key {
            Key::Char(character) => self.insert(character.encode_utf8(&mut [0; 4])),
            Key::Left | Key::Control('b') => self.cursor = previous,
            Key::Right | Key::Control('f') => self.cursor = next,
            Key::Home | Key::Control('a') => self.cursor = 0,
            Key::End | Key::Control('e') => self.cursor = self.text.len(),
            Key::Backspace | Key::Control('h') => self.delete_from(previous),
            Key::Delete | Key::Control('d') => self.text.replace_range(self.cursor..next, ""),
            Key::Control('u') => self.delete_from(0),
            Key::Control('k') => self.text.truncate(self.cursor),
            Key::Control('w') => {
                self.delete_from(before.trim_end().trim_end_matches(|c| c != ' ').len());
            }
            _ => {}
        }
    }

    /// Extends the word before the cursor as far as `names` agree, and returns those that remain.
    pub(crate) fn complete(&mut self, names: &[String]) -> Vec<String> {
        let in_word = |c: char| !c.is_whitespace() && !"=!<>~()\"".contains(c);
        let start = self.before_cursor().trim_end_matches(in_word).len();
        let word = &self.text[start..self.cursor];
        let mut matches: Vec<_> =
            names.iter().filter(|name| name.starts_with(word)).cloned().collect();
        matches.sort();
        matches.dedup();
        // In sorted order, what the first and the last share is shared by all.
        if let (Some(first), Some(last)) = (matches.first(), matches.last()) {
            let pairs = first.chars().zip(last.chars());
            let shared: String = pairs.take_while(|(a, b)| a == b).map(|(a, _)| a).collect();
            self.delete_from(start);
            self.insert(&shared);
        }
        matches
    }

    fn delete_from(&mut self, start: usize) {
        self.text.replace_range(start..self.cursor, "");
        self.cursor = start;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn editing_works_on_whole_characters() {
        let mut editor = Editor::new("a 窓e\u{301}");
        editor.edit(Key::Backspace);
        editor.edit(Key::Left);
        editor.edit(Key::Char('x'));
        assert_eq!((editor.text(), editor.before_cursor()), ("a x窓", "a x"));
        editor.edit(Key::Delete);
        editor.edit(Key::Control('w'));
        assert_eq!(editor.text(), "a ");
    }

    #[test]
    fn pasted_control_characters_become_spaces() {
        let mut editor = Editor::default();
        editor.insert("a\n\x1bb");
        assert_eq!(editor.text(), "a  b");
    }

    #[test]
    fn completion_stops_where_the_names_part() {
        let names = ["timeout", "time", "tellers"].map(String::from);
        let mut editor = Editor::new("kind=ti");
        assert_eq!(editor.complete(&names), ["time", "timeout"]);
        assert_eq!(editor.text(), "kind=time");
        editor.insert("x");
        assert!(editor.complete(&names).is_empty());
        assert_eq!(editor.text(), "kind=timex");
    }
}
