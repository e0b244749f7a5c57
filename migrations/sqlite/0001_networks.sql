-- Bodies are protobuf messages of package crosscut.v1. Times are milliseconds since 1970, UTC.

-- body: a Topology without its id.
CREATE TABLE topologies (
    id TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    nodes BIGINT NOT NULL,
    links BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    body BLOB NOT NULL
);

-- body: a Routing without its id.
CREATE TABLE routings (
    id TEXT PRIMARY KEY,
    topology_id TEXT NOT NULL REFERENCES topologies (id),
    name TEXT NOT NULL,
    nodes BIGINT NOT NULL,
    links BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    body BLOB NOT NULL
);
CREATE INDEX routings_by_topology ON routings (topology_id, id);

-- A cache. variant tells apart the estimates of one routing; body: an EstimatePolynomialResponse.
CREATE TABLE cut_vectors (
    routing_hash TEXT NOT NULL,
    variant TEXT NOT NULL,
    bytes BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    body BLOB NOT NULL,
    PRIMARY KEY (routing_hash, variant)
);
CREATE INDEX cut_vectors_by_age ON cut_vectors (created_at, bytes);
