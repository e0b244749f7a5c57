//! Topologies for networks under stress.
