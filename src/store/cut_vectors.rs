//! Cached cut vectors.

use super::{Store, now_millis, on_pool};

impl Store {
    /// It takes the place of any of the same variant, which would have been used had it been sound.
    pub(crate) async fn put_cut_vector(&self, routing_hash: &str, variant: &str, body: &[u8]) -> sqlx::Result<()> {
        let sql = "INSERT INTO cut_vectors (routing_hash, variant, bytes, created_at, body)
                   VALUES ($1, $2, $3, $4, $5)
                   ON CONFLICT (routing_hash, variant) DO UPDATE SET bytes = $3, created_at = $4, body = $5";
        on_pool!(self, Scratch, |pool| {
            let query = sqlx::query(sql).bind(routing_hash).bind(variant).bind(body.len() as i64);
            query.bind(now_millis()).bind(body).execute(pool).await.map(drop)
        })
    }

    /// The newest `limit` cut vectors of a routing.
    pub(crate) async fn cut_vectors(&self, routing_hash: &str, limit: i64) -> sqlx::Result<Vec<Vec<u8>>> {
        let sql = "SELECT body FROM cut_vectors WHERE routing_hash = $1 ORDER BY created_at DESC LIMIT $2";
        on_pool!(self, Read, |pool| sqlx::query_scalar(sql).bind(routing_hash).bind(limit).fetch_all(pool).await)
    }

    /// Drops the oldest cut vectors until the rest take at most `bytes`.
    pub(crate) async fn trim_cut_vectors(&self, bytes: i64) -> sqlx::Result<()> {
        // Both statements stream through the index, where a running total would be held in memory.
        let size = "SELECT COUNT(*), CAST(COALESCE(SUM(bytes), 0) AS BIGINT) FROM cut_vectors";
        let drop_oldest = "DELETE FROM cut_vectors WHERE created_at <= (
                               SELECT created_at FROM cut_vectors ORDER BY created_at LIMIT 1 OFFSET $1)";
        on_pool!(self, Scratch, |pool| loop {
            let (count, total): (i64, i64) = sqlx::query_as(size).fetch_one(pool).await?;
            if total <= bytes.max(0) {
                return Ok(());
            }
            let excess = (count as f64 * (1.0 - bytes as f64 / total as f64)) as i64;
            sqlx::query(drop_oldest).bind(excess.min(count - 1)).execute(pool).await?;
        })
    }
}
