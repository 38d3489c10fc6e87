"""What the server takes on, and its answer beyond that. docs/page.md states the same figures."""

from dataclasses import dataclass

MEGABYTE = 10**6


@dataclass(frozen=True)
class Limits:
    """Sizes are in bytes, and times in seconds."""

    jobs: int = 2  # analyses that run at once
    timeout: float = 120  # seconds, after which an analysis gives the parts that it has finished
    grace: float = 60  # further seconds for its report, after which its worker is killed
    reading: float = 15  # seconds to read a form
    memory: int = 2000 * MEGABYTE  # of each worker's address space
    waiting: int = 16  # analyses in the queue, and likewise downloads
    waiting_forms: int = 32
    form: int = 250_000  # bytes of a request
    upload: int = 16 * MEGABYTE
    report: int = 50 * MEGABYTE  # of one report or download
    results: int = 100  # that are kept
    kept: int = 200 * MEGABYTE  # of all of them, compressed
    connections: int = 200
    stall: float = 30  # seconds that a client may keep its connection waiting
    stall_when_full: float = 1  # the same, while no connection is free


@dataclass(frozen=True)
class Failure:
    """In place of an answer: the HTTP status, and the cause in words."""

    status: int
    message: str


class Busy(Exception):
    """A queue is full."""
