"""A given server: TLS, tokens, jobs and progress."""

import socket
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest
import trustme
from support import ENDLESS, NSFNET, PATIENCE_SECONDS, serve

import crosscut

WRITER, READER = "w" * 32, "r" * 32


@pytest.fixture
def pems(tmp_path):
    """A folder with an authority, its certificates for a server and a client, and another authority."""
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.crt")
    trustme.CA().cert_pem.write_to_path(tmp_path / "other.crt")
    for name, subject in [("server", "127.0.0.1"), ("client", "planner@example.org")]:
        issued = authority.issue_cert(subject)
        issued.cert_chain_pems[0].write_to_path(tmp_path / f"{name}.crt")
        issued.private_key_pem.write_to_path(tmp_path / f"{name}.key")
    return tmp_path


def refusal(address, **credentials):
    with crosscut.Client(address, **credentials) as client, pytest.raises(crosscut.Error) as caught:
        client.generate(family="petersen", store=True)
    return caught.value.reason or caught.value.code


def test_tls_and_tokens_let_in_only_those_who_have_both(pems):
    (pems / "tokens").write_text(f"read-write {WRITER}\nread-only {READER}\n")
    with serve(pems, "--tls-cert=server.crt", "--tls-key=server.key", "--tokens=tokens") as address:
        for url in [address, f"https://{address}/"]:
            with crosscut.Client(url, token=f"{WRITER}\n", ca_cert=pems / "ca.crt") as client:
                assert client.analyze(client.convert(NSFNET, store=True).stored).unreliability.exact
        with crosscut.Client(address, token=READER, ca_cert=pems / "ca.crt") as client:
            assert client.analyze(NSFNET).unreliability.exact
        assert refusal(address, token=READER, ca_cert=pems / "ca.crt") == "READ_ONLY"
        assert refusal(address, ca_cert=pems / "ca.crt") == "UNAUTHENTICATED"
        assert refusal(address, token=WRITER, ca_cert=pems / "other.crt") == "UNAVAILABLE"
        assert refusal(f"https://{address}", token=WRITER) == "UNAVAILABLE"
        assert refusal(address, token=WRITER) == "UNAVAILABLE"


def test_mutual_tls_needs_the_clients_certificate(pems):
    with serve(pems, "--tls-cert=server.crt", "--tls-key=server.key", "--tls-client-ca=ca.crt") as address:
        identity = {"client_cert": pems / "client.crt", "client_key": pems / "client.key"}
        with crosscut.Client(address, ca_cert=pems / "ca.crt", **identity) as client:
            assert client.analyze(NSFNET).unreliability.exact
        assert refusal(address, ca_cert=pems / "ca.crt") == "UNAVAILABLE"


@pytest.mark.parametrize(
    ("address", "credentials"),
    [
        (None, {"token": WRITER}),
        ("", {}),
        ("ftp://127.0.0.1:1", {}),
        ("http://127.0.0.1:1", {"ca_cert": "ca.crt"}),
        ("127.0.0.1:1", {"client_cert": "client.crt"}),
        ("127.0.0.1:1", {"token": ""}),
    ],
)
def test_settings_that_would_be_ignored_are_refused(address, credentials):
    with pytest.raises(ValueError):
        crosscut.Client(address, **credentials)


def test_a_server_that_is_not_there_is_an_error_at_once():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        assert refusal(address) == "UNAVAILABLE"
        with pytest.raises(crosscut.Error, match="UNAVAILABLE"):
            crosscut.Client(address).watch_job("jb-0")


def test_a_job_gives_the_direct_answer_and_its_key_gives_the_same_job(small):
    with crosscut.Client() as client:
        assert client.risks(small, job="nightly") == client.risks(small)
        job = client.start_job("risks", small, job="nightly")
        assert [listed.id for listed in client.list_jobs().jobs] == [job.id]
        assert client.watch_job(job.id) == client.risks(small)
        with pytest.raises(crosscut.Error, match="KEY_REUSED"):
            client.cuts(small, job="nightly")
        with pytest.raises(crosscut.Error) as caught:
            client.risks(small, epsilon=2, job="")
        assert caught.value.faults[0].field == "options.accuracy.epsilon"


def test_a_watch_outlasts_a_restart_of_the_server(tmp_path):
    heard = Event()
    with ThreadPoolExecutor() as threads:
        with serve(tmp_path) as address:
            client = crosscut.Client(address)
            job = client.start_job("analyze", NSFNET, **ENDLESS)
            watch = threads.submit(client.watch_job, job.id, progress=lambda _: heard.set(), timeout=PATIENCE_SECONDS)
            assert heard.wait(PATIENCE_SECONDS)
        with serve(tmp_path, listen=address):
            crosscut.Client(address).cancel_job(job.id)
            assert watch.exception().reason == "CANCELLED"


def test_progress_goes_to_a_function_or_a_bar_and_otherwise_nowhere(capsys):
    class Enough(Exception):
        pass

    def stop(progress):
        raise Enough(progress)

    network = crosscut.convert(NSFNET)
    with pytest.raises(Enough) as caught:
        crosscut.analyze(network, progress=stop, **ENDLESS)
    assert isinstance(caught.value.args[0], crosscut.results.Progress)

    for progress, is_drawn in [(True, True), (False, False)]:
        with pytest.raises(crosscut.Error, match="DEADLINE_EXCEEDED"):
            crosscut.analyze(network, progress=progress, timeout=0.5, **ENDLESS)
        assert ("%|" in capsys.readouterr().err) == is_drawn
