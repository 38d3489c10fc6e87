"""Connections whose client has stalled are dropped, or they would keep everyone else out.

Uvicorn waits for ever for the rest of a request, and for a client to take its answer. So the server looks at
each connection at intervals. Time that a client spends waiting for the server is not held against it.
"""

from uvicorn.protocols.http.h11_impl import H11Protocol

_HEADWAY = 10_000  # bytes. A client that only trickles is as bad as one that is silent


class Connection(H11Protocol):
    """Uvicorn's HTTP connection, with a count of the seconds that its client has kept it waiting."""

    _stalled = 0.0  # seconds
    _moved = 0  # bytes, in either direction, during those seconds
    _unsent = 0  # bytes of the answer, at the last look

    def data_received(self, data: bytes) -> None:
        self._moved += len(data)
        super().data_received(data)

    def on_response_complete(self) -> None:
        self._stalled, self._moved = 0, 0
        super().on_response_complete()

    def drop_if_stalled(self, elapsed: float, patience: float) -> None:
        """`elapsed` is the time since the last look, and `patience` the longest stall. Both in seconds."""
        unsent = self.transport.get_write_buffer_size()
        self._moved += max(self._unsent - unsent, 0)
        self._unsent = unsent
        if self._moved >= _HEADWAY or (self._is_being_answered and not unsent):
            self._stalled, self._moved = 0, 0
        else:
            self._stalled += elapsed
        if self._stalled > patience:
            self.transport.abort()

    @property
    def _is_being_answered(self) -> bool:
        """Whether a whole request is in, and the server is still working on it."""
        return self.cycle is not None and not self.cycle.more_body and not self.cycle.response_complete
