//! Jobs on one server.

use rustix::process::Signal;
use sqlx::SqlitePool;
use tonic::Code;

use crate::pb;
use crate::pb::JobState;
use crate::pb::computation::Request;
use crate::refusal;
use crate::requests::{
    cut_vector, endless, evaluation, job, polynomial, polynomial_job, sampling, small, splittable, swept,
};
use crate::server::{Server, eventually, inline};

fn quick(seed: u64, key: &str) -> pb::StartJobRequest {
    polynomial_job(polynomial(inline(small(seed))), key)
}

async fn is_idle(server: &Server) {
    server.reaches(r#"lane_running{lane="jobs"}"#, 0.0).await;
    server.reaches(r#"lane_running{lane="parts"}"#, 0.0).await;
}

/// Holds on either database.
pub async fn check_keys_and_lists(server: &Server) {
    let mut client = server.jobs();
    let key = "tonight's \"run\"; --";
    let racers = futures_util::future::join_all((0..4).map(|_| server.start_job(quick(1, key)))).await;
    assert!(racers.iter().all(|id| *id == racers[0]));
    let done = server.ended(&racers[0]).await;
    assert_eq!((done.kind.as_str(), done.idempotency_key.as_str(), done.attempts), ("estimate_polynomial", key, 1));
    assert_eq!(client.start_job(quick(1, key)).await.unwrap().into_inner().job.as_ref(), Some(&done));
    refusal(client.start_job(quick(2, key)).await, Code::AlreadyExists, "KEY_REUSED");
    let cancelled = client.cancel_job(pb::CancelJobRequest { id: done.id.clone() }).await.unwrap().into_inner().job;
    assert_eq!(cancelled.as_ref(), Some(&done));

    let mut all = vec![pb::Job { outcome: None, ..done }];
    for request in [quick(1, ""), quick(1, ""), quick(2, ""), polynomial_job(polynomial(None), "")] {
        all.push(pb::Job { outcome: None, ..server.ended(&server.start_job(request).await).await });
    }
    let failed = pb::ListJobsRequest { state: JobState::Failed.into(), ..Default::default() };
    assert_eq!(client.list_jobs(failed).await.unwrap().into_inner().jobs, all[4..]);
    all.reverse();
    let mut request = pb::ListJobsRequest { page_size: 2, ..Default::default() };
    for expected in all.chunks(2) {
        let page = client.list_jobs(request.clone()).await.unwrap().into_inner();
        assert_eq!((page.jobs.as_slice(), page.next_page_token.is_empty()), (expected, expected.len() == 1));
        request.page_token = page.next_page_token;
    }

    let made_up = pb::ListJobsRequest { page_token: "1.\0".into(), ..Default::default() };
    refusal(client.list_jobs(made_up).await, Code::InvalidArgument, "INVALID_INPUT");
    refusal(
        client.get_job(pb::GetJobRequest { id: "jb-\0".into(), omit_demands: false }).await,
        Code::NotFound,
        "NOT_FOUND",
    );
    let nothing = pb::StartJobRequest { computation: None, idempotency_key: "\0".into() };
    assert!(
        refusal(client.start_job(nothing).await, Code::InvalidArgument, "INVALID_INPUT").message().contains("2 faults")
    );
}

#[tokio::test]
async fn a_key_names_one_job_and_lists_come_in_pages_newest_first() {
    check_keys_and_lists(&Server::start(&[])).await;
}

#[tokio::test]
async fn a_watch_shows_the_best_answer_so_far_and_ends_when_the_job_is_cancelled() {
    let server = Server::start(&["--threads", "1"]);
    let id = server.start_job(job(Request::EvaluateReliability(sampling(2e-5)), "")).await;
    let mut news = server.jobs().watch_job(pb::WatchJobRequest { id: id.clone() }).await.unwrap().into_inner();
    let mut next = async || news.message().await.unwrap().map(|news| news.job.unwrap());
    let (lower, upper) = loop {
        match next().await.unwrap().progress.and_then(|progress| progress.lower.zip(progress.upper)) {
            Some((lower, upper)) if upper < 1.2 * lower => break (lower, upper),
            _ => {}
        }
    };
    let exact = pb::EvaluateReliabilityRequest { options: None, ..sampling(0.1) };
    let exact = server.reliability().evaluate_reliability(exact).await.unwrap().into_inner().unreliability.unwrap();
    assert!(exact.exact && (lower..=upper).contains(&exact.value), "{lower} {upper} {exact:?}");

    server.jobs().cancel_job(pb::CancelJobRequest { id }).await.unwrap();
    while next().await.unwrap().state() != JobState::Cancelled {}
    assert_eq!(next().await, None);
    is_idle(&server).await;
}

#[tokio::test]
async fn cancelling_stops_a_job_and_its_parts_and_keeps_a_queued_one_from_running() {
    let server = Server::start(&["--threads", "1", "--max-jobs", "1"]);
    let running = server.start_job(polynomial_job(endless(1), "")).await;
    server.mid_part(0.0).await;
    let queued = server.start_job(quick(1, "")).await;
    for id in [&queued, &running] {
        let job = server.jobs().cancel_job(pb::CancelJobRequest { id: id.clone() }).await.unwrap().into_inner().job;
        assert_eq!(job.unwrap().state(), JobState::Cancelled);
    }
    assert_eq!(server.ended(&server.start_job(quick(2, "")).await).await.state(), JobState::Succeeded);
    is_idle(&server).await;
    let queued = server.ended(&queued).await;
    assert_eq!((queued.state(), queued.attempts, queued.outcome), (JobState::Cancelled, 0, None));
}

#[tokio::test]
async fn results_survive_kill_9_and_an_unfinished_job_resumes_from_its_parts() {
    let mut server = Server::start(&["--threads", "1", "--max-jobs", "1", "--heartbeat-seconds", "1"]);
    let finished = server.ended(&server.start_job(quick(1, "")).await).await;
    let running = server.start_job(polynomial_job(splittable(), "")).await;
    let queued = server.start_job(quick(2, "")).await;
    server.mid_part(1.0).await;
    server.kill();
    let database = SqlitePool::connect(&server.database()).await.unwrap();
    let count = "SELECT COUNT(*), COUNT(tally) FROM job_parts";
    let (parts, answered): (i32, i32) = sqlx::query_as(count).fetch_one(&database).await.unwrap();
    assert!(answered > 0);
    server.restart();

    assert_eq!(server.ended(&finished.id).await, finished);
    assert_eq!(server.ended(&queued).await.state(), JobState::Succeeded);
    let resumed = server.ended(&running).await;
    assert_eq!((cut_vector(&resumed), resumed.attempts), (swept(&server, &splittable()).await, 2));
    assert_eq!(server.metric("job_parts_total"), f64::from(parts - answered));
}

#[tokio::test]
async fn a_part_that_has_been_handed_out_too_often_is_done_by_its_job() {
    let server = Server::start(&["--threads", "1"]);
    let database = SqlitePool::connect(&server.database()).await.unwrap();
    let id = server.start_job(polynomial_job(splittable(), "")).await;
    server.mid_part(0.0).await;
    let sql = "UPDATE Jobs SET attempts = 100 WHERE job_type LIKE 'parts-%' AND status = 'Pending'";
    let worn = sqlx::query(sql).execute(&database).await.unwrap().rows_affected() as usize;
    assert_eq!(cut_vector(&server.ended(&id).await), swept(&server, &splittable()).await);
    assert!(worn > 0 && server.log().matches("a part is left to its job").count() == worn);
}

#[tokio::test]
async fn sigterm_hands_a_job_back_at_no_cost_to_its_attempts_and_sends_watchers_elsewhere() {
    let mut server = Server::start(&["--threads", "1", "--max-attempts", "1", "--heartbeat-seconds", "600"]);
    let id = server.start_job(polynomial_job(splittable(), "")).await;
    let mut news = server.jobs().watch_job(pb::WatchJobRequest { id: id.clone() }).await.unwrap().into_inner();
    server.mid_part(0.0).await;
    server.signal(Signal::TERM);
    refusal(
        eventually("the watch ends", async || news.message().await.err().map(Err::<(), _>)).await,
        Code::Unavailable,
        "SHUTTING_DOWN",
    );
    assert!(server.exit().await.success());
    server.restart();
    let job = server.ended(&id).await;
    assert_eq!((cut_vector(&job), job.attempts), (swept(&server, &splittable()).await, 1));
}

#[tokio::test]
async fn bad_input_ends_a_job_at_once_with_its_faults() {
    let server = Server::start(&[]);
    let id = server.start_job(job(Request::EvaluateReliability(evaluation(None, 1.5)), "")).await;
    let job = server.ended(&id).await;
    assert_eq!((job.state(), job.attempts), (JobState::Failed, 1));
    let error = job.error.unwrap();
    assert_eq!((error.code, error.reason.as_str()), (Code::InvalidArgument.into(), "INVALID_INPUT"));
    assert!(
        error.faults.iter().map(|fault| &fault.field).eq(["network", "failure_model.fibre_unavailability"]),
        "{error:?}"
    );
}

#[tokio::test]
async fn a_job_whose_workers_keep_dying_ends_and_says_so() {
    let mut server = Server::start(&["--threads", "1", "--max-attempts", "2", "--heartbeat-seconds", "1"]);
    let id = server.start_job(polynomial_job(endless(1), "")).await;
    for attempt in 1..=2 {
        server.job_when(&id, |job| job.attempts == attempt).await;
        server.restart();
    }
    let job = server.ended(&id).await;
    assert_eq!((job.state(), job.attempts, job.error.unwrap().reason), (JobState::Failed, 2, "WORKERS_DIED".into()));
}

#[tokio::test]
async fn an_old_job_expires_leaves_nothing_behind_and_frees_its_key() {
    let server = Server::start(&["--job-retention-seconds", "2"]);
    let id = server.start_job(quick(1, "key")).await;
    let look = async || {
        server.jobs().get_job(pb::GetJobRequest { id: id.clone(), omit_demands: false }).await.err().map(Err::<(), _>)
    };
    refusal(eventually("the job expires", look).await, Code::NotFound, "NOT_FOUND");
    let database = SqlitePool::connect(&server.database()).await.unwrap();
    let sql =
        "SELECT (SELECT COUNT(*) FROM job_records) + (SELECT COUNT(*) FROM job_bodies) + (SELECT COUNT(*) FROM Jobs)";
    let rows = async || sqlx::query_scalar::<_, i64>(sql).fetch_one(&database).await.unwrap();
    eventually("its rows are gone", async || (rows().await == 0).then_some(())).await;
    assert_eq!(server.start_job(quick(2, "key")).await, id);
}
