//! From the text of a number to a length, a probability, a time or a coordinate in the model's units.

use super::decimal::{Decimal, split_unit};
use super::{Mark, Measure, Quantity, Unit, names_nothing};
use crate::error::quoted;
use crate::formats::log::{Log, Place};
use crate::network::FailureData;

/// The numbers that a file gives for one node, link or risk group.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Figures {
    pub length_km: Option<f64>,
    pub longitude: Option<f64>,
    pub latitude: Option<f64>,
    pub failure: FailureData,
}

/// One number as it was written.
pub struct Figure<'a> {
    /// The header or attribute that it stands under.
    pub name: &'a str,
    pub measure: Measure,
    pub text: &'a str,
    /// The decimal mark of its file, if that is known.
    pub mark: Option<Mark>,
    /// Whether only the numbers of other columns show that mark.
    pub mark_is_borrowed: bool,
}

impl Figures {
    /// Reads a number into its place. One that is there already must agree with it.
    pub fn add(&mut self, figure: &Figure<'_>, place: &Place, log: &mut Log) {
        let text = figure.text.trim();
        if text.is_empty() {
            return;
        }
        if names_nothing(text) || ["n/a", "na", "null", "none"].iter().any(|word| text.eq_ignore_ascii_case(word)) {
            return log.warn_at("a dash, n/a or null in place of a number was read as no value", place);
        }
        let slot = match figure.measure.quantity {
            Quantity::Length => &mut self.length_km,
            Quantity::Unavailability | Quantity::Availability => &mut self.failure.unavailability,
            Quantity::Mtbf => &mut self.failure.mtbf_hours,
            Quantity::Mttr => &mut self.failure.mttr_hours,
            Quantity::Longitude => &mut self.longitude,
            Quantity::Latitude => &mut self.latitude,
        };
        let problem = match (figure.value(place, log), *slot) {
            (Ok(value), None) => return *slot = Some(value),
            (Ok(value), Some(other)) if (value - other).abs() <= 0.01 * other.abs() => return,
            (Ok(_), Some(_)) => "contradicts another value for the same thing: keep one",
            (Err(problem), _) => problem,
        };
        log.fault(place, format!("{} under {} {problem}", quoted(text), quoted(figure.name)));
    }
}

impl<'a> Figure<'a> {
    /// A number that a program wrote.
    pub fn new(name: &'a str, measure: Measure, text: &'a str) -> Self {
        Self { name, measure, text, mark: Some(Mark::Point), mark_is_borrowed: false }
    }

    fn value(&self, place: &Place, log: &mut Log) -> Result<f64, &'static str> {
        let quantity = self.measure.quantity;
        let (number, suffix) = split_unit(self.text.trim());
        let number = self.decimal(number, place, log)?;
        let unit = match suffix {
            "" => self.measure.unit,
            suffix => Some(quantity.unit(&suffix.to_lowercase()).ok_or("is not a number in a known unit")?),
        };
        let Unit { times, power } = unit.unwrap_or(Unit::ONE);
        let value = number.value(power) * times;
        match quantity {
            _ if !value.is_finite() => return Err("is too large"),
            Quantity::Longitude | Quantity::Latitude => {}
            _ if value < 0.0 => return Err("is negative"),
            Quantity::Availability => return unavailability(&number, unit, !suffix.is_empty(), place, log),
            Quantity::Unavailability if value > 1.0 => {
                return Err("is no probability from 0 to 1: write % after a percentage");
            }
            Quantity::Unavailability if value > 0.5 => {
                log.warn_at("an unavailability above 0.5 was kept, though it looks like an availability", place);
            }
            Quantity::Length if unit.is_none() => log.warn("lengths that state no unit were read as kilometres"),
            Quantity::Mtbf | Quantity::Mttr if unit.is_none() => {
                log.warn("times that state no unit were read as hours")
            }
            _ => {}
        }
        Ok(value)
    }

    fn decimal(&self, text: &str, place: &Place, log: &mut Log) -> Result<Decimal, &'static str> {
        let point = Decimal::parse(text, Mark::Point);
        if !text.contains(['.', ',']) {
            return point.ok_or("is not a number");
        }
        let (point, comma) = match (point, Decimal::parse(text, Mark::Comma)) {
            (Some(point), Some(comma)) => (point, comma),
            (point, comma) => return point.or(comma).ok_or("is not a number"),
        };
        let (written, as_fraction, as_thousands) =
            if text.contains('.') { (Mark::Point, point, comma) } else { (Mark::Comma, comma, point) };
        let may_be_thousands = matches!(self.measure.quantity, Quantity::Length | Quantity::Mtbf | Quantity::Mttr)
            || self.measure.unit.is_some_and(|unit| unit.power < Unit::PERCENT.power);
        if !may_be_thousands || self.mark == Some(written) {
            if may_be_thousands && self.mark_is_borrowed {
                log.warn_at("a number that could be thousands was read as a fraction, as in other columns", place);
            }
            return Ok(as_fraction);
        }
        self.mark.ok_or("could be thousands or a fraction: write it with no separator, or with a fourth decimal")?;
        log.warn_at("a separator that is not the file's decimal mark was read as setting off thousands", place);
        Ok(as_thousands)
    }
}

/// The unavailability that an availability leaves. `marked` says that the value carries its own unit.
fn unavailability(
    number: &Decimal,
    unit: Option<Unit>,
    marked: bool,
    place: &Place,
    log: &mut Log,
) -> Result<f64, &'static str> {
    let bare = number.value(0);
    let unit = unit.unwrap_or_else(|| {
        if bare <= 1.0 {
            return Unit::ONE;
        }
        log.warn("availabilities above 1 were read as percentages");
        Unit::PERCENT
    });
    if unit == Unit::PERCENT && !marked && bare < 50.0 && bare != 0.0 {
        return Err("could be a percentage, a fraction or a count of nines: write it like 99.9%");
    }
    let down = number.complement(unit.power);
    if down < 0.0 {
        return Err("is above 100%");
    }
    if down > 0.5 {
        log.warn_at("an availability below 50% was kept, though it looks like an unavailability", place);
    }
    Ok(down)
}
