//! The columns that say what a demand pays, and what it is paid back.

use std::collections::BTreeSet;

use super::amounts::mark_of;
use super::columns::Table;
use crate::error::quoted;
use crate::formats::grid::{Cell, Kind, Row};
use crate::formats::log::{Log, Place};
use crate::formats::notices;
use crate::formats::values::{Decimal, Mark, Meaning, english_words, has_word, is_among, names_no_number};
use crate::model::{CreditTier, DemandSpec};

/// A fee is for one period, which is usually a month. One that is said to be for a year, or once only, is not read.
const FEE_WORDS: &str =
    "fee fees mrc monthly month per recurring charge price period a the in usd eur gbp chf jpy $ € £ ¥";
const OTHER_TERMS: &str = "annual annually year yearly quarter quarterly thousands millions";
const CREDIT_WORDS: &str = "credit credits service sla tiers tier";
const CURRENCY_SIGNS: [char; 5] = ['$', '€', '£', '¥', '₹'];
/// As in ISO 4217.
const CURRENCY_LETTERS: usize = 3;

pub struct ContractColumns {
    fee: Option<usize>,
    /// The decimal mark of the fees, if they show one.
    mark: Option<Mark>,
    credits: Option<usize>,
}

/// The meaning of such a header, which it has only among demands.
pub fn meaning_of_contract(header: &str) -> Option<Meaning> {
    let words = english_words(header);
    let are_all_among = |known: &str| words.iter().all(|word| is_among(word, known));
    let is_monthly_price = has_word(&words, "price charge") && has_word(&words, "monthly month");
    if are_all_among(FEE_WORDS) && (has_word(&words, "fee fees mrc") || is_monthly_price) {
        Some(Meaning::Fee)
    } else {
        (are_all_among(CREDIT_WORDS) && has_word(&words, "credit credits")).then_some(Meaning::Credits)
    }
}

/// The tiers in a cell, such as `0.999=0.1|0.99=0.25`.
pub fn tiers_in(cell: &str, place: &Place, log: &mut Log) -> Vec<CreditTier> {
    CreditTier::parse_list(cell).unwrap_or_else(|| {
        log.fault(place, format!("{} is no list of credit tiers: write them as 99.9%=10%|99%=25%", quoted(cell)));
        Vec::new()
    })
}

/// A fee's number, and the currency that stands before or after it.
struct Money<'t> {
    number: &'t str,
    currency: &'t str,
}

impl<'t> Money<'t> {
    fn of(text: &'t str) -> Self {
        let is_currency = |word: &&str| {
            word.chars().all(|sign| CURRENCY_SIGNS.contains(&sign))
                || (word.len() == CURRENCY_LETTERS && word.bytes().all(|letter| letter.is_ascii_uppercase()))
        };
        let is_in_name = |letter: char| letter.is_alphabetic() || CURRENCY_SIGNS.contains(&letter);
        let after_name = text.trim_start_matches(is_in_name);
        let before_name = text.trim_end_matches(is_in_name);
        let ways = [(&text[..text.len() - after_name.len()], after_name), (&text[before_name.len()..], before_name)];
        let named = ways.into_iter().find(|(currency, _)| !currency.is_empty() && is_currency(currency));
        named.map_or(Self { number: text, currency: "" }, |(currency, number)| Self { number: number.trim(), currency })
    }
}

impl Table<'_> {
    pub fn claim_contracts(&mut self, log: &mut Log) -> ContractColumns {
        let fee = self.claim(&[Meaning::Fee], "fee", log);
        let mut mark = None;
        if let Some(at) = fee {
            let currencies: BTreeSet<&str> = self.values(at).map(|cell| Money::of(&cell.text).currency).collect();
            if let [one, other, ..] = currencies.into_iter().filter(|name| !name.is_empty()).collect::<Vec<_>>()[..] {
                log.fault(
                    &self.place(),
                    format!("the fees are in {one} and in {other}: give them all in one currency"),
                );
            }
            mark = mark_of(self.grid, self.values(at)).or_else(|| self.mark_beside_currency(at));
            self.warn_of_other_terms(log);
        }
        ContractColumns { fee, mark, credits: self.claim(&[Meaning::Credits], "credits", log) }
    }

    /// The decimal mark that all fees agree on, once their currency is taken off.
    fn mark_beside_currency(&self, column: usize) -> Option<Mark> {
        let texts = self.values(column).filter(|cell| cell.kind == Kind::Text);
        let mut shown = texts.filter_map(|cell| Mark::shown_by(Money::of(&cell.text).number));
        shown.next().filter(|&first| shown.all(|mark| mark == first))
    }

    /// A note or another column may say that the fees are not for one period, or not in one currency.
    fn warn_of_other_terms(&self, log: &mut Log) {
        let has_other_terms = |text: &str| has_word(&english_words(text), OTHER_TERMS);
        for note in self.notes() {
            if has_other_terms(note) && has_word(&english_words(note), "fee fees prices charges") {
                log.warn_of(notices::FEE_TERMS_UNREAD, note);
            }
        }
        for column in &self.columns {
            let header = english_words(&column.header);
            let texts = || self.values(column.at).map(|cell| &*cell.text);
            let has_currencies = has_word(&header, "currency") && texts().collect::<BTreeSet<_>>().len() > 1;
            if has_currencies || (has_word(&header, "billing billed period") && texts().any(has_other_terms)) {
                log.warn_of(notices::FEE_TERMS_UNREAD, &column.header);
            }
        }
    }

    /// Adds what a row says in these columns. It stands for `count` services, each with that fee.
    pub fn add_contract(
        &self,
        row: &Row<'_>,
        columns: &ContractColumns,
        count: f64,
        demand: &mut DemandSpec,
        log: &mut Log,
    ) {
        let place = self.grid.place(row.number);
        let filled = |at: Option<usize>| row.cell(at?).filter(|cell| !names_no_number(&cell.text));
        if let Some(cell) = filled(columns.fee) {
            demand.fee = self.fee_in(cell, columns).map(|fee| fee * count);
            if demand.fee.is_none() {
                log.fault(
                    &place,
                    format!("{} is no fee that can be read in only one way, as 1200.50 can", quoted(&cell.text)),
                );
            }
        }
        if let Some(cell) = filled(columns.credits) {
            demand.credits = tiers_in(&cell.text, &place, log);
        }
    }

    fn fee_in(&self, cell: &Cell<'_>, columns: &ContractColumns) -> Option<f64> {
        if !matches!(cell.kind, Kind::Text | Kind::Number | Kind::Measured(_)) {
            return None;
        }
        let number = Money::of(&cell.text).number;
        let read = |mark: Mark| Decimal::parse(number, mark).map(|decimal| decimal.value(0));
        let known_mark = if cell.kind == Kind::Text { columns.mark } else { Some(Mark::Point) };
        match (known_mark, read(Mark::Point), read(Mark::Comma)) {
            (Some(mark), ..) => read(mark),
            // Money seldom has three decimals, so other columns' marks cannot make 1.200 a fee of 1.2.
            (None, Some(one), Some(other)) if one != other => {
                read(self.mark_of(cell).mark?).filter(|&fee| fee >= one.max(other))
            }
            (None, one, other) => one.or(other),
        }
    }
}
