//! Every kind of notice that a reader gives, and how it is worded.
//!
//! The name of each is the code that clients get, so it never changes once released. Its words may. Whether it is a
//! warning or a remark is said where it is given, since that can depend on the user's choices.

/// A kind of notice.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NoticeKind {
    pub code: &'static str,
    /// Any examples follow it, after a colon.
    pub text: &'static str,
}

impl PartialEq for NoticeKind {
    fn eq(&self, other: &Self) -> bool {
        self.code == other.code
    }
}

macro_rules! kinds {
    ($($code:ident = $text:literal;)*) => {$(
        pub(crate) const $code: super::NoticeKind = super::NoticeKind { code: stringify!($code), text: $text };
    )*};
}

mod figures;
mod files;
mod graphs;
mod live;
mod maps;
mod netbox;
mod series;
mod spans;
mod tables;
mod tools;

pub(crate) use figures::*;
pub(crate) use files::*;
pub(crate) use graphs::*;
pub(crate) use live::*;
pub(crate) use maps::*;
pub(crate) use netbox::*;
pub(crate) use series::*;
pub(crate) use spans::*;
pub(crate) use tables::*;
pub(crate) use tools::*;
