//! The ways in which a database fails, each of which asks something else of the operator.

/// <https://www.sqlite.org/rescode.html>. An extended code has its primary one in its low byte.
const SQLITE_CORRUPT: u32 = 11;
const SQLITE_FULL: u32 = 13;
const SQLITE_NOTADB: u32 = 26;
const SQLITE_IOERR_SHMSIZE: u32 = 4874;
/// <https://www.postgresql.org/docs/current/errcodes-appendix.html>
const DISK_FULL: &str = "53100";
const DATA_CORRUPTED: &str = "XX001";
const INDEX_CORRUPTED: &str = "XX002";
const READ_ONLY_SQL_TRANSACTION: &str = "25006";

/// What is wrong with the database.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trouble {
    /// It is away, locked or slow, and may come back by itself.
    Unavailable,
    DiskFull,
    /// Its files do not hold what was written.
    Damaged,
}

impl Trouble {
    pub const ALL: [Self; 3] = [Self::Unavailable, Self::DiskFull, Self::Damaged];

    pub fn of(error: &sqlx::Error) -> Self {
        let error = match error {
            sqlx::Error::Database(error) => error,
            sqlx::Error::ColumnDecode { .. } => return Self::Damaged,
            _ => return Self::Unavailable,
        };
        let code = error.code().unwrap_or_default();
        if error.try_downcast_ref::<sqlx::sqlite::SqliteError>().is_none() {
            return match &*code {
                DISK_FULL => Self::DiskFull,
                DATA_CORRUPTED | INDEX_CORRUPTED => Self::Damaged,
                _ => Self::Unavailable,
            };
        }
        let code: u32 = code.parse().unwrap_or_default();
        match code & 0xff {
            SQLITE_FULL => Self::DiskFull,
            SQLITE_CORRUPT | SQLITE_NOTADB => Self::Damaged,
            _ if code == SQLITE_IOERR_SHMSIZE => Self::DiskFull,
            _ => Self::Unavailable,
        }
    }

    /// Its label in the metrics.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unavailable => "unavailable",
            Self::DiskFull => "disk_full",
            Self::Damaged => "damaged",
        }
    }
}

/// Whether the open connections may lead nowhere, or to a server that is no longer the primary.
pub(super) fn suggests_a_failover(error: &sqlx::Error) -> bool {
    match error {
        sqlx::Error::PoolTimedOut => true,
        sqlx::Error::Io(error) => error.kind() == std::io::ErrorKind::TimedOut,
        sqlx::Error::Database(error) => error.code().as_deref() == Some(READ_ONLY_SQL_TRANSACTION),
        _ => false,
    }
}
