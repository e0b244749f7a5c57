//! Giving up on answers that their callers do not read.
//!
//! hyper stops polling a body while the caller has no room for it, so a body cannot end itself. It can
//! only tell the task that sends it when to stop. Dropping that task resets the stream, and frees all
//! that it held.

use std::cell::Cell;
use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::task::{Context, Poll};
use std::time::Duration;

use http::Response;
use http_body::Frame;
use prost::bytes::Bytes;
use tokio::time::Instant;
use tonic::Status;
use tonic::body::Body;

use super::connections::Activity;
use crate::service::Deadline;

/// How long a caller with no deadline may go without taking a chunk of its answer.
const LONGEST_STALL: Duration = Duration::from_secs(60);
/// Leaves time to send the status of a call whose deadline has just passed.
const GRACE: Duration = Duration::from_secs(1);

tokio::task_local! {
    static GIVE_UP_AT: Cell<Option<Instant>>;
}

/// Runs a task that sends a [`Watched`] body, until it ends or the body has waited too long.
pub(super) async fn unless_unread(task: impl Future<Output = ()>) {
    let overdue = async {
        let mut timer = pin!(tokio::time::sleep(LONGEST_STALL));
        // The time is set only while `task` is polled, and this is polled after that every time.
        poll_fn(|context| {
            let Some(time) = GIVE_UP_AT.with(Cell::get) else { return Poll::Pending };
            timer.as_mut().reset(time);
            timer.as_mut().poll(context)
        })
        .await;
    };
    GIVE_UP_AT
        .scope(Cell::new(None), async {
            tokio::select! {
                biased;
                () = task => {}
                () = overdue => tracing::info!("an answer was not read in time, and is dropped"),
            }
        })
        .await;
}

/// Runs each HTTP/2 stream under [`unless_unread`].
#[derive(Clone, Copy)]
pub(super) struct Executor;

impl<F: Future<Output = ()> + Send + 'static> hyper::rt::Executor<F> for Executor {
    fn execute(&self, stream: F) {
        tokio::spawn(unless_unread(stream));
    }
}

/// A body that starts the clock whenever it hands over a frame.
pub(super) struct Watched {
    body: Body,
    deadline: Option<Instant>,
    _activity: Activity,
}

pub(super) fn watched(response: Response<Body>, activity: Activity) -> Response<Watched> {
    let deadline = response.extensions().get::<Deadline>().and_then(|deadline| deadline.time.checked_add(GRACE));
    response.map(|body| Watched { body, deadline, _activity: activity })
}

fn give_up_at(time: Option<Instant>) {
    _ = GIVE_UP_AT.try_with(|cell| cell.set(time));
}

impl http_body::Body for Watched {
    type Data = Bytes;
    type Error = Status;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Result<Frame<Bytes>, Status>>> {
        let frame = Pin::new(&mut self.body).poll_frame(context);
        let stalled = Instant::now() + LONGEST_STALL;
        give_up_at(frame.is_ready().then(|| self.deadline.map_or(stalled, |deadline| deadline.min(stalled))));
        frame
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> http_body::SizeHint {
        self.body.size_hint()
    }
}

/// In HTTP/1 the task goes on to the connection's next request.
impl Drop for Watched {
    fn drop(&mut self) {
        give_up_at(None);
    }
}
