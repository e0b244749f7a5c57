//! SNDlib's dynamic matrices: a file for each time, in its native text or its XML.
//!
//! Each is a network with no links, whose meta section has `time = 20040301-0010` and `unit = MBITPERSEC`. Its name ends
//! in the same time. A matrix may leave out a demand that sent nothing, and one with no demands stands for a gap.

use hashbrown::HashMap;

use super::archive::each_file;
use super::{Samples, Subject, TimeReader, When};
use crate::error::{Error, Result, quoted};
use crate::formats::demands::Convention;
use crate::formats::limits::Meter;
use crate::formats::log::{Log, Place};
use crate::formats::parsed::Parsed;
use crate::formats::sndlib::{self, DemandText, Rates};
use crate::formats::values::rate_unit;
use crate::formats::xml::Element;
use crate::formats::{Choices, FileFormat, notices, text};
use crate::model::{Demand, check_rate_count};

/// What a demand takes here, besides its names.
const SUBJECT_BYTES: usize = 700;

/// One file, as it is written.
#[derive(Default)]
struct Matrix<'a> {
    time: &'a str,
    unit: &'a str,
    demands: Vec<(DemandText<'a>, usize)>,
}

struct Reader<'c> {
    choices: &'c Choices,
    format: Option<FileFormat>,
    times: TimeReader,
    samples: Samples,
    /// Of the matrices so far.
    whens: Vec<When>,
    /// The demands by their numbers, and those numbers by their ends.
    subjects: Vec<Subject>,
    numbers: HashMap<String, usize>,
    /// By demand: the matrices that list it, and how many there were up to the last of them.
    listings: Vec<Listings>,
}

#[derive(Clone, Copy, Default)]
struct Listings {
    count: usize,
    matrices_to_last: usize,
}

/// The series in an archive.
pub(in crate::formats) fn read(bytes: &[u8], choices: &Choices, log: &mut Log) -> Result<Parsed> {
    let mut reader = Reader {
        choices,
        format: None,
        times: TimeReader::new(&choices.times, "")?,
        samples: Samples::default(),
        whens: Vec::new(),
        subjects: Vec::new(),
        numbers: HashMap::new(),
        listings: Vec::new(),
    };
    each_file(bytes, log, |name, content, log| {
        let read = reader.add_file(name, content, log).and_then(|()| log.checkpoint());
        read.map_err(|error| error.under(&quoted(name)))
    })?;

    let Reader { format, times, samples, whens, subjects, listings, .. } = reader;
    let no_matrices = "the folder or archive has none of SNDlib's matrices: give a table or a workbook by itself";
    let format = format.ok_or_else(|| Error::invalid("", no_matrices))?;
    for (subject, listings) in subjects.iter().zip(listings).filter(|(_, listings)| listings.count < whens.len()) {
        let missing = whens.len() - listings.count;
        let example = format!("{} ({missing} of {})", quoted(&subject.name()), whens.len());
        log.warn_at(notices::SERIES_RATES_AS_ZERO, example);
    }
    let traffic = samples.finish(subjects, &times, Convention::BothWaysUnlessListedSo, choices, log)?;
    Ok(Parsed::of_demands(format, traffic))
}

impl Reader<'_> {
    fn add_file(&mut self, name: &str, content: &[u8], log: &mut Log) -> Result<()> {
        let text = if content.contains(&0) { "".into() } else { text::decode(content, None, log)? };
        let text = text::without_marks(&text);
        if text.trim_start().starts_with('<') {
            // Its tree is gone before the next is read, and so is the charge for it.
            let mut meter = Meter::new(log.meter.control());
            let root = Element::parse(text, &mut meter)?;
            return self.add_matrix(name, Matrix::of_xml(&root), FileFormat::SndlibXml, log);
        }
        let is_native = sndlib::is_native(text) || text.trim_start().starts_with("META");
        let matrix = if is_native { Matrix::of_native(text, log)? } else { Matrix::default() };
        self.add_matrix(name, matrix, FileFormat::SndlibNative, log)
    }

    fn add_matrix(&mut self, name: &str, matrix: Matrix<'_>, format: FileFormat, log: &mut Log) -> Result<()> {
        if matrix.demands.is_empty() {
            log.warn_of(notices::SERIES_FILES_UNREAD, name);
            return Ok(());
        }
        self.format = Some(format);
        let when = self.time_of(if matrix.time.is_empty() { time_in_name(name) } else { matrix.time }, log)?;
        let rates = Rates { unit: rate_unit(matrix.unit), choices: self.choices };
        if rates.unit.is_none() && !matrix.unit.is_empty() {
            return Err(Error::invalid("unit", format!("{} is no unit such as MBITPERSEC", quoted(matrix.unit))));
        }

        let mut ends = String::new();
        for (demand, line) in &matrix.demands {
            let place = Place::Line(*line);
            let Some(rate) = demand.rate(rates, &place, log) else { continue };
            ends.clear();
            ends.extend([demand.source, "\0", demand.target]);
            let number = match self.numbers.get(&ends) {
                Some(&number) => number,
                None => self.add_demand(demand, ends.clone(), name, log)?,
            };
            let Listings { count, matrices_to_last } = self.listings[number];
            if matrices_to_last > self.whens.len() {
                log.fault(&place, "a matrix of a series lists each pair once");
            }
            self.listings[number] = Listings { count: count + 1, matrices_to_last: self.whens.len() + 1 };
            self.samples.add(number, when, rate, &mut log.meter)?;
        }

        self.whens.push(when);
        check_rate_count(self.subjects.len(), self.whens.len())?;
        for (number, listings) in self.listings.iter().enumerate() {
            if listings.matrices_to_last < self.whens.len() {
                self.samples.add(number, when, 0.0, &mut log.meter)?;
            }
        }
        Ok(())
    }

    fn time_of(&mut self, time: &str, log: &mut Log) -> Result<When> {
        if time.is_empty() {
            return Err(Error::invalid("time", "neither its meta section nor its name has one such as 20040301-0010"));
        }
        // A month's matrix has no day.
        let is_month = time.len() == "200403".len() && time.bytes().all(|byte| byte.is_ascii_digit());
        let time = if is_month { format!("{time}01") } else { time.into() };
        self.times.read([&time, ""], log)?.map_err(|problem| Error::invalid("time", problem))
    }

    /// Gives its number. It sent nothing in the matrices before.
    fn add_demand(&mut self, text: &DemandText<'_>, ends: String, file: &str, log: &mut Log) -> Result<usize> {
        log.meter.hold(SUBJECT_BYTES + text.id.len() + 2 * ends.len() + file.len())?;
        let number = self.subjects.len();
        let demand = Demand::new(text.id, text.source.into(), text.target.into(), 0.0);
        self.subjects.push(Subject { demand, direction: None, place: Place::Named("file", file.into()) });
        self.numbers.insert(ends, number);
        self.listings.push(Listings::default());
        for &when in &self.whens {
            self.samples.add(number, when, 0.0, &mut log.meter)?;
        }
        Ok(number)
    }
}

impl<'a> Matrix<'a> {
    fn of_xml(root: &'a Element<'_>) -> Self {
        let meta = |name: &str| root.child("meta").map_or("", |meta| meta.child_text(name));
        let demands = root.all("demands").flat_map(|demands| demands.all("demand"));
        let demands = demands.map(|demand| (DemandText::of_element(demand), demand.line)).collect();
        Self { time: meta("time"), unit: meta("unit"), demands }
    }

    /// Only its meta section and its demands are read.
    fn of_native(text: &'a str, log: &mut Log) -> Result<Self> {
        let mut matrix = Self::default();
        let mut section = "";
        for (line, number) in sndlib::lines(text).zip(1..) {
            log.meter.step()?;
            let line = line.split_once('#').map_or(line, |(content, _)| content).trim();
            match (section, line) {
                (_, "") => {}
                (_, ")") => section = "",
                ("", _) => section = line.strip_suffix('(').unwrap_or_default().trim_end(),
                ("META", _) => match line.split_once('=').map(|(key, value)| (key.trim(), value.trim())) {
                    Some(("time", time)) => matrix.time = time,
                    Some(("unit", unit)) => matrix.unit = unit,
                    _ => {}
                },
                ("DEMANDS", _) => {
                    let demand = demand_in(line).ok_or_else(|| Place::Line(number).error(sndlib::DEMAND_FORM))?;
                    matrix.demands.push((demand, number));
                }
                _ => {}
            }
        }
        if section.is_empty() {
            return Ok(matrix);
        }
        Err(Error::invalid("", format!("the section {} is never closed with )", quoted(section))))
    }
}

/// `id ( source target ) routing_unit value max_hops`
fn demand_in(line: &str) -> Option<DemandText<'_>> {
    let (id, rest) = line.split_once('(')?;
    let (ends, figures) = rest.split_once(')')?;
    let mut ends = ends.split_ascii_whitespace();
    let mut figures = figures.split_ascii_whitespace();
    let demand = DemandText {
        id: id.trim_end(),
        source: ends.next()?,
        target: ends.next()?,
        routing_unit: figures.next()?,
        value: figures.next()?,
        max_hops: figures.next().unwrap_or_default(),
    };
    ends.next().is_none().then_some(demand)
}

/// The end of a name such as `demandMatrix-abilene-zhang-5min-20040301-0010.xml`, or nothing.
fn time_in_name(name: &str) -> &str {
    let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
    let before = stem.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == '-');
    stem[before.len()..].trim_start_matches('-')
}
