//! Numbers kept as decimal digits, so that 99.999% is an unavailability of exactly 1e-5.

use std::borrow::Cow;

/// A longer text is no number. A double written out in full has a little over 300 digits.
const LONGEST_NUMBER: usize = 400;
/// The digits between two separators of thousands.
const GROUP_DIGITS: usize = 3;

/// A float holds any number of so many digits exactly, and ten to this power.
const EXACT_DIGITS: usize = 15;
const EXACT_POWER: u32 = 19;

/// What stands between the whole part of a number and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Point,
    Comma,
}

impl Mark {
    /// The mark of a number that can be read with only one: "0,5" and "1,234.5" tell; "1,234" and "12" do not.
    pub fn shown_by(text: &str) -> Option<Self> {
        let (number, _) = split_unit(text);
        if !has_mark(number) {
            return None;
        }
        match (Decimal::parse(number, Self::Point), Decimal::parse(number, Self::Comma)) {
            (Some(_), None) => Some(Self::Point),
            (None, Some(_)) => Some(Self::Comma),
            _ => None,
        }
    }

    fn sign(self) -> char {
        match self {
            Self::Point => '.',
            Self::Comma => ',',
        }
    }

    /// What separates thousands beside this decimal mark.
    fn separator(self) -> char {
        match self {
            Self::Point => ',',
            Self::Comma => '.',
        }
    }
}

/// Whether a number has a point or a comma. Without one, it reads the same under either decimal mark.
pub(super) fn has_mark(number: &str) -> bool {
    number.contains(['.', ','])
}

/// Parts "12.5 km" into its number and what follows it.
pub(super) fn split_unit(text: &str) -> (&str, &str) {
    let end = text.rfind(|letter: char| letter.is_ascii_digit() || letter == '.').map_or(0, |at| at + 1);
    (&text[..end], text[end..].trim())
}

/// ± the digits of `whole` and then of `fraction`, as one integer, × 10^`power`.
#[derive(Clone, Debug)]
pub struct Decimal<'a> {
    negative: bool,
    whole: Cow<'a, str>,
    fraction: &'a str,
    power: i32,
}

impl<'a> Decimal<'a> {
    /// Reads a number that has this decimal mark, and whose thousands may be set apart.
    pub fn parse(text: &'a str, mark: Mark) -> Option<Self> {
        if text.len() > LONGEST_NUMBER {
            return None;
        }

        // Take off the sign and the exponent.
        let unsigned = text.strip_prefix(['-', '−']);
        let text = unsigned.or(text.strip_prefix('+')).unwrap_or(text);
        let (mantissa, exponent) = text.split_once(['e', 'E']).map_or((text, None), |(m, e)| (m, Some(e)));
        let power: i16 = exponent.map_or(Ok(0), |exponent| exponent.replace('−', "-").parse()).ok()?;
        let (whole, fraction) = mantissa.split_once(mark.sign()).unwrap_or((mantissa, ""));

        // Join the groups of thousands.
        let mut groups = whole.split([mark.separator(), ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’']);
        let mut whole = Cow::Borrowed(groups.next()?);
        let may_group = exponent.is_none() && (1..=GROUP_DIGITS).contains(&whole.len()) && !whole.starts_with('0');
        for group in groups {
            if !may_group || group.len() != GROUP_DIGITS {
                return None;
            }
            whole.to_mut().push_str(group);
        }

        let is_empty = whole.is_empty() && fraction.is_empty();
        if is_empty || !whole.bytes().chain(fraction.bytes()).all(|digit| digit.is_ascii_digit()) {
            return None;
        }
        Some(Self { negative: unsigned.is_some(), whole, fraction, power: i32::from(power) - fraction.len() as i32 })
    }

    /// The same for nothing but digits with at most one point, as a program writes a million of them.
    pub fn parse_plain(text: &'a str) -> Option<Self> {
        let whole = text.bytes().position(|byte| !byte.is_ascii_digit()).unwrap_or(text.len());
        let (whole, rest) = text.split_at(whole);
        let fraction = if rest.is_empty() { rest } else { rest.strip_prefix('.')? };
        let is_plain =
            !whole.is_empty() && text.len() <= LONGEST_NUMBER && fraction.bytes().all(|byte| byte.is_ascii_digit());
        is_plain.then(|| Self { negative: false, whole: whole.into(), fraction, power: -(fraction.len() as i32) })
    }

    /// The nearest float to this number times 10^`power`.
    pub fn value(&self, power: i32) -> f64 {
        let power = self.power + power;
        let by_text = || format!("{}{}e{power}", self.whole, self.fraction).parse().unwrap_or(f64::NAN);
        let size = self.in_one_rounding(power).unwrap_or_else(by_text);
        if self.negative { -size } else { size }
    }

    /// Its digits times 10^`power`, if both are exact as floats, so that the result is the nearest (Clinger, "How to read
    /// floating point numbers accurately", 1990).
    fn in_one_rounding(&self, power: i32) -> Option<f64> {
        if self.whole.len() + self.fraction.len() > EXACT_DIGITS || power.unsigned_abs() > EXACT_POWER {
            return None;
        }
        let all = self.whole.bytes().chain(self.fraction.bytes());
        let digits = all.fold(0, |number, digit| 10 * number + u64::from(digit - b'0')) as f64;
        let scale = 10_u64.pow(power.unsigned_abs()) as f64;
        Some(if power < 0 { digits / scale } else { digits * scale })
    }

    /// One less this number times 10^`power`, with no digits lost to cancellation.
    pub fn complement(&self, power: i32) -> f64 {
        let power_of_digits = self.power + power;
        let exact = || {
            let one = 10_u128.checked_pow(u32::try_from(-power_of_digits).ok()?)?;
            if self.negative {
                return None;
            }
            let digits: u128 = [&*self.whole, self.fraction].concat().parse().ok()?;
            let rest = one.checked_sub(digits)?;
            format!("{rest}e{power_of_digits}").parse().ok()
        };
        exact().unwrap_or_else(|| 1.0 - self.value(power))
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::engine::random::stream;

    #[test]
    fn a_number_is_read_as_the_standard_library_reads_it() {
        let mut random = stream(1, 0);
        for _ in 0..20_000 {
            let length = random.random_range(1..=18);
            let mut text: String = (0..length).map(|_| char::from(random.random_range(b'0'..=b'9'))).collect();
            text.insert(random.random_range(0..=length), '.');
            let power = random.random_range(-25..=25);
            let expected: f64 = format!("{text}e{power}").parse().unwrap();
            assert_eq!(Decimal::parse(&text, Mark::Point).unwrap().value(power), expected, "{text}e{power}");
        }
    }
}
