//! Topologies and routings.

use super::{Store, now_millis, on_pool};

/// Which of the two tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layer {
    Topology,
    Routing,
}

/// A row without its body.
#[derive(Clone, Debug, Default, sqlx::FromRow)]
pub(crate) struct Entry {
    pub id: String,
    /// Empty for a topology.
    pub topology_id: String,
    pub name: String,
    pub nodes: i64,
    pub links: i64,
    pub created_at: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Deletion {
    Done,
    Missing,
    /// A topology still has routings.
    InUse,
}

impl Layer {
    fn pick(self, topology: &'static str, routing: &'static str) -> &'static str {
        if self == Self::Topology { topology } else { routing }
    }

    pub fn name(self) -> &'static str {
        self.pick("topology", "routing")
    }
}

fn breaks_foreign_key(error: &sqlx::Error) -> bool {
    error.as_database_error().is_some_and(|error| error.is_foreign_key_violation())
}

impl Store {
    /// Stores a row unless its id is there already. `false` if a routing's topology is missing.
    pub(crate) async fn put(&self, layer: Layer, entry: &Entry, body: &[u8]) -> sqlx::Result<bool> {
        let sql = layer.pick(
            "INSERT INTO topologies (id, name, nodes, links, created_at, body)
             VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT DO NOTHING",
            "INSERT INTO routings (id, name, nodes, links, created_at, body, topology_id)
             VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT DO NOTHING",
        );
        let written = on_pool!(self.writes, |pool| {
            let query = sqlx::query(sql).bind(&entry.id).bind(&entry.name).bind(entry.nodes).bind(entry.links);
            let query = query.bind(now_millis()).bind(body);
            if layer == Layer::Routing { query.bind(&entry.topology_id) } else { query }.execute(pool).await.map(drop)
        });
        match written {
            Err(error) if breaks_foreign_key(&error) => Ok(false),
            written => written.map(|()| true),
        }
    }

    pub(crate) async fn get(&self, layer: Layer, id: &str) -> sqlx::Result<Option<Vec<u8>>> {
        let sql = layer.pick("SELECT body FROM topologies WHERE id = $1", "SELECT body FROM routings WHERE id = $1");
        on_pool!(self.reads, |pool| sqlx::query_scalar(sql).bind(id).fetch_optional(pool).await)
    }

    /// Up to `limit` rows with ids after `after`; only routings on `topology_id`, unless that is empty.
    pub(crate) async fn list(
        &self,
        layer: Layer,
        topology_id: &str,
        after: &str,
        limit: i64,
    ) -> sqlx::Result<Vec<Entry>> {
        let sql = layer.pick(
            "SELECT id, '' AS topology_id, name, nodes, links, created_at FROM topologies
             WHERE $1 = '' AND id > $2 ORDER BY id LIMIT $3",
            "SELECT id, topology_id, name, nodes, links, created_at FROM routings
             WHERE ($1 = '' OR topology_id = $1) AND id > $2 ORDER BY id LIMIT $3",
        );
        on_pool!(self.reads, |pool| sqlx::query_as(sql).bind(topology_id).bind(after).bind(limit).fetch_all(pool).await)
    }

    pub(crate) async fn delete(&self, layer: Layer, id: &str) -> sqlx::Result<Deletion> {
        let sql = layer.pick("DELETE FROM topologies WHERE id = $1", "DELETE FROM routings WHERE id = $1");
        match on_pool!(self.writes, |pool| sqlx::query(sql)
            .bind(id)
            .execute(pool)
            .await
            .map(|done| done.rows_affected()))
        {
            Err(error) if breaks_foreign_key(&error) => Ok(Deletion::InUse),
            deleted => Ok(if deleted? == 0 { Deletion::Missing } else { Deletion::Done }),
        }
    }

    /// Deletes a topology and its routings, all or nothing.
    pub(crate) async fn delete_with_routings(&self, topology_id: &str) -> sqlx::Result<Deletion> {
        on_pool!(self.writes, |pool| {
            let mut both = pool.begin().await?;
            sqlx::query("DELETE FROM routings WHERE topology_id = $1").bind(topology_id).execute(&mut *both).await?;
            let done =
                sqlx::query("DELETE FROM topologies WHERE id = $1").bind(topology_id).execute(&mut *both).await?;
            both.commit().await?;
            Ok(if done.rows_affected() == 0 { Deletion::Missing } else { Deletion::Done })
        })
    }
}
