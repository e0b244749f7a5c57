//! Files that are too large, too deep or no network at all.

use crosscut::Error;
use crosscut::formats::{self, MAX_FILE_BYTES, MAX_VALUES, ReadOptions};

use crate::*;

fn is_too_large(file: impl AsRef<[u8]>) -> bool {
    matches!(formats::read(file.as_ref(), &ReadOptions::default()), Err(Error::TooLarge(_)))
}

#[test]
fn a_file_past_the_size_limit_is_refused() {
    assert!(is_too_large(vec![0; MAX_FILE_BYTES + 1]));
}

#[test]
fn deep_nesting_is_refused_before_the_stack_runs_out() {
    for (start, level) in [("{\"a\":", "["), ("", "{\"a\":"), ("", "["), ("<graphml>", "<a>"), ("graph [", " a [")] {
        assert!(is_too_large(format!("{start}{}", level.repeat(200_000))), "{level}");
    }
}

#[test]
fn a_small_file_of_too_many_values_is_refused() {
    assert!(is_too_large(format!("{{\"nodes\": [{}0]}}", "0,".repeat(MAX_VALUES))));
}

#[test]
fn xml_entities_are_neither_expanded_nor_fetched() {
    for definition in ["\"text\"", "SYSTEM \"absent.txt\""] {
        let file = format!(
            "<!DOCTYPE graphml [<!ENTITY e {definition}>]><graphml><graph><node id=\"&e;\"/></graph></graphml>"
        );
        assert_mentions(&refusal(file), &["not well-formed XML", "entity"]);
    }
}

#[test]
fn what_is_no_network_is_refused_as_what_it_is() {
    assert_mentions(&refusal(" \n"), &["empty"]);
    assert_mentions(&refusal(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"), &["neither text nor"]);
    assert_mentions(&refusal(format!("// saved today\n{LAYERED}")), &["JSON has no comments"]);
    assert_mentions(&refusal("<memo><body/></memo>"), &["\"memo\""]);
    assert_mentions(&refusal("Minutes of the meeting\n"), &["no known format"]);
    assert_mentions(&refusal(b"PK\x03\x04 and no more"), &["workbook"]);
}
