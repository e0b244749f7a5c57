//! The page in a real browser.

use serde_json::{Value, json};

use crate::chromium::Chromium;
use crate::{Desk, HOSTILE, NSFNET, triangle};

fn open_triangle(prefix: &str) -> (Desk, Chromium) {
    let desk = Desk::with(&[("n.json", &triangle(prefix).to_string())]);
    desk.report(&["n.json", "-p", "0.01"]);
    let browser = Chromium::open(&desk.page());
    (desk, browser)
}

/// The ids of the things on the map that have a role, in order.
fn marked(browser: &mut Chromium, role: &str) -> Value {
    browser.evaluate(&format!("[...document.querySelectorAll('#map .{role}')].map(node => node.id).sort()"))
}

fn style(browser: &mut Chromium, selector: &str, property: &str) -> Value {
    browser.evaluate(&format!("getComputedStyle(document.querySelector({selector:?})).{property}"))
}

#[test]
#[ignore = "needs chromium on PATH"]
fn choosing_a_link_shows_its_route_and_choosing_a_cut_shows_what_it_severs() {
    let (_desk, mut browser) = open_triangle("");
    browser.click("#links tr:nth-child(3) button");
    assert_eq!(marked(&mut browser, "route"), json!(["fibre0", "fibre1"]));
    assert_eq!(marked(&mut browser, "end"), json!(["site0", "site2"]));
    assert_eq!(style(&mut browser, "#fibre0 .line", "stroke"), "rgb(20, 96, 200)");
    assert_eq!(style(&mut browser, "#link0", "display"), "none");

    browser.click("#cuts button[data-caption^='ab.']");
    assert_eq!(marked(&mut browser, "route"), json!([]));
    assert_eq!(marked(&mut browser, "down"), json!(["fibre0"]));
    assert_eq!(marked(&mut browser, "dropped"), json!(["link0", "link2"]));
    assert_eq!(marked(&mut browser, "off"), json!(["site0"]));
    assert_eq!(style(&mut browser, "#link0", "display"), "inline");

    browser.click("#reroutes button");
    assert_eq!(marked(&mut browser, "old"), json!(["fibre0", "fibre1"]));
    assert_eq!(marked(&mut browser, "route"), json!(["fibre2"]));

    browser.click("#fibre1 .line");
    assert_eq!(marked(&mut browser, "picked"), json!(["fibre1"]));
}

#[test]
#[ignore = "needs chromium on PATH"]
fn the_keyboard_chooses_clears_and_zooms() {
    let (_desk, mut browser) = open_triangle("");
    browser.evaluate("document.querySelector('#links button').focus()");
    browser.press("Enter", "\r");
    assert_eq!(marked(&mut browser, "route"), json!(["fibre0"]));
    browser.press("Escape", "");
    assert_eq!(marked(&mut browser, "route"), json!([]));

    let width = "{ const map = document.getElementById('map'); map.focus(); map.viewBox.baseVal.width }";
    let whole = browser.evaluate(width).as_f64().unwrap();
    browser.press("+", "+");
    assert_eq!(browser.evaluate(width).as_f64(), Some(whole / 2.0));
}

#[test]
#[ignore = "needs chromium on PATH"]
fn hostile_names_stay_text_and_nothing_is_fetched() {
    let (_desk, mut browser) = open_triangle(HOSTILE);
    browser.click("#links button");
    let mut text = |selector: &str| browser.evaluate(&format!("document.querySelector({selector:?}).textContent"));
    assert_eq!(text("title"), format!("{HOSTILE}triangle: reliability report"));
    assert_eq!(text("#site0 text"), format!("{HOSTILE}a"));
    assert_eq!(text("#caption"), format!("{HOSTILE}1: {HOSTILE}a › {HOSTILE}b"));
    assert_eq!(browser.evaluate("[document.images.length, document.scripts.length]"), json!([0, 1]));
    assert_eq!(browser.events("Network.requestWillBeSent").len(), 1, "only the page itself is loaded");
    for complaint in ["Runtime.exceptionThrown", "Log.entryAdded"] {
        assert_eq!(browser.events(complaint), Vec::<&Value>::new());
    }
}

#[test]
#[ignore = "needs chromium on PATH"]
fn the_page_fits_a_phone_and_prints_every_link() {
    let desk = Desk::with(&[]);
    desk.report(&[NSFNET]);
    let mut browser = Chromium::open(&desk.page());
    let phone = json!({"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": true});
    browser.call("Emulation.setDeviceMetricsOverride", phone);
    assert_eq!(browser.evaluate("document.documentElement.scrollWidth"), 360);

    let hidden = "{ const rows = document.querySelector('#links .rows'); rows.scrollHeight > rows.clientHeight }";
    assert_eq!(browser.evaluate(hidden), true);
    browser.call("Emulation.setEmulatedMedia", json!({"media": "print"}));
    assert_eq!(browser.evaluate(hidden), false);
}

#[test]
#[ignore = "needs chromium on PATH"]
fn choosing_a_failure_under_a_service_shows_its_paths_before_and_after() {
    let mut network = triangle(HOSTILE);
    let [a, b] = ["a", "b"].map(|router| format!("{HOSTILE}{router}"));
    network["logical"]["links"][2]["route"] = json!([format!("{HOSTILE}ca")]);
    (0..3).for_each(|link| network["logical"]["links"][link]["capacity"] = json!([10, 4, 10][link]));
    network["demands"] = json!([{"id": HOSTILE, "source": a, "target": b, "rate": 6, "availability": 0.999}]);
    let desk = Desk::with(&[("n.json", &network.to_string())]);
    desk.report(&["n.json", "-p", "0.01"]);
    let mut browser = Chromium::open(&desk.page());
    browser.click("#services button");
    assert_eq!(marked(&mut browser, "route"), json!(["fibre0"]));
    browser.click("#services .failure button");
    assert_eq!(marked(&mut browser, "old"), json!(["fibre0"]));
    assert_eq!(marked(&mut browser, "route"), json!(["fibre1", "fibre2"]));
    assert_eq!(style(&mut browser, "#loads path:last-of-type", "stroke"), "rgb(165, 15, 38)");
    assert_eq!(browser.evaluate("document.querySelectorAll('img').length"), 0);
}

#[test]
#[ignore = "needs chromium on PATH"]
fn choosing_a_stretch_or_a_disk_goes_to_its_place() {
    let desk = Desk::with(&[]);
    desk.report(&[concat!(env!("CARGO_MANIFEST_DIR"), "/examples/alps.kml"), "-p", "0.001"]);
    let mut browser = Chromium::open(&desk.page());
    let width = "document.getElementById('map').viewBox.baseVal.width";
    let whole = browser.evaluate(width).as_f64().unwrap();
    browser.click("#stretches button");
    assert_eq!(marked(&mut browser, "shared"), json!(["stretch1"]));
    assert_eq!(style(&mut browser, "#stretch0", "display"), "none");
    assert!(browser.evaluate(width).as_f64().unwrap() < whole / 4.0);
    browser.click("#disks button");
    assert_eq!(marked(&mut browser, "struck"), json!(["disk0"]));
    assert_eq!(marked(&mut browser, "dark").as_array().unwrap().len(), 1);
}

#[test]
#[ignore = "needs chromium on PATH"]
fn a_contract_and_a_link_can_each_be_chosen_for_its_plot_even_on_a_phone() {
    let mut network = triangle(HOSTILE);
    for link in network["logical"]["links"].as_array_mut().unwrap() {
        link["capacity"] = 10.into();
    }
    let demand = |id: &str, target: &str, rates: [u32; 3]| {
        let [id, source, target] = [id, "a", target].map(|name| format!("{HOSTILE}{name}"));
        json!({"id": id, "source": source, "target": target, "rates": rates, "availability": 0.99})
    };
    network["demands"] = json!([demand("busy", "b", [2, 12, 4]), demand("quiet", "c", [1, 5, 1])]);
    let desk = Desk::with(&[("n.json", &network.to_string())]);
    assert!(desk.report(&["n.json", "-p", "0.01"]).contains("no repair time"));
    desk.report(&["n.json", "-p", "0.01", "--mttr-hours", "8"]);

    let mut browser = Chromium::open(&desk.page());
    let phone = json!({"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": true});
    browser.call("Emulation.setDeviceMetricsOverride", phone);
    for (card, first, second) in
        [("contracts", "busy is above", "quiet is above"), ("over-time", "up to 120%", "up to 50%")]
    {
        let shown =
            format!("[...document.querySelectorAll('#{card} .plot:not([hidden])')].map(plot => plot.textContent)");
        let before = browser.evaluate(&shown);
        browser.evaluate(&format!(
            "{{ const list = document.querySelector('#{card} select'); list.selectedIndex = 1;
                list.dispatchEvent(new Event('change', {{bubbles: true}})) }}"
        ));
        for (plots, words) in [(before, first), (browser.evaluate(&shown), second)] {
            assert!(plots.as_array().unwrap().len() == 1 && plots.to_string().contains(words), "{plots}");
        }
    }
    assert_eq!(browser.evaluate("document.documentElement.scrollWidth"), 360);
    assert_eq!(browser.evaluate("document.images.length"), 0);
}
