//! The file readers and writers, through their public interface.

mod json;

use crosscut::formats::{self, Imported, ReadOptions};

fn import(file: impl AsRef<[u8]>) -> Imported {
    formats::read(file.as_ref(), &ReadOptions::default()).unwrap()
}

fn refusal(file: impl AsRef<[u8]>) -> String {
    formats::read(file.as_ref(), &ReadOptions::default()).unwrap_err().to_string()
}

#[track_caller]
fn assert_mentions(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "{word:?} is not in: {text}");
    }
}
