//! SFZ text to headers and opcodes: comments, `#define` and `#include`, all within limits.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};

const MAX_DEPTH: usize = 16;
const MAX_INCLUDES: usize = 20_000;
const MAX_DEFINES: usize = 10_000;
const MAX_NAME_BYTES: usize = 64;
/// Of all text, once it has been included and its variables have been replaced.
const MAX_BYTES: usize = 64 << 20;

pub enum Token<'a> {
    Header(&'a str),
    Opcode(&'a str, &'a str),
}

/// Gives the text of an included file, or nothing if there is none.
pub type Include<'a> = &'a mut dyn FnMut(&str) -> Result<Option<String>>;

pub struct Scanner<'a> {
    include: Include<'a>,
    take: &'a mut dyn FnMut(Token) -> Result<()>,
    defines: HashMap<String, String>,
    includes: usize,
    bytes: usize,
}

fn is_in_name(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

fn without_comments(mut text: &str) -> String {
    let mut kept = String::with_capacity(text.len());
    while let Some(slash) = text.find('/') {
        kept += &text[..slash];
        text = &text[slash..];
        text = if text.starts_with("//") {
            &text[text.find('\n').unwrap_or(text.len())..]
        } else if let Some(comment) = text.strip_prefix("/*") {
            let (inside, after) = comment.split_once("*/").unwrap_or((comment, ""));
            kept.push(if inside.contains('\n') { '\n' } else { ' ' });
            after
        } else {
            kept.push('/');
            &text[1..]
        };
    }
    kept + text
}

/// Where a value ends. It may hold spaces, so that is at the next header or opcode.
fn value_end(text: &str) -> usize {
    let mut word = None;
    for (index, letter) in text.char_indices() {
        match (letter, word) {
            ('<', _) => return index,
            ('=', Some(start)) if start < index => return start,
            _ if letter.is_whitespace() => word = Some(index + letter.len_utf8()),
            _ if !is_in_name(letter) => word = None,
            _ => {}
        }
    }
    text.len()
}

fn directive_start(line: &str) -> usize {
    let is_directive = |&(index, _): &(usize, &str)| {
        ["#define", "#include"].iter().any(|word| line[index..].starts_with(word))
    };
    line.match_indices('#').find(is_directive).map_or(line.len(), |found| found.0)
}

impl<'a> Scanner<'a> {
    pub fn new(include: Include<'a>, take: &'a mut dyn FnMut(Token) -> Result<()>) -> Self {
        Self { include, take, defines: HashMap::new(), includes: 0, bytes: 0 }
    }

    fn spend(&mut self, bytes: usize) -> Result<()> {
        self.bytes += bytes;
        ensure!(self.bytes <= MAX_BYTES, "its text comes to more than {} MB", MAX_BYTES >> 20);
        Ok(())
    }

    /// Replaces variables. Where several names fit, the longest counts.
    fn expand(&mut self, text: &str) -> Result<String> {
        let mut pieces = text.split('$');
        let mut expanded = String::from(pieces.next().unwrap_or_default());
        for piece in pieces {
            let longest =
                piece.chars().take(MAX_NAME_BYTES).take_while(|&it| is_in_name(it)).count();
            let found =
                (1..=longest).rev().find_map(|len| Some((len, self.defines.get(&piece[..len])?)));
            let (len, value) = found.map_or((0, "$"), |(len, value)| (len, value.as_str()));
            expanded.extend([value, &piece[len..]]);
            self.spend(value.len())?;
        }
        Ok(expanded)
    }

    fn tokens(&mut self, text: &str) -> Result<()> {
        let text = self.expand(text)?;
        let mut rest = text.as_str();
        while let Some(mark) = rest.find(['<', '=']) {
            let (before, after) = (rest[..mark].trim_end(), &rest[mark + 1..]);
            if rest[mark..].starts_with('<') {
                let Some((name, after)) = after.split_once('>') else { break };
                (self.take)(Token::Header(name.trim()))?;
                rest = after;
            } else {
                let name = before.rsplit(char::is_whitespace).next().unwrap_or_default();
                let (value, after) = after.split_at(value_end(after));
                (self.take)(Token::Opcode(name, value.trim()))?;
                rest = after;
            }
        }
        Ok(())
    }

    /// Returns the rest of the line.
    fn define<'t>(&mut self, line: &'t str) -> Result<&'t str> {
        let line = line.trim_start().trim_start_matches('$');
        let (name, rest) =
            line.split_at(line.find(|letter| !is_in_name(letter)).unwrap_or(line.len()));
        let value = rest[..directive_start(rest)].trim_start();
        // A variable may stand for opcodes.
        let is_opcodes = value.split_whitespace().next().is_some_and(|word| word.contains('='));
        let len = if is_opcodes { value.len() } else { value_end(value) };
        let expanded = self.expand(value[..len].trim())?;
        self.defines.insert(name.into(), expanded);
        ensure!(self.defines.len() <= MAX_DEFINES, "it has more than {MAX_DEFINES} variables");
        Ok(&rest[rest.len() - rest.trim_start().len()..][len.min(rest.trim_start().len())..])
    }

    /// Returns the rest of the line.
    fn include<'t>(&mut self, line: &'t str, depth: usize) -> Result<&'t str> {
        let line = line.trim_start();
        let (name, rest) = match line.strip_prefix('"') {
            Some(quoted) => quoted.split_once('"').unwrap_or((quoted, "")),
            None => (line.trim_end(), ""),
        };
        let name = self.expand(name)?;
        let shown: String = name.escape_debug().take(200).collect();
        self.includes += 1;
        ensure!(self.includes <= MAX_INCLUDES, "it includes more than {MAX_INCLUDES} files");
        ensure!(
            depth < MAX_DEPTH,
            "includes are nested more than {MAX_DEPTH} deep; does {shown} include itself?"
        );
        let text = (self.include)(&name).with_context(|| format!("it includes {shown}"))?;
        text.map_or(Ok(()), |text| self.scan(&text, depth + 1))?;
        Ok(rest)
    }

    pub fn scan(&mut self, text: &str, depth: usize) -> Result<()> {
        self.spend(text.len())?;
        for mut line in without_comments(text).lines() {
            while !line.is_empty() {
                let (plain, directive) = line.split_at(directive_start(line));
                self.tokens(plain)?;
                line = match (directive.strip_prefix("#define"), directive.strip_prefix("#include"))
                {
                    (Some(rest), _) => self.define(rest)?,
                    (_, Some(rest)) => self.include(rest, depth)?,
                    _ => "",
                };
            }
        }
        Ok(())
    }
}
