//! Takes out of a session's log what the terminal did not leave on the screen: pagers, escapes and rubbed-out letters.

use std::borrow::Cow;

use crate::error::Result;
use crate::formats::log::{Log, Place};
use crate::formats::notices;

const ESCAPE: char = '\u{1b}';
const BACKSPACE: char = '\u{8}';

/// How each pager's prompt starts and ends. Junos puts a percentage between the two.
const PAGERS: [[&str; 2]; 4] = [["--More", "--"], ["---(more", ")---"], ["<--- More", "--->"], ["-- More", "--"]];

/// What the labels of figures hold.
const FIGURES: [&str; 4] = ["metric", "bw", "bandwidth", "delay"];

/// The text with `\n` for each line's end.
pub fn as_shown<'a>(text: &'a str, log: &mut Log) -> Result<Cow<'a, str>> {
    let has_controls = text.bytes().any(|byte| byte.is_ascii_control() && !matches!(byte, b'\n' | b'\t'));
    let has_times = || text.lines().any(|line| without_time(line).len() < line.len());
    if !has_controls && !PAGERS.iter().any(|[start, _]| text.contains(start)) && !has_times() {
        return Ok(text.into());
    }

    log.meter.hold(text.len())?;
    let mut shown = String::with_capacity(text.len());
    let mut waiting_pager = None;
    for (at, line) in text.split_inclusive('\n').enumerate() {
        // A carriage return rubs out a pager's prompt. After anything else, it ends a line.
        let pieces = line.trim_end_matches(['\n', '\r']).split('\r');
        let mut is_line_open = false;
        for piece in pieces {
            log.meter.step()?;
            let piece = without_controls(without_time(piece));
            let rest = after_pager(&piece);
            if rest.is_some() {
                waiting_pager = Some(at + 1);
            }
            let rest = rest.unwrap_or(&piece);
            if rest.trim().is_empty() {
                continue;
            }
            if is_line_open {
                shown.push('\n');
            }
            shown.push_str(rest);
            is_line_open = true;
            if let Some(pager) = waiting_pager.take().filter(|_| is_prompt(rest.trim())) {
                log.warn_at(notices::IGP_PAGER_QUIT, Place::Line(pager));
            }
        }
        if line.ends_with(['\n', '\r']) {
            shown.push('\n');
        }
    }
    if let Some(pager) = waiting_pager {
        log.warn_at(notices::IGP_PAGER_QUIT, Place::Line(pager));
    }
    Ok(shown.into())
}

/// A terminal that wraps a line, or a router's own message, may split a figure over two lines. Its first digits would pass
/// for all of it.
pub fn refuse_split_numbers(text: &str) -> Result<()> {
    let is_digits = |word: &str| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit());
    let ends_in_figure = |line: &str| {
        let Some((label, value)) = line.rsplit_once(':') else { return false };
        is_digits(value.trim()) && FIGURES.iter().any(|figure| label.to_lowercase().contains(figure))
    };
    // A router's messages have a code such as %SYS-5-CONFIG_I.
    let lines = text.lines().enumerate().filter(|(_, line)| !line.trim().is_empty() && !line.contains('%'));
    let mut above = "";
    for (at, line) in lines {
        if line.split(' ').next().is_some_and(is_digits) && ends_in_figure(above) {
            return Err(Place::Line(at + 1).error("this seems to be the rest of a number above: join the two"));
        }
        above = line;
    }
    Ok(())
}

/// A line without the time that a terminal's logger put before it, as in `[2026-03-01 12:00:01.250] `.
pub fn without_time(line: &str) -> &str {
    let Some((time, rest)) = line.strip_prefix('[').and_then(|rest| rest.split_once(']')) else { return line };
    let is_time = time.matches(':').count() == 2 && time.ends_with(|last: char| last.is_ascii_digit());
    if is_time { rest } else { line }
}

/// Whether a trimmed line starts with a prompt, such as `r1#`, `admin@r1>` or `me@host:~$`.
pub fn is_prompt(line: &str) -> bool {
    let first = line.split(' ').next().unwrap_or_default();
    first.starts_with(char::is_alphanumeric) && first.contains(['#', '>', '$'])
}

fn without_controls(line: &str) -> Cow<'_, str> {
    if !line.contains(|letter: char| letter.is_ascii_control() && letter != '\t') {
        return line.into();
    }
    let mut kept = String::with_capacity(line.len());
    let mut letters = line.chars();
    while let Some(letter) = letters.next() {
        match letter {
            BACKSPACE => drop(kept.pop()),
            // ECMA-48, 5.4: a control sequence runs from `ESC [` to a byte from `@` to `~`.
            ESCAPE => {
                if letters.next() == Some('[') {
                    letters.find(|last| ('@'..='~').contains(last));
                }
            }
            _ if letter.is_ascii_control() && letter != '\t' => {}
            _ => kept.push(letter),
        }
    }
    kept.into()
}

/// What follows a pager's prompt, if the line starts with one.
fn after_pager(line: &str) -> Option<&str> {
    let line = line.trim_start();
    PAGERS.iter().find_map(|[start, end]| Some(line.strip_prefix(start)?.split_once(end)?.1))
}

/// `line` after `start`, whose case does not matter.
pub fn after<'a>(line: &'a str, start: &str) -> Option<&'a str> {
    let (head, rest) = line.split_at_checked(start.len())?;
    head.eq_ignore_ascii_case(start).then(|| rest.trim_start())
}

/// What follows `label` and a colon, with any spaces between the two.
pub fn value_of<'a>(line: &'a str, label: &str) -> Option<&'a str> {
    Some(after(line, label)?.strip_prefix(':')?.trim_start())
}

/// Up to the first space or comma.
pub fn first_word(text: &str) -> &str {
    text.trim_start().split(|letter: char| letter.is_whitespace() || letter == ',').next().unwrap_or_default()
}

/// A number in hexadecimal, with or without `0x`.
pub fn hexadecimal(word: &str) -> Option<u32> {
    u32::from_str_radix(word.strip_prefix("0x").unwrap_or(word), 16).ok()
}
