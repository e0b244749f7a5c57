-- body: a TrafficMatrix without its id. It names routers, and belongs to no one network.
CREATE TABLE traffic_matrices (
    id TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    demands BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    body BLOB NOT NULL
);
