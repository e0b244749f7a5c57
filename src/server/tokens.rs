//! Bearer tokens, and what each may do.

use std::collections::HashMap;
use std::fmt;
use std::path::Path;

use http::HeaderMap;

use super::Error;
use crate::service::{Access, Failure};

const MIN_TOKEN_BYTES: usize = 16;

/// The tokens that a server accepts. Only their hashes are kept, so that the time a look-up takes
/// tells nothing of them.
#[derive(Clone)]
pub struct Tokens(HashMap<blake3::Hash, Access>);

impl Tokens {
    /// Reads a file of lines `read-only TOKEN` and `read-write TOKEN`. A `#` before a word starts a comment.
    pub fn read(path: &Path) -> Result<Self, Error> {
        Self::parse(&super::settings::read(path)?).map_err(|fault| format!("{}: {fault}", path.display()).into())
    }

    /// A fault names its line and never quotes it.
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        let mut tokens = HashMap::new();
        for (line, number) in text.lines().zip(1..) {
            let words: Vec<&str> = line.split_whitespace().take_while(|word| !word.starts_with('#')).collect();
            let (access, token) = match words[..] {
                [] => continue,
                ["read-only", token] => (Access::ReadOnly, token),
                ["read-write", token] => (Access::ReadWrite, token),
                _ => return Err(format!("line {number} must be read-only or read-write, and then a token")),
            };
            if token.len() < MIN_TOKEN_BYTES || !token.bytes().all(|byte| byte.is_ascii_graphic()) {
                return Err(format!("the token on line {number} must have {MIN_TOKEN_BYTES} or more ASCII characters"));
            }
            if tokens.insert(blake3::hash(token.as_bytes()), access).is_some() {
                return Err(format!("the token on line {number} is on an earlier line too"));
            }
        }
        if tokens.is_empty() { Err("it has no tokens".into()) } else { Ok(Self(tokens)) }
    }

    pub(super) fn access(&self, headers: &HeaderMap) -> Result<Access, Failure> {
        let given = headers.get(http::header::AUTHORIZATION).and_then(|value| value.to_str().ok()?.split_once(' '));
        let token = given.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")).map(|(_, token)| token.trim());
        token.and_then(|token| self.0.get(&blake3::hash(token.as_bytes())).copied()).ok_or(Failure::Unauthenticated)
    }
}

impl fmt::Debug for Tokens {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} tokens", self.0.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bad_file_is_refused_without_being_quoted() {
        let twice = "read-only secret-secret-secret\nread-write secret-secret-secret";
        for text in ["secret-secret-secret", "admin secret-secret-secret", "read-only secret", twice, "# secret"] {
            assert!(!Tokens::parse(text).unwrap_err().contains("secret"));
        }
    }
}
