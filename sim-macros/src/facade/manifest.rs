//! Finds a renamed dependency in a manifest. Cargo has already validated the text, so a scan for
//! keys will do, and every model is spared the build of a TOML parser.

use std::iter::{self, Peekable};
use std::mem;
use std::str::Chars;

/// The key under which `manifest` depends on simstep. `ancestors` are the manifests of the folders
/// above, nearest first, and are read only for a dependency that is inherited from a workspace.
pub fn dependency_name(manifest: &str, ancestors: impl Iterator<Item = String>) -> Option<String> {
    let own = settings(manifest);
    let used = || own.iter().filter(|setting| !setting.is_of_workspace());
    if let Some(name) = used().find_map(Setting::renames_simstep) {
        return Some(name.to_owned());
    }
    let inherited: Vec<_> = used().filter_map(|setting| setting.dependency("workspace")).collect();
    if inherited.is_empty() || inherited.contains(&"simstep") {
        return None;
    }
    let workspace = iter::once(own.clone())
        .chain(ancestors.map(|text| settings(&text)))
        .find(|settings| settings.iter().any(Setting::is_of_workspace))?;
    let mut renamed = workspace.iter().filter_map(Setting::renames_simstep);
    renamed.find(|name| inherited.contains(name)).map(str::to_owned)
}

/// A value, with the full path of its key.
#[derive(Clone)]
struct Setting {
    key: Vec<String>,
    value: String,
}

impl Setting {
    fn is_of_workspace(&self) -> bool {
        self.key.first().is_some_and(|table| table == "workspace")
    }

    /// The name of the dependency, if this is its `field`.
    fn dependency(&self, field: &str) -> Option<&str> {
        let [.., table, name, last] = &self.key[..] else { return None };
        let is_linked = matches!(&table[..], "dependencies" | "dev-dependencies");
        (is_linked && last == field).then_some(name)
    }

    fn renames_simstep(&self) -> Option<&str> {
        self.dependency("package").filter(|_| self.value == "simstep")
    }
}

/// Every setting outside an array.
fn settings(manifest: &str) -> Vec<Setting> {
    let mut text = manifest.chars().peekable();
    let mut found = Vec::new();
    // The header's key, and then that of each inline table that is open.
    let mut tables: Vec<Vec<String>> = Vec::new();
    let mut key = Vec::new();
    let mut in_value = false;
    let mut open_arrays = 0_usize;
    while let Some(token) = next_token(&mut text) {
        match token {
            Token::Mark('[') if in_value => open_arrays += 1,
            Token::Mark(']') if open_arrays > 0 => {
                open_arrays -= 1;
                in_value = open_arrays > 0;
            }
            _ if open_arrays > 0 => {}
            Token::Mark(']') if !key.is_empty() => tables = vec![mem::take(&mut key)],
            Token::Mark('=') => in_value = true,
            Token::Mark('{') => {
                tables.push(mem::take(&mut key));
                in_value = false;
            }
            Token::Mark(mark @ ('}' | ',' | '\n')) => {
                if mark == '}' {
                    tables.pop();
                }
                key.clear();
                in_value = false;
            }
            Token::Word(value) if in_value => {
                found.push(Setting { key: [tables.concat(), key.clone()].concat(), value });
            }
            Token::Word(part) => key.push(part),
            Token::Mark(_) => {}
        }
    }
    found
}

enum Token {
    /// A bare word, or the contents of a string.
    Word(String),
    Mark(char),
}

fn next_token(text: &mut Peekable<Chars>) -> Option<Token> {
    let is_bare = |c: &char| c.is_alphanumeric() || matches!(c, '-' | '_');
    Some(match text.next()? {
        '#' => Token::Mark(text.find(|&c| c == '\n')?),
        quote @ ('"' | '\'') => Token::Word(rest_of_string(quote, text)),
        first if is_bare(&first) => {
            Token::Word(iter::once(first).chain(iter::from_fn(|| text.next_if(is_bare))).collect())
        }
        mark => Token::Mark(mark),
    })
}

fn rest_of_string(quote: char, text: &mut Peekable<Chars>) -> String {
    let mut contents = String::new();
    let delimiter = match iter::from_fn(|| text.next_if_eq(&quote)).take(2).count() {
        0 => 1,
        1 => return contents,
        _ => 3,
    };
    let mut quotes = 0;
    while quotes < delimiter {
        match text.next() {
            Some(c) if c == quote => quotes += 1,
            Some(c) => {
                quotes = 0;
                contents.extend(if c == '\\' && quote == '"' { text.next() } else { Some(c) });
            }
            None => break,
        }
    }
    // A long string may end in quotes of its own.
    while delimiter == 3 && text.next_if_eq(&quote).is_some() {}
    contents
}

#[cfg(test)]
mod tests {
    use super::dependency_name;

    fn name(manifest: &str, ancestors: &[&str]) -> Option<String> {
        dependency_name(manifest, ancestors.iter().map(|&text| text.to_owned()))
    }

    #[test]
    fn every_way_of_renaming_is_found() {
        for manifest in [
            "[dependencies]\nsim = { package = \"simstep\", version = \"0.1\" }",
            "[dependencies]\nsim = { features = [\"a\", \"b\"], package = 'simstep' }",
            "[dependencies]\nsim = {\n  version = \"0.1\", # why\n  package = \"simstep\",\n}",
            "[dependencies]\r\nlog = { version = \"1\" }\r\n\"sim\".package = \"simstep\"\r\n",
            "[[bin]]\nname = \"a\"\n[dev-dependencies.sim]\npath = ''\npackage = \"simstep\"",
            "[target.'cfg(unix)'.dependencies]\nsim = { package = \"simstep\" }",
            "[package]\ndescription = \"\"\"a \"b\"\"\"\"\n[dependencies.sim]\npackage = \"simstep\"",
        ] {
            assert_eq!(name(manifest, &[]).as_deref(), Some("sim"), "{manifest}");
        }
    }

    #[test]
    fn what_only_looks_like_a_renaming_is_not() {
        for manifest in [
            "[dependencies]\nsimstep = \"0.1\"\n# sim = { package = \"simstep\" }",
            "[dependencies]\nengine = { package = \"simstep-core\" }",
            "[build-dependencies]\nsim = { package = \"simstep\" }",
            "[package]\ndescription = '''\n[dependencies.sim]\npackage = \"simstep\"\n'''",
            "[workspace.dependencies]\nsim = { package = \"simstep\" }",
        ] {
            assert_eq!(name(manifest, &[]), None, "{manifest}");
        }
    }

    #[test]
    fn a_renaming_is_inherited_from_the_workspace() {
        let workspace = "[workspace.dependencies]\nsim = { package = \"simstep\" }\n";
        let member = "[dependencies]\nsim.workspace = true\n";
        assert_eq!(name(member, &["[package]\nname = 'a'", workspace]).as_deref(), Some("sim"));
        assert_eq!(name(&[workspace, member].concat(), &[]).as_deref(), Some("sim"));
        assert_eq!(name("[dependencies]\nlog.workspace = true", &[workspace]), None);
    }
}
