"""The page as a program meets it: results, refusals, and processes."""

import json
import os
import re
import signal
import socket

import pytest

from kernelcheck.cli import main, serving
from kernelcheck.web.guard import Hosts
from tests.web import client
from tests.web.client import is_gone, until

CHEAP = "t^2 - log(t)"  # not a kernel, which is soon found
HOSTILE = '"></textarea><script>alert(1)</script>\\input{x}../'


@pytest.fixture(scope="module")
def analysed(server):
    """The page and the downloads for a file whose every text is hostile."""
    text = json.dumps(HOSTILE)
    file = f"name: {text}\npsi: {CHEAP}\nreference: {text}\nclaims:\n- label: {text}\n  holds: 11-a"
    path = server.submit(file, no_run="on", n="10", name=HOSTILE)
    assert re.fullmatch("/analyses/[0-9a-f]{32}", path)
    return {"page": server.finished(path)} | {s: server.ask(f"{path}.{s}") for s in ("json", "tex", "m", "v")}


def test_the_result_has_the_report_the_filled_form_and_the_downloads(analysed):
    assert {reply.status for reply in analysed.values()} == {200}
    page, saved = analysed["page"].text, json.loads(analysed["json"].content)
    assert "(11-a)" in page and "<math" in page and "data:image/svg+xml" in page
    assert f"psi: {CHEAP}" in page and 'name="n" value="10"' in page
    assert (saved["eligible"], saved["settings"]["n"], saved["runs"]) == (False, 10, [])
    assert r"\begin{document}" in analysed["tex"].text and "Theorem" in analysed["v"].text
    assert re.search(r"(?m)^function .*\bkernel\(", analysed["m"].text)


def test_a_hostile_label_stays_text(server, analysed):
    refused, previewed = (
        server.post(path, kernel=HOSTILE, values=HOSTILE) for path in ("/analyses", "/preview")
    )
    for reply in (analysed["page"], refused, previewed):
        assert "&lt;script&gt;" in reply.text and "<script>" not in reply.text
        assert "script-src 'self';" in reply.headers["Content-Security-Policy"]
    assert r"\input{x}" not in analysed["tex"].text
    assert analysed["tex"].headers["Content-Disposition"] == 'attachment; filename="report.tex"'


def test_nothing_is_loaded_from_elsewhere(server, analysed):
    for page in (analysed["page"], server.ask("/?example=touil"), server.ask("/verifications")):
        links = re.findall(r'(?:src|href|action)="([^"]*)"', page.text)
        assert links and all(re.match("/(?!/)|#|data:", link) for link in links)


def test_a_referee_gets_the_report_only_if_the_file_holds(server, analysed):
    def verified(content):
        return server.finished(server.upload(content).headers["Location"])

    saved = analysed["json"].content
    true, false = verified(saved), verified(saved.replace(b'"eligible": false', b'"eligible": true'))
    assert true.status == 200 and "Verified: the rules accept" in true.text and "<article>" in true.text
    assert false.status == 422 and "does not hold" in false.text and "<article>" not in false.text
    assert "The upload, line 1: This is not JSON" in verified(b"psi: t").text
    assert "Unpack it" in verified(b"PK\5\6" + bytes(18)).text  # an empty zip file
    assert server.post("/verifications", result=str(server.folder / "private.yaml")).status == 400


def test_text_is_never_a_path(server):
    for text in ("private.yaml", str(server.folder / "private.yaml"), f"../{server.folder.name}/private"):
        assert server.post("/analyses", kernel=text).status == 422
    assert server.ask("/?example=../catalog/touil").status == 404
    assert "log" in server.post("/preview", kernel="logarithmic").text  # and not the file of that name


def test_a_kernel_file_is_read_however_it_was_saved_and_sent(server):
    text = f"psi: {CHEAP}\r\nreference: Müller\r\n"
    assert "M&#252;ller" in server.post("/preview", kernel="\ufeff" + text).text
    for encoding in ("utf-8", "utf-16"):
        assert "M&#252;ller" in server.upload(text.encode(encoding), "/preview", b"kernel").text
    refused = server.upload(text.encode("latin-1"), "/analyses", b"kernel")
    assert refused.status == 422 and "line 2: This is not UTF-8" in refused.text


def test_bad_input_is_refused_with_its_cause_and_is_not_lost(server):
    reply = server.post("/analyses", kernel=r"t^2 - \lgo t", ranges="q > 1")
    assert reply.status == 422 and r"<mark>\lgo</mark>" in reply.text and 'value="q &gt; 1"' in reply.text
    assert "theta must be" in server.post("/analyses", kernel=CHEAP, theta="2").text
    assert server.post("/analyses", formula=CHEAP).status == 400
    assert server.ask("/analyses", b"?", {"Content-Type": "multipart/form-data; boundary=x"}).status == 400
    assert server.ask("/analyses/" + "0" * 32).status == server.ask("/analyses/0.zip").status == 404


def test_another_host_or_origin_is_refused(server):
    def status(**headers):
        return server.post("/preview", headers, kernel="").status

    assert status(Origin=server.address) == status(Host=f"localhost:{server.port}") == 200
    assert status(Host="kernels.test", Origin="https://kernels.test") == 200
    for host in ("other.test", "localhost.other.test", "other.test@localhost", "192.0.2.1", ""):
        assert status(Host=host) == server.ask("/", headers={"Host": host}).status == 400
    for origin in ("http://other.test", "null", "http://127.0.0.1:1", f"{server.address}.other.test"):
        assert status(Origin=origin) == 403


def test_on_every_address_any_number_is_allowed_but_no_other_name():
    hosts = Hosts({"localhost"}, any_number=True)
    assert (
        hosts.allow("192.0.2.1:8000") and hosts.allow("[2001:db8::1]") and not hosts.allow("192.0.2.1.test")
    )


def test_a_large_request_is_refused_whether_or_not_it_says_its_length(server):
    kind = {"Content-Type": "application/x-www-form-urlencoded"}
    for reply in (
        server.post("/analyses", kernel="t" * 250_000),
        server.ask("/preview", iter([b"kernel=", b"t" * 300_000]), kind),
        server.ask("/analyses", b"", kind | {"Content-Length": str(10**12)}),
    ):
        assert reply.status == 413 and "250,000 bytes" in reply.text
    upload = {"Content-Type": "multipart/form-data; boundary=x", "Content-Length": "16000001"}
    assert "16,000,000 bytes" in server.ask("/verifications", b"", upload).text


def test_a_full_queue_a_cancelled_analysis_and_a_killed_worker_cost_nothing_else(server, analysed, request):
    _, analysing, _ = sorted(server.workers(), key=lambda worker: worker.create_time())  # forms come first
    analysing.suspend()  # so that its analysis cannot finish
    request.addfinalizer(lambda: is_gone(analysing) or analysing.kill())
    first = server.submit("touil")
    assert until(lambda: "Waiting" not in server.ask(first).text)
    second, third = server.submit(CHEAP, no_run="on"), server.submit(CHEAP)
    full = server.post("/analyses", kernel=CHEAP)
    assert full.status == 503 and full.headers["Retry-After"] and CHEAP in full.text
    assert server.upload(b"{}").status == 503

    waiting = server.ask(third)
    assert waiting.status == server.ask(f"{third}.json").status == 202
    assert "Waiting for a turn" in waiting.text and f'action="{third}/cancel"' in waiting.text
    assert server.post(f"{third}/cancel").status == 303
    assert server.ask(third).status == 410 and CHEAP in server.ask(third).text

    analysing.kill()
    lost = server.finished(first)
    assert lost.status == 500 and "worker process died" in lost.text and "touil" in lost.text
    assert server.finished(second).status == 200


def test_only_the_last_results_are_kept(server):
    paths = []
    for _ in range(6):
        paths.append(server.upload(b"{}").headers["Location"])
        server.finished(paths[-1])
    assert [server.ask(path).status for path in paths] == [404, 422, 422, 422, 422, 422]
    assert "keeps the last 5" in server.ask(paths[0]).text


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_ctrl_c_leaves_no_process_and_no_upload(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    with client.serving() as server, socket.create_connection(("127.0.0.1", server.port)) as half_sent:
        half_sent.sendall(
            b"POST /analyses HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99\r\n"
            b"Content-Type: application/x-www-form-urlencoded\r\n\r\nkernel="
        )
        server.upload(b"{}")
        assert until(lambda: len(server.workers()) == 2)
        workers = server.workers()
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(120) == 130 and server.process.stderr.read() == ""
    assert all(map(is_gone, workers)) and not list(tmp_path.iterdir())


def test_on_every_address_it_says_which_to_give_to_others(monkeypatch, capsys):
    monkeypatch.setattr("kernelcheck.web.server.serve", lambda *given: given[-1]("http://localhost:8000/"))
    monkeypatch.setattr(socket, "gethostname", lambda: "office")
    assert main(["serve", "--no-browser", "--host=0.0.0.0"]) == 0
    said = capsys.readouterr().err
    assert "http://office:8000/" in said and "no accounts" in said


def test_the_command_says_what_is_wrong(monkeypatch, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["serve", "--no-browser", "--port", str(taken.getsockname()[1])]) == 2
    assert "Cannot listen on 127.0.0.1" in capsys.readouterr().err
    assert main(["serve", "--timeout=inf"]) == main(["serve", "--allow-host=https://kernels.test"]) == 2
    monkeypatch.setattr(serving, "find_spec", lambda name: None)
    assert main(["serve"]) == 2 and 'pip install ".[web]"' in capsys.readouterr().err
