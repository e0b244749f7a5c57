//! Durable computations.

impl crate::proto::jobs_service_server::JobsService for super::Service {}
