//! Bearer tokens, and what each may do.

use std::collections::HashMap;
use std::fmt;
use std::path::{Path, PathBuf};

use http::HeaderMap;

use super::Error;
use crate::service::Access;

const MIN_TOKEN_BYTES: usize = 16;

/// The tokens that a server accepts. Only their hashes are kept, so that the time a look-up takes
/// tells nothing of them.
#[derive(Clone)]
pub struct Tokens {
    hashes: HashMap<blake3::Hash, Access>,
    file: PathBuf,
}

impl Tokens {
    /// Reads a file of lines `read-only TOKEN` and `read-write TOKEN`. A `#` before a word starts a comment.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let tokens =
            Self::parse(&super::settings::read(path)?).map_err(|fault| format!("{}: {fault}", path.display()))?;
        Ok(Self { file: path.into(), ..tokens })
    }

    pub(super) fn read_again(&self) -> Result<Self, Error> {
        Self::read(&self.file)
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
        if tokens.is_empty() {
            Err("it has no tokens".into())
        } else {
            Ok(Self { hashes: tokens, file: PathBuf::new() })
        }
    }

    pub(super) fn hashes(&self) -> &HashMap<blake3::Hash, Access> {
        &self.hashes
    }
}

/// The hash of the token that a request bears.
pub(super) fn bearer_hash(headers: &HeaderMap) -> Option<blake3::Hash> {
    let (scheme, token) = headers.get(http::header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| blake3::hash(token.trim().as_bytes()))
}

impl fmt::Debug for Tokens {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} tokens", self.hashes.len())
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
