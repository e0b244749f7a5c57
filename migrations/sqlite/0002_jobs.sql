-- What is known of each job. The queue itself is in apalis's own tables.

-- state: a JobState. digest: the hash of the request. run: how many runs have begun, of which only the
-- last may report. attempts: those that count towards the limit. progress: a Progress. error: a JobError.
CREATE TABLE job_records (
    id TEXT PRIMARY KEY,
    idempotency_key TEXT NOT NULL,
    digest TEXT NOT NULL,
    kind TEXT NOT NULL,
    state BIGINT NOT NULL,
    run BIGINT NOT NULL DEFAULT 0,
    attempts BIGINT NOT NULL DEFAULT 0,
    created_at BIGINT NOT NULL,
    ended_at BIGINT,
    expires_at BIGINT,
    progress BLOB,
    error BLOB
);
CREATE INDEX job_records_by_age ON job_records (created_at, id);
CREATE INDEX job_records_by_state ON job_records (state);
CREATE INDEX job_records_by_expiry ON job_records (expires_at);

-- Apart from the record, which is rewritten often. request: a Computation, until the job ends.
-- outcome: an Outcome, once it has succeeded.
CREATE TABLE job_bodies (
    job_id TEXT PRIMARY KEY REFERENCES job_records (id) ON DELETE CASCADE,
    request BLOB,
    outcome BLOB
);

-- An enumeration or sampling that a job has split. body: the engine's Work, as JSON.
CREATE TABLE job_works (
    id TEXT PRIMARY KEY,
    job_id TEXT NOT NULL REFERENCES job_records (id) ON DELETE CASCADE,
    body BLOB NOT NULL
);
CREATE INDEX job_works_by_job ON job_works (job_id);

-- A range of its chunks. tally: their sum as JSON, or empty if a worker left them to the job itself.
CREATE TABLE job_parts (
    work_id TEXT NOT NULL REFERENCES job_works (id) ON DELETE CASCADE,
    first_chunk BIGINT NOT NULL,
    end_chunk BIGINT NOT NULL,
    tally BLOB,
    PRIMARY KEY (work_id, first_chunk, end_chunk)
);
