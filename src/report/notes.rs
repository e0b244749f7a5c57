//! The assumptions behind the figures, and the readers' warnings.

use super::Findings;
use super::html::escape;
use super::words::{counted, some_of};

pub fn section(findings: &Findings) -> String {
    let list = |items: &[String]| {
        format!("<ul>{}</ul>", items.iter().map(|text| format!("<li>{}</li>", escape(text))).collect::<String>())
    };
    let mut html = list(&assumptions(findings));
    for (heading, can_change_answer) in [("Warnings from reading the files", true), ("Remarks on the files", false)] {
        let notices = findings.notices.iter().filter(|notice| notice.can_change_answer == can_change_answer);
        let messages: Vec<String> = notices.map(|notice| notice.message.clone()).collect();
        if !messages.is_empty() {
            html += &format!("<h3>{heading}</h3>{}", list(&messages));
        }
    }
    html
}

fn assumptions(findings: &Findings) -> Vec<String> {
    let (network, model) = (&findings.network, &findings.model);
    let own = network.fibres().iter().filter(|fibre| fibre.failure.is_given()).count();
    let (others, mut notes) = (network.fibres().len() - own, Vec::new());
    if let Some(p) = model.fibre_unavailability {
        notes.push(format!("Every fibre has unavailability {p}, whatever its length or its own data."));
    } else {
        notes.extend((own > 0).then(|| format!("The network gives the failure data of {}.", counted(own, "fibre"))));
        notes.extend(model.cuts_per_km_year.filter(|_| others > 0).map(|rate| {
            format!("A rate of {rate} cuts per km and year gives the failure data of {}.", counted(others, "fibre"))
        }));
        let unmeasured = network.fibres().iter().filter(|fibre| !fibre.failure.is_given() && fibre.length_km.is_none());
        notes.extend(
            model.default_length_km.zip(Some(unmeasured.count()).filter(|&count| count > 0)).map(|(km, count)| {
                format!("A length of {km} km was assumed for {} with none.", counted(count, "fibre"))
            }),
        );
    }
    notes.extend(
        model.mttr_hours.map(|hours| format!("A repair takes {hours} hours, unless the network says otherwise.")),
    );
    notes.push(
        match (model.node_unavailability, network.sites().iter().filter(|site| site.failure.is_given()).count()) {
            (Some(q), _) => format!("Every site has unavailability {q}."),
            (None, 0) => "No site fails by itself.".into(),
            (None, count) => format!("Only sites with failure data fail by themselves: {}.", counted(count, "site")),
        },
    );
    notes.push(match network.groups().len() {
        0 => "Failures are independent. No risk group is given, so a shared duct would not be counted.".into(),
        _ => "Fibres, sites and risk groups fail independently. A risk group takes down all its members.".into(),
    });
    if network.is_layered() {
        notes.push("A logical link is down when anything on its route is. It is not restored on other fibres.".into());
        notes.push("The fibre limit is the downtime of the fibres between the routers. No routing has less.".into());
    }
    if !findings.assumed_routes.is_empty() {
        let measure = if network.fibres().iter().all(|fibre| fibre.length_km.is_some()) { "km" } else { "fibres" };
        let links = some_of(&findings.assumed_routes, 6);
        notes.push(format!("Links without a route were given the one with the fewest {measure}: {links}."));
    }
    notes.push("Downtime is a long-run mean, in years of 365 days. Availability is rounded down.".into());
    notes
}
