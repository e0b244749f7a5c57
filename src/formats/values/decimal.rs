//! Numbers kept as decimal digits, so that 99.999% is an unavailability of exactly 1e-5.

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
        match (Decimal::parse(number, Self::Point), Decimal::parse(number, Self::Comma)) {
            (Some(_), None) => Some(Self::Point),
            (None, Some(_)) => Some(Self::Comma),
            _ => None,
        }
    }

    /// The decimal mark, and what separates thousands beside it.
    pub(super) fn signs(self) -> (char, char) {
        match self {
            Self::Point => ('.', ','),
            Self::Comma => (',', '.'),
        }
    }
}

/// Parts "12.5 km" into its number and what follows it.
pub(super) fn split_unit(text: &str) -> (&str, &str) {
    let end = text.rfind(|letter: char| letter.is_ascii_digit() || letter == '.').map_or(0, |at| at + 1);
    (&text[..end], text[end..].trim())
}

/// ± `digits` × 10^`power`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Decimal {
    negative: bool,
    digits: String,
    power: i32,
}

impl Decimal {
    /// Reads a number that has this decimal mark, and whose thousands may be set apart.
    pub fn parse(text: &str, mark: Mark) -> Option<Self> {
        if text.len() > 400 {
            return None;
        }
        let (mark, separator) = mark.signs();
        let unsigned = text.strip_prefix(['-', '−']);
        let text = unsigned.or(text.strip_prefix('+')).unwrap_or(text);
        let (mantissa, exponent) = text.split_once(['e', 'E']).map_or((text, None), |(m, e)| (m, Some(e)));
        let power: i16 = exponent.map_or(Ok(0), |exponent| exponent.replace('−', "-").parse()).ok()?;
        let (whole, fraction) = mantissa.split_once(mark).unwrap_or((mantissa, ""));

        let mut groups = whole.split([separator, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’']);
        let mut digits = groups.next()?.to_string();
        let may_group = exponent.is_none() && (1..=3).contains(&digits.len()) && !digits.starts_with('0');
        for group in groups {
            (may_group && group.len() == 3).then(|| digits.push_str(group))?;
        }
        digits.push_str(fraction);
        let is_number = !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit());
        is_number.then(|| Self {
            negative: unsigned.is_some(),
            digits,
            power: i32::from(power) - fraction.len() as i32,
        })
    }

    /// The nearest float to this number times 10^`power`.
    pub fn value(&self, power: i32) -> f64 {
        let size: f64 = format!("{}e{}", self.digits, self.power + power).parse().unwrap_or(f64::NAN);
        if self.negative { -size } else { size }
    }

    /// One less this number times 10^`power`, with no digits lost to cancellation.
    pub fn complement(&self, power: i32) -> f64 {
        let power_of_digits = self.power + power;
        let exact = || {
            let one = 10_u128.checked_pow(u32::try_from(-power_of_digits).ok()?)?;
            if self.negative {
                return None;
            }
            let rest = one.checked_sub(self.digits.parse().ok()?)?;
            format!("{rest}e{power_of_digits}").parse().ok()
        };
        exact().unwrap_or_else(|| 1.0 - self.value(power))
    }
}
