//! A slice's service level objectives, which a slice, a group and a construct can each state or take from a template.

use super::{SliceReading, id_of, identity};
use crate::error::{Error, Result, quoted};
use crate::formats::json::Json;
use crate::formats::values::{Amount, Mark, Unit};

/// Templates that refer to each other further than this are taken to go round in a circle.
const MAX_TEMPLATE_DEPTH: usize = 8;
/// The model's availabilities, by their present names and their older ones.
const AVAILABILITIES: [(&str, &str, f64); 5] = [
    ("six-nines", "level-1", 0.999_999),
    ("five-nines", "level-2", 0.999_99),
    ("four-nines", "level-3", 0.999_9),
    ("three-nines", "level-4", 0.999),
    ("two-nines", "level-5", 0.99),
];

/// The objectives that are judged. Rates are in the network's unit, and delays in ms.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Policy {
    pub one_way_rate: Option<f64>,
    pub two_way_rate: Option<f64>,
    pub shared_rate: Option<f64>,
    pub one_way_delay: Option<f64>,
    pub two_way_delay: Option<f64>,
    pub availability: Option<f64>,
}

/// What policies are read with.
#[derive(Clone, Copy)]
pub struct Policies<'j> {
    pub templates: &'j [Json<'j>],
    /// The power of ten of the network's unit of rate, in Gb/s.
    pub network_power: i32,
}

impl Policy {
    /// With the objectives of `outer` that it does not state itself.
    fn over(self, outer: Self) -> Self {
        Self {
            one_way_rate: self.one_way_rate.or(outer.one_way_rate),
            two_way_rate: self.two_way_rate.or(outer.two_way_rate),
            shared_rate: self.shared_rate.or(outer.shared_rate),
            one_way_delay: self.one_way_delay.or(outer.one_way_delay),
            two_way_delay: self.two_way_delay.or(outer.two_way_delay),
            availability: self.availability.or(outer.availability),
        }
    }
}

impl Policies<'_> {
    /// The policy in force at `entry`, within one that has `outer`.
    pub fn at(self, entry: &Json<'_>, outer: Policy, reading: &mut SliceReading) -> Result<Policy> {
        if !entry.has("slo-sle-template") && !entry.has("service-slo-sle-policy") {
            return Ok(outer);
        }
        let template = self.template(entry.get("slo-sle-template"), 0, reading)?;
        let own = self.stated(entry.get("service-slo-sle-policy"), reading)?.over(template);
        if identity(entry.get("service-slo-sle-policy-override")) == "partial-override" {
            return Ok(own.over(outer));
        }
        if own.over(outer) != own {
            reading
                .notes
                .insert("an inner policy replaced an outer one in full, as it does without partial-override".into());
        }
        Ok(own)
    }

    fn template(self, name: &Json<'_>, depth: usize, reading: &mut SliceReading) -> Result<Policy> {
        if matches!(name, Json::Null) {
            return Ok(Policy::default());
        }
        let name = name.text();
        let fault = |problem: &str| Error::invalid("slo-sle-template", format!("template {} {problem}", quoted(&name)));
        let mut named = self.templates.iter().filter(|template| id_of(template, &[]) == name);
        let template = match (named.next(), named.next()) {
            (None, _) => return Err(fault("is not in the document: send it under slo-sle-templates")),
            (_, Some(_)) => return Err(fault("is defined twice")),
            _ if depth == MAX_TEMPLATE_DEPTH => return Err(fault("refers to itself")),
            (Some(template), None) => template,
        };
        let base = self.template(template.get("template-ref"), depth + 1, reading)?;
        Ok(self.stated(template, reading)?.over(base))
    }

    /// What a policy or a template says itself. Older revisions have no `slo-policy` around the objectives.
    fn stated(self, holder: &Json<'_>, reading: &mut SliceReading) -> Result<Policy> {
        let mut policy = Policy::default();
        if !matches!(holder, Json::Object(_) | Json::Null) {
            return Err(Error::invalid(
                "service-slo-sle-policy",
                format!("a policy is an object, not {}", holder.kind()),
            ));
        }
        let inner = ["slo-policy", "sle-policy", "service-slo-sle-policy"].map(|key| holder.get(key).entries());
        for (key, value) in holder.entries().iter().chain(inner.into_iter().flatten()) {
            match key.rsplit(':').next().unwrap_or(key) {
                "id" | "description" | "policy-description" | "template-description" | "template-ref" => {}
                "slo-policy" | "sle-policy" | "service-slo-sle-policy" if matches!(value, Json::Object(_)) => {}
                "metric-bound" | "metric-bounds" => {
                    let bounds = if value.has("metric-bound") { value.get("metric-bound") } else { value };
                    bounds.items().iter().try_for_each(|bound| self.add_bound(bound, &mut policy, reading))?;
                }
                "availability" => policy.availability = Some(availability(value)?),
                other => _ = reading.not_judged.insert(shortened(other)),
            }
        }
        Ok(policy)
    }

    fn add_bound(self, bound: &Json<'_>, policy: &mut Policy, reading: &mut SliceReading) -> Result<()> {
        let name = identity(bound.get("metric-type"));
        let fault = |problem: String| Error::invalid("metric-bound", format!("{} {problem}", quoted(&name)));
        let (place, amount) = match name.trim_start_matches("service-slo-") {
            "one-way-bandwidth" => (&mut policy.one_way_rate, Amount::Rate),
            "two-way-bandwidth" => (&mut policy.two_way_rate, Amount::Rate),
            "shared-bandwidth" => (&mut policy.shared_rate, Amount::Rate),
            "one-way-delay-maximum" | "one-way-delay" => (&mut policy.one_way_delay, Amount::Delay),
            "two-way-delay-maximum" | "two-way-delay" => (&mut policy.two_way_delay, Amount::Delay),
            "" => return Err(Error::invalid("metric-bound", "an objective has no metric-type")),
            _ => {
                reading.not_judged.insert(shortened(&name));
                return Ok(());
            }
        };
        let (unit, number) = (bound.get("metric-unit").text(), bound.get("bound").text());
        let unit = amount.unit(&unit).ok_or_else(|| fault(format!("has the unknown metric-unit {}", quoted(&unit))))?;
        let unit = Unit { power: unit.power - if amount == Amount::Rate { self.network_power } else { 0 }, ..unit };
        // The model's numbers have no thousands, and no unit of their own.
        if number.trim().parse::<f64>().is_err() {
            return Err(fault(format!("needs a number as its bound, not {}", bound.get("bound").kind())));
        }
        let read = amount.read(number.trim(), Some(unit), Some(Mark::Point));
        let (value, _) = read.map_err(|problem| fault(format!("has a bound that {problem}")))?;
        // The model's 0 is no bound.
        let value = if value == 0.0 && amount == Amount::Delay { f64::INFINITY } else { value };
        if place.replace(value).is_some_and(|earlier| earlier != value) {
            return Err(fault("has two bounds".into()));
        }
        Ok(())
    }
}

/// One of the model's names, or a number: a percentage if it is above 1.
fn availability(value: &Json<'_>) -> Result<f64> {
    let name = identity(value);
    if let Some(known) = AVAILABILITIES.iter().find(|known| name == known.0 || name == known.1) {
        return Ok(known.2);
    }
    let number = name.trim_end_matches(['%', ' ']);
    let found = match number.parse::<f64>() {
        Ok(share) if share <= 1.0 && number == name => Some(share),
        // Dividing by 100 would round twice.
        Ok(_) => format!("{number}e-2").parse().ok(),
        Err(_) => None,
    };
    found.filter(|share| (0.5..=1.0).contains(share)).ok_or_else(|| {
        Error::invalid("availability", format!("{} is no availability, such as five-nines or 99.999", value.kind()))
    })
}

fn shortened(name: &str) -> String {
    name.chars().filter(|letter| !letter.is_control()).take(80).collect()
}
