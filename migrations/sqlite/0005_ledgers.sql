-- Every body here ends in a checksum.

-- id is new for each ledger, so that one is never taken for a deleted one of the same name. A change is committed
-- only if revision is still the one that it was judged on. next_lapse: when its first hold ends. Until turn_ends, only
-- the process turn_of may commit. body: a Ledger.
CREATE TABLE ledgers (
    id TEXT PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    revision BIGINT NOT NULL,
    next_lapse BIGINT,
    turn_of TEXT NOT NULL DEFAULT '',
    turn_ends BIGINT NOT NULL DEFAULT 0,
    body BLOB NOT NULL
);

-- body: a GetLedgerResponse with only the network, which has the base traffic, and the waivers.
CREATE TABLE ledger_networks (
    ledger_id TEXT PRIMARY KEY REFERENCES ledgers (id) ON DELETE CASCADE,
    body BLOB NOT NULL
);

-- body: a LedgerSlice.
CREATE TABLE ledger_slices (
    ledger_id TEXT NOT NULL REFERENCES ledgers (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    body BLOB NOT NULL,
    PRIMARY KEY (ledger_id, name)
);

-- body: a LedgerEntry.
CREATE TABLE ledger_entries (
    ledger_id TEXT NOT NULL REFERENCES ledgers (id) ON DELETE CASCADE,
    revision BIGINT NOT NULL,
    body BLOB NOT NULL,
    PRIMARY KEY (ledger_id, revision)
);
