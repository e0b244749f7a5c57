//! Ledgers, with their networks, slices and histories.
//!
//! Each change updates the ledger's own row first, on the condition that its revision is unchanged. That row's lock puts
//! the changes in order, and the condition refuses one that was judged on anything but the last.

use super::{Store, now_millis, on_pool};

/// A ledger's own row.
#[derive(Clone, Debug, Default, sqlx::FromRow)]
pub(crate) struct LedgerHead {
    pub id: String,
    pub name: String,
    pub revision: i64,
    pub next_lapse: Option<i64>,
    pub turn_of: String,
    pub turn_ends: i64,
    pub body: Vec<u8>,
}

/// A slice under its name.
#[derive(Clone, Debug, sqlx::FromRow)]
pub(crate) struct LedgerRow {
    pub name: String,
    pub body: Vec<u8>,
}

/// A ledger at one revision, without its history.
pub(crate) struct WholeLedger {
    pub ledger: Vec<u8>,
    pub network: Vec<u8>,
    /// In no order.
    pub slices: Vec<LedgerRow>,
}

/// Changes to a ledger, which are made all together or not at all.
#[derive(Default)]
pub(crate) struct LedgerWrite {
    pub id: String,
    /// The revision that they follow. Each entry adds one.
    pub follows: i64,
    pub entries: Vec<Vec<u8>>,
    pub ledger: Vec<u8>,
    pub next_lapse: Option<i64>,
    pub network: Option<Vec<u8>>,
    pub slices: Vec<LedgerRow>,
    pub gone: Vec<String>,
}

/// The time for which only one process may commit. It only keeps a process from losing every race.
#[derive(Clone, Copy)]
pub(crate) struct Turn<'a> {
    pub of: &'a str,
    pub ends: i64,
}

const ADD_ENTRY: &str = "INSERT INTO ledger_entries (ledger_id, revision, body) VALUES ($1, $2, $3)";
const PUT_NETWORK: &str =
    "INSERT INTO ledger_networks (ledger_id, body) VALUES ($1, $2) ON CONFLICT (ledger_id) DO UPDATE SET body = $2";
const PUT_SLICE: &str = "INSERT INTO ledger_slices (ledger_id, name, body) VALUES ($1, $2, $3)
                         ON CONFLICT (ledger_id, name) DO UPDATE SET body = $3";
const DELETE_SLICE: &str = "DELETE FROM ledger_slices WHERE ledger_id = $1 AND name = $2";

impl Store {
    /// Makes a ledger at revision 1. `false` if its name is taken.
    pub(crate) async fn add_ledger(&self, head: &LedgerHead, network: &[u8], entry: &[u8]) -> sqlx::Result<bool> {
        let sql = "INSERT INTO ledgers (id, name, revision, body) VALUES ($1, $2, 1, $3) ON CONFLICT (name) DO NOTHING";
        on_pool!(self, BulkWrite, |pool| {
            let mut transaction = pool.begin().await?;
            let insert = sqlx::query(sql).bind(&head.id).bind(&head.name).bind(&head.body);
            if insert.execute(&mut *transaction).await?.rows_affected() == 0 {
                return transaction.rollback().await.map(|()| false);
            }
            sqlx::query(PUT_NETWORK).bind(&head.id).bind(network).execute(&mut *transaction).await?;
            sqlx::query(ADD_ENTRY).bind(&head.id).bind(1_i64).bind(entry).execute(&mut *transaction).await?;
            transaction.commit().await.map(|()| true)
        })
    }

    /// `false` if the ledger has changed or gone, or it is another process's turn. Otherwise the turn becomes `turn`.
    pub(crate) async fn change_ledger(&self, write: &LedgerWrite, turn: Turn<'_>) -> sqlx::Result<bool> {
        let sql = "UPDATE ledgers SET revision = $3, body = $4, next_lapse = $5, turn_of = $6, turn_ends = $7
                   WHERE id = $1 AND revision = $2 AND (turn_of = $6 OR turn_ends <= $8)";
        let id = &write.id;
        on_pool!(self, BulkWrite, |pool| {
            let mut transaction = pool.begin().await?;
            let update = sqlx::query(sql).bind(id).bind(write.follows).bind(write.follows + write.entries.len() as i64);
            let update = update.bind(&write.ledger).bind(write.next_lapse).bind(turn.of).bind(turn.ends);
            if update.bind(now_millis()).execute(&mut *transaction).await?.rows_affected() == 0 {
                return transaction.rollback().await.map(|()| false);
            }

            for (entry, revision) in write.entries.iter().zip(write.follows + 1..) {
                sqlx::query(ADD_ENTRY).bind(id).bind(revision).bind(entry).execute(&mut *transaction).await?;
            }
            if let Some(network) = &write.network {
                sqlx::query(PUT_NETWORK).bind(id).bind(network).execute(&mut *transaction).await?;
            }
            for LedgerRow { name, body } in &write.slices {
                sqlx::query(PUT_SLICE).bind(id).bind(name).bind(body).execute(&mut *transaction).await?;
            }
            for name in &write.gone {
                sqlx::query(DELETE_SLICE).bind(id).bind(name).execute(&mut *transaction).await?;
            }
            transaction.commit().await.map(|()| true)
        })
    }

    /// Takes, lengthens or ends a turn, unless it is another process's.
    pub(crate) async fn set_turn(&self, id: &str, turn: Turn<'_>) -> sqlx::Result<()> {
        let sql = "UPDATE ledgers SET turn_of = $2, turn_ends = $3 WHERE id = $1 AND (turn_of = $2 OR turn_ends <= $4)";
        on_pool!(self, Scratch, |pool| {
            sqlx::query(sql).bind(id).bind(turn.of).bind(turn.ends).bind(now_millis()).execute(pool).await.map(drop)
        })
    }

    pub(crate) async fn ledger_head(&self, name: &str) -> sqlx::Result<Option<LedgerHead>> {
        let sql = "SELECT id, name, revision, next_lapse, turn_of, turn_ends, body FROM ledgers WHERE name = $1";
        on_pool!(self, Read, |pool| sqlx::query_as(sql).bind(name).fetch_optional(pool).await)
    }

    /// Up to `limit` of them, with names after `after`.
    pub(crate) async fn ledger_heads(&self, after: &str, limit: i64) -> sqlx::Result<Vec<LedgerHead>> {
        let sql = "SELECT id, name, revision, next_lapse, turn_of, turn_ends, body FROM ledgers
                   WHERE name > $1 ORDER BY name LIMIT $2";
        on_pool!(self, Read, |pool| sqlx::query_as(sql).bind(after).bind(limit).fetch_all(pool).await)
    }

    /// The names of those with a hold whose time is up.
    pub(crate) async fn ledgers_with_lapses(&self) -> sqlx::Result<Vec<String>> {
        let sql = "SELECT name FROM ledgers WHERE next_lapse <= $1";
        on_pool!(self, Read, |pool| sqlx::query_scalar(sql).bind(now_millis()).fetch_all(pool).await)
    }

    /// It is one statement, since both databases give each statement a snapshot.
    pub(crate) async fn whole_ledger(&self, id: &str) -> sqlx::Result<Option<WholeLedger>> {
        let sql = "SELECT 'ledger', '', body FROM ledgers WHERE id = $1
                   UNION ALL SELECT 'network', '', body FROM ledger_networks WHERE ledger_id = $1
                   UNION ALL SELECT 'slice', name, body FROM ledger_slices WHERE ledger_id = $1";
        let rows: Vec<(String, String, Vec<u8>)> =
            on_pool!(self, BulkRead, |pool| sqlx::query_as(sql).bind(id).fetch_all(pool).await)?;
        if rows.is_empty() {
            return Ok(None);
        }
        let mut whole = WholeLedger { ledger: Vec::new(), network: Vec::new(), slices: Vec::new() };
        for (kind, name, body) in rows {
            match &*kind {
                "ledger" => whole.ledger = body,
                "network" => whole.network = body,
                _ => whole.slices.push(LedgerRow { name, body }),
            }
        }
        Ok(Some(whole))
    }

    /// Up to `limit` slices with names after `after`.
    pub(crate) async fn ledger_slices(&self, id: &str, after: &str, limit: i64) -> sqlx::Result<Vec<LedgerRow>> {
        let sql = "SELECT name, body FROM ledger_slices WHERE ledger_id = $1 AND name > $2 ORDER BY name LIMIT $3";
        on_pool!(self, BulkRead, |pool| sqlx::query_as(sql).bind(id).bind(after).bind(limit).fetch_all(pool).await)
    }

    /// Up to `limit` entries with revisions after `after`.
    pub(crate) async fn ledger_entries(&self, id: &str, after: i64, limit: i64) -> sqlx::Result<Vec<Vec<u8>>> {
        let sql = "SELECT body FROM ledger_entries WHERE ledger_id = $1 AND revision > $2 ORDER BY revision LIMIT $3";
        on_pool!(self, BulkRead, |pool| sqlx::query_scalar(sql).bind(id).bind(after).bind(limit).fetch_all(pool).await)
    }

    /// Deletes a ledger, if it is at `revision` or that is `None`. `false` if there was none such.
    pub(crate) async fn delete_ledger(&self, id: &str, revision: Option<i64>) -> sqlx::Result<bool> {
        let sql = "DELETE FROM ledgers WHERE id = $1 AND revision = COALESCE($2, revision)";
        let delete = || async {
            on_pool!(self, BulkWrite, |pool| {
                Ok(sqlx::query(sql).bind(id).bind(revision).execute(pool).await?.rows_affected() > 0)
            })
        };
        self.making_room(delete).await
    }
}
