"""`kernelcheck serve` under load, on loopback. It needs the extra `test`.

Limits:
- Of 20 analyses that are submitted at once, each gets its result or a refusal.
- Meanwhile the form answers within 1 s. Its peer is the same request to the idle server.
- Over 200 analyses in all, memory does not grow. The server keeps 100 results and replaces a worker after
  20 tasks, so the peak of all processes over the last 50 may be at most 5% above that over the 50 before.
"""

import re
import statistics
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

import psutil

AT_ONCE, IN_ALL, WINDOW = 20, 200, 50
LONGEST_WAIT, MOST_GROWTH = 1.0, 1.05
OPENER = build_opener(ProxyHandler({}))


def ask(address, body=None):
    """The status, and the address that it came from."""
    try:
        with OPENER.open(address, body, timeout=600) as response:
            response.read()
            return response.status, response.url
    except HTTPError as refusal:
        return refusal.code, refusal.url


def analysed(page, number):
    """The final status for a small formula. No two are the same, so that no cache serves twice.

    One in ten is eligible. The others have ψ(1) ≠ 0, and take a third of the time.
    """
    kernel = f"{number + 100}/100*((t^2 - 1)/2 - log(t)) + {number % 10}"
    status, address = ask(page + "analyses", urlencode({"kernel": kernel, "no_run": "on"}).encode())
    while status == 202:
        time.sleep(0.3)
        status, _ = ask(address)
    return status


def seconds_for_the_form(page):
    began = time.perf_counter()
    assert ask(page)[0] == 200
    return time.perf_counter() - began


def megabytes(server):
    """Of the server alone, and with its workers."""
    sizes = []
    for process in (server, *server.children()):
        try:
            sizes.append(process.memory_info().rss / 1e6)
        except psutil.NoSuchProcess:  # it has just been replaced
            continue
    return sizes[0], sum(sizes)


def burst(page):
    """The number of results, and whether the limits held."""
    idle = [seconds_for_the_form(page) for _ in range(20)]
    waits = []
    with ThreadPoolExecutor(AT_ONCE) as pool:
        clients = [pool.submit(analysed, page, number) for number in range(AT_ONCE)]
        while not all(client.done() for client in clients):
            waits.append(seconds_for_the_form(page))
            time.sleep(0.1)
    statuses = [client.result() for client in clients]
    results, refusals = statuses.count(200), statuses.count(503)
    print(f"{AT_ONCE} at once: {results} results, {refusals} refusals")
    for name, times in (("idle", idle), ("meanwhile", waits)):
        print(f"the form, {name}: median {statistics.median(times):.3f} s, longest {max(times):.3f} s")
    return results, results + refusals == AT_ONCE and max(waits) <= LONGEST_WAIT


def endurance(page, server, done):
    sizes = {}
    for number in range(done + 1, IN_ALL + 1):
        assert analysed(page, AT_ONCE + number) == 200
        sizes[number] = megabytes(server)
    peaks = []
    for end in range(WINDOW, IN_ALL + 1, WINDOW):
        alone, together = zip(*(sizes[k] for k in sizes if end - WINDOW < k <= end), strict=True)
        print(
            f"up to analysis {end}: the server {max(alone):.0f} MB, with its workers {max(together):.0f} MB"
        )
        peaks.append(max(together))
    return peaks[-1] <= MOST_GROWTH * peaks[-2]


def main():
    command = [sys.executable, "-m", "kernelcheck", "serve", "--port=0", "--no-browser", "--jobs=1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            page = re.search(r"http://\S+", server.stdout.readline())[0]
            results, answered = burst(page)
            steady = endurance(page, psutil.Process(server.pid), results)
        finally:
            server.terminate()
    return int(not (answered and steady))


if __name__ == "__main__":
    sys.exit(main())
