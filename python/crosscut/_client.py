"""The client of one server."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from typing import TYPE_CHECKING, Any

from crosscut._connection import Connection, Endpoint
from crosscut._progress import OnProgress
from crosscut._result import wrap
from crosscut._saving import PathLike
from crosscut.v1.calls import Calls
from crosscut.v1.results import Job, LedgerEntry

if TYPE_CHECKING:
    from typing_extensions import Self


class Client(Calls):
    """Every call of a server, as a method. Threads may share it.

    Besides the fields of its request, each computation takes:
        progress: A function to call with each report, or whether to draw a bar. Default: a bar at a terminal or in
            a notebook.
        job: Compute as a durable job with this key, or with "" for no key, and wait for it.
        timeout: Give up on a call after this many seconds. `time_budget_seconds` returns the best so far instead.
    """

    def __init__(
        self,
        address: str | None = None,
        *,
        token: str | None = None,
        ca_cert: PathLike | None = None,
        client_cert: PathLike | None = None,
        client_key: PathLike | None = None,
    ) -> None:
        """Connects at the first call.

        Args:
            address: Such as "https://host:50051". With no scheme it is https if there are certificates, and
                otherwise http. Default: a private server, which stops with this client or with Python.
            token: The server's bearer token.
            ca_cert: A PEM file of the authorities to trust. Default: the public ones.
            client_cert: A PEM certificate chain to show the server.
            client_key: Its PEM private key.
        """
        endpoint = None
        if address is not None:
            endpoint = Endpoint.parse(address, token, ca_cert, client_cert, client_key)
        elif (token, ca_cert, client_cert, client_key) != (None, None, None, None):
            raise ValueError("a token or a certificate needs an address")
        self._connection = Connection(endpoint)

    def start_job(self, command: str, /, *networks: Any, job: str = "", **options: Any) -> Job:
        """Starts a computation and leaves it running, as in `start_job("analyze", path, job="nightly")`."""
        if command not in vars(Calls):
            raise ValueError(f"there is no computation {command!r}")
        started: Job = getattr(_JobStarter(self._connection), command)(*networks, job=job, **options)
        return started

    def watch_job(self, id: str, *, progress: OnProgress = None, timeout: float | None = None) -> Any:
        """Waits for a job, and returns or raises what its computation would. Ctrl-C leaves the job running."""
        response = self._follow(id, progress, timeout)
        return wrap(response, self._announce(response, [], {}))

    def job_demands(self, id: str, *, only: Iterable[str] = (), timeout: float | None = None) -> Iterator[Any]:
        """The demands of a job that has succeeded, fetched a page at a time as they are taken.

        Args:
            id: The job's id.
            only: Verdicts, such as ["misses", "undecided"]. Default: all demands.
            timeout: Give up on a page after this many seconds.
        """
        request = self._request("ListJobDemands", {"id": id, "only": only}, progress=False, timeout=timeout).message
        while True:
            [page] = self._connection.call("ListJobDemands", request, timeout)
            for field, items in page.ListFields():
                if field.message_type:
                    yield from (wrap(item, ()) for item in items)
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def watch_ledger(
        self, name: str, *, after_revision: int = 0, timeout: float | None = None
    ) -> Iterator[LedgerEntry]:
        """A ledger's entries after a revision, and then each new one. If the watch breaks, give the last revision."""
        request = self._request("WatchLedger", {"name": name, "after_revision": after_revision}, False, timeout)
        with closing(self._connection.call("WatchLedger", request.message, timeout)) as updates:
            for update in updates:
                yield LedgerEntry(update.entry)

    def close(self) -> None:
        """Ends its calls, and stops its private server with all that is stored there. A later call starts afresh."""
        self._connection.close()

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


class _JobStarter(Calls):
    """The same computations, which return their job in place of waiting for it."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def _compute(
        self,
        call: str,
        fields: Mapping[str, object],
        kind: object,
        progress: OnProgress,
        job: str | None,
        timeout: float | None,
    ) -> Any:
        return self._start(self._request(call, fields, progress, timeout).message, job or "", timeout)
