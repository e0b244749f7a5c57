//! Cached cut vectors.

use super::{Store, now_millis, on_pool};

impl Store {
    pub(crate) async fn put_cut_vector(&self, routing_hash: &str, variant: &str, body: &[u8]) -> sqlx::Result<()> {
        let sql = "INSERT INTO cut_vectors (routing_hash, variant, bytes, created_at, body)
                   VALUES ($1, $2, $3, $4, $5) ON CONFLICT DO NOTHING";
        on_pool!(self.scratch, |pool| {
            let query = sqlx::query(sql).bind(routing_hash).bind(variant).bind(body.len() as i64);
            query.bind(now_millis()).bind(body).execute(pool).await.map(drop)
        })
    }

    /// The newest `limit` cut vectors of a routing.
    pub(crate) async fn cut_vectors(&self, routing_hash: &str, limit: i64) -> sqlx::Result<Vec<Vec<u8>>> {
        let sql = "SELECT body FROM cut_vectors WHERE routing_hash = $1 ORDER BY created_at DESC LIMIT $2";
        on_pool!(self.reads, |pool| sqlx::query_scalar(sql).bind(routing_hash).bind(limit).fetch_all(pool).await)
    }

    /// Drops the oldest cut vectors until the rest take at most `bytes`.
    pub(crate) async fn trim_cut_vectors(&self, bytes: i64) -> sqlx::Result<()> {
        let sql = "DELETE FROM cut_vectors WHERE created_at <= (
                       SELECT MAX(created_at) FROM (
                           SELECT created_at, SUM(bytes) OVER (ORDER BY created_at DESC) AS total FROM cut_vectors
                       ) AS running WHERE total > $1)";
        on_pool!(self.scratch, |pool| sqlx::query(sql).bind(bytes).execute(pool).await.map(drop))
    }
}
