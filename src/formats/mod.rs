//! Other tools' files, and our own.
