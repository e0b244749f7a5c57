//! The certificate and the tokens that a server has now. SIGHUP reads both again.

use std::collections::HashMap;
use std::sync::{Arc, PoisonError, RwLock};

use http::HeaderMap;
use tokio::sync::Semaphore;
use tokio_rustls::TlsAcceptor;

use super::tokens::bearer_hash;
use super::{Error, Settings, Tokens};
use crate::service::{Access, CallError, Service, Share, part_of};

/// What a token allows.
#[derive(Clone)]
pub(super) struct Grant {
    pub access: Access,
    /// `None` if it may use the whole server.
    pub quota: Option<Quota>,
}

/// One token's part of the server.
#[derive(Clone)]
pub(super) struct Quota {
    pub calls: Arc<Semaphore>,
    pub pools: Arc<Share>,
}

pub(super) struct Credentials {
    service: Service,
    settings: Settings,
    tls: RwLock<Option<TlsAcceptor>>,
    grants: RwLock<HashMap<blake3::Hash, Grant>>,
}

impl Credentials {
    pub fn new(service: &Service, settings: &Settings) -> Result<Self, Error> {
        let tls = RwLock::new(settings.tls.as_ref().map(super::tls::acceptor).transpose()?);
        let credentials = Self { service: service.clone(), settings: settings.clone(), tls, grants: RwLock::default() };
        if let Some(tokens) = &settings.tokens {
            credentials.set_tokens(tokens);
        }
        Ok(credentials)
    }

    pub fn tls(&self) -> Option<TlsAcceptor> {
        self.tls.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// What the caller's token allows, or `None` if this server needs no tokens.
    pub fn grant(&self, headers: &HeaderMap) -> Result<Option<Grant>, CallError> {
        if self.settings.tokens.is_none() {
            return Ok(None);
        }
        let grants = self.grants.read().unwrap_or_else(PoisonError::into_inner);
        let grant = bearer_hash(headers).and_then(|hash| grants.get(&hash));
        grant.cloned().map(Some).ok_or(CallError::Unauthenticated)
    }

    /// Reads the files again. Whatever cannot be used stays as it was.
    pub fn reload(&self) {
        match self.settings.tls.as_ref().map(super::tls::acceptor) {
            Some(Ok(acceptor)) => {
                *self.tls.write().unwrap_or_else(PoisonError::into_inner) = Some(acceptor);
                tracing::info!("the certificates were read again");
            }
            Some(Err(error)) => tracing::error!(%error, "the old certificates stay in use"),
            None => {}
        }
        match self.settings.tokens.as_ref().map(Tokens::read_again) {
            Some(Ok(tokens)) => {
                self.set_tokens(&tokens);
                tracing::info!("the tokens were read again");
            }
            Some(Err(error)) => tracing::error!(%error, "the old tokens stay in use"),
            None => {}
        }
    }

    /// A token that stays keeps its quota, and with it the count of what it is using.
    fn set_tokens(&self, tokens: &Tokens) {
        let percent = self.settings.token_share_percent;
        let is_shared = tokens.hashes().len() > 1 && percent < 100;
        let new_quota = || Quota {
            calls: Arc::new(Semaphore::new(part_of(self.settings.max_calls, percent).min(Semaphore::MAX_PERMITS))),
            pools: Arc::new(self.service.share(percent)),
        };
        let mut grants = self.grants.write().unwrap_or_else(PoisonError::into_inner);
        let mut old = std::mem::take(&mut *grants);
        for (&hash, &access) in tokens.hashes() {
            let old_quota = old.remove(&hash).and_then(|grant| grant.quota);
            grants.insert(hash, Grant { access, quota: is_shared.then(|| old_quota.unwrap_or_else(new_quota)) });
        }
    }
}
