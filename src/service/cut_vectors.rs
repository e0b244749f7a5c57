//! Cut vectors by routing hash: in memory, and in the database for restarts and other replicas.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use moka::sync::Cache;
use prost::Message;

use super::polynomial::{decode_polynomial, encode_polynomial};
use crate::api as pb;
use crate::reliability::Polynomial;
use crate::store::Store;

/// The estimates kept for one routing.
const VARIANTS: usize = 8;
/// How long the cache does without a database that has failed. Each try can cost a call seconds.
const REST: Duration = Duration::from_secs(10);

/// A polynomial with its message, since big integers are slow to print.
pub(super) struct Known {
    pub polynomial: Polynomial,
    pub message: pb::EstimatePolynomialResponse,
}

pub(super) struct CutVectors {
    store: Store,
    limit: u64,
    memory: Cache<String, Arc<[Arc<Known>]>>,
    /// Bytes written since the database was last trimmed.
    untrimmed: AtomicU64,
    /// Set while the database is failing.
    next_try: Mutex<Option<Instant>>,
    pub hits: AtomicU64,
    pub misses: AtomicU64,
}

impl CutVectors {
    pub fn new(store: Store, limit: u64) -> Self {
        let weigh = |_: &String, variants: &Arc<[Arc<Known>]>| {
            let bytes =
                |known: &Arc<Known>| 500 + 2 * known.message.encoded_len() + 500 * known.message.coefficients.len();
            u32::try_from(variants.iter().map(bytes).sum::<usize>()).unwrap_or(u32::MAX)
        };
        let memory = Cache::builder().weigher(weigh).max_capacity(limit).build();
        let (untrimmed, next_try) = (AtomicU64::new(limit), Mutex::default());
        Self { store, limit, memory, untrimmed, next_try, hits: 0.into(), misses: 0.into() }
    }

    /// The bytes that the cache holds in memory.
    pub fn bytes(&self) -> u64 {
        self.memory.run_pending_tasks();
        self.memory.weighted_size()
    }

    /// A cut vector that `serves`, if one is in memory.
    pub fn at_hand(&self, hash: &str, serves: impl Fn(&Polynomial) -> bool) -> Option<Arc<Known>> {
        let found = self.memory.get(hash)?.iter().find(|known| serves(&known.polynomial)).cloned();
        found.inspect(|_| _ = self.hits.fetch_add(1, Relaxed))
    }

    /// A cut vector that `serves`, from the database. A cache that fails is only a miss.
    pub async fn stored(&self, hash: &str, serves: impl Fn(&Polynomial) -> bool) -> Option<Arc<Known>> {
        let bodies = self.if_it_works(self.store.cut_vectors(hash, VARIANTS as i64)).await;
        let decode = |body: Vec<u8>| {
            let message = pb::EstimatePolynomialResponse::decode(&*body).ok()?;
            Some(Arc::new(Known { polynomial: decode_polynomial(&message)?, message }))
        };
        let found = bodies.into_iter().flatten().filter_map(decode).find(|known| serves(&known.polynomial));
        if found.is_some() { &self.hits } else { &self.misses }.fetch_add(1, Relaxed);
        found.inspect(|known| self.remember(hash, known))
    }

    pub async fn keep(&self, hash: &str, polynomial: Polynomial) -> Arc<Known> {
        let known = Arc::new(Known { message: encode_polynomial(&polynomial, hash), polynomial });
        self.remember(hash, &known);
        self.if_it_works(self.write(hash, &known)).await;
        known
    }

    /// Uses the database, unless it failed a moment ago. Then one caller at a time tries it again.
    async fn if_it_works<T>(&self, statement: impl Future<Output = sqlx::Result<T>>) -> Option<T> {
        let next_try = || self.next_try.lock().unwrap_or_else(PoisonError::into_inner);
        match &mut *next_try() {
            Some(time) if Instant::now() < *time => return None,
            Some(time) => *time = Instant::now() + REST,
            None => {}
        }
        let result = statement.await;
        *next_try() = result.is_err().then(|| Instant::now() + REST);
        result.inspect_err(|error| tracing::warn!(%error, "cut vectors are cached in memory alone for now")).ok()
    }

    fn remember(&self, hash: &str, known: &Arc<Known>) {
        let older = self.memory.get(hash).unwrap_or_default();
        // An exact vector serves every request, so it leaves no use for estimates.
        let still_useful = older.iter().filter(|_| !known.polynomial.is_exact()).take(VARIANTS - 1);
        let mut variants: Vec<_> = [known].into_iter().chain(still_useful).cloned().collect();
        variants.sort_by_key(|known| !known.polynomial.is_exact());
        self.memory.insert(hash.into(), variants.into());
    }

    async fn write(&self, hash: &str, known: &Known) -> sqlx::Result<()> {
        let (body, guarantee) = (known.message.encode_to_vec(), known.message.guarantee.unwrap_or_default());
        if body.len() as u64 > self.limit / 2 {
            return Ok(());
        }
        // The table is trimmed to leave room for what is written before the next trim.
        let room = self.limit / 8;
        if self.untrimmed.fetch_add(body.len() as u64, Relaxed) + body.len() as u64 > room {
            self.untrimmed.store(0, Relaxed);
            self.store.trim_cut_vectors((self.limit - room - body.len() as u64).min(i64::MAX as u64) as i64).await?;
        }
        let variant = format!("{} {} {} {}", guarantee.kind, guarantee.epsilon, guarantee.delta, guarantee.seed);
        self.store.put_cut_vector(hash, &variant, &body).await
    }
}
