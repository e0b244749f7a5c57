//! Following work to its end, with a progress bar.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use tonic::{Code, Status};

use super::Transport;
use super::encoded::{Answer, call};
use crate::api as pb;
use crate::cli::output::text;
use crate::cli::{Result, Stop};

const WATCH_JOB: &str = "/crosscut.v1.JobsService/WatchJob";
/// How long a watch waits for a server that has gone away, as in a restart.
const RECONNECT_TIME: Duration = Duration::from_secs(60);
/// The pause between two tries to reach it.
const RETRY_PAUSE: Duration = Duration::from_secs(1);
/// The positions that a progress bar can take.
const BAR_STEPS: u64 = 1000;

/// The job once it has succeeded, with a progress bar meanwhile. Any other end is an error.
pub(in crate::cli) async fn follow(transport: Transport, id: &str) -> Result<Answer<pb::Job>> {
    let mut watch = Watch { transport, bar: Bar::default(), lost_since: None };
    let job = loop {
        match watch.until_ended(id).await {
            Ok(job) => break job,
            Err(status) if is_transient(&status) && watch.may_reconnect() => tokio::time::sleep(RETRY_PAUSE).await,
            Err(status) => return Err(status.into()),
        }
    };

    if job.response.state() == pb::JobState::Succeeded {
        return Ok(job);
    }
    Err(job.response.error.as_ref().map_or(Stop::Failed(format!("job {id} was cancelled")), Stop::from))
}

fn is_transient(status: &Status) -> bool {
    // A broken connection has no code of its own, but it has a source.
    status.code() == Code::Unavailable || std::error::Error::source(status).is_some()
}

struct Watch {
    transport: Transport,
    bar: Bar,
    /// When the server first failed to answer, if it has not been heard since.
    lost_since: Option<Instant>,
}

impl Watch {
    /// Follows the job on one call.
    async fn until_ended(&mut self, id: &str) -> std::result::Result<Answer<pb::Job>, Status> {
        let mut updates = call(self.transport.clone(), WATCH_JOB, pb::WatchJobRequest { id: id.into() }).await?;
        while let Some(update) = updates.message().await? {
            self.lost_since = None;
            let answer = Answer::of_job(&update)?;
            if answer.response.end_time.is_some() {
                return Ok(answer);
            }
            let job = answer.response;
            let state_alone = pb::Progress { stage: text::job_state(&job), ..Default::default() };
            self.bar.show(&job.progress.unwrap_or(state_alone));
        }
        Err(Status::unavailable("the server ended the watch before the job ended"))
    }

    /// Notes that the server is lost, and says whether it is still worth waiting for.
    fn may_reconnect(&mut self) -> bool {
        self.lost_since.get_or_insert_with(Instant::now).elapsed() < RECONNECT_TIME
    }
}

/// A progress bar that appears with the first report and leaves no trace.
#[derive(Default)]
pub(super) struct Bar {
    drawn: Option<ProgressBar>,
}

impl Bar {
    pub fn show(&mut self, progress: &pb::Progress) {
        let bar = self.drawn.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{elapsed:>4} [{bar:30}] {wide_msg}")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            ProgressBar::new(BAR_STEPS).with_style(style.progress_chars("=> "))
        });
        bar.set_position((BAR_STEPS as f64 * progress.fraction) as u64);
        bar.set_message(text::progress(progress));
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        if let Some(bar) = &self.drawn {
            bar.finish_and_clear();
        }
    }
}
