"""A Dask cluster as an executor."""

import logging
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress

from twostage._core.errors import InputError

log = logging.getLogger("twostage")

PATIENCE_SECONDS = 5.0
"""How long the scheduler has to answer, and then to find its first worker."""

# Tornado runs the client's callbacks, and logs a result that was being fetched at the loss.
_DASK_LOGS = ("distributed.client", "distributed.batched", "tornado.application")


@contextmanager
def cluster(address: str | None) -> Iterator[Executor | None]:
    """An executor on the Dask scheduler at this address, or None for no address."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
        from distributed.comm import CommClosedError
    except ImportError:
        raise InputError(
            "--scheduler needs Dask, which is the optional extra 'cluster': "
            'run pip install "dask[distributed]"'
        ) from None
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("--scheduler needs an address such as tcp://HOST:8786, not ''")
    try:
        client = Client(address, timeout=PATIENCE_SECONDS, set_as_default=False)
    except Exception as error:  # Dask has no one type for a bad address or a wrong peer
        raise InputError(f"cannot reach a Dask scheduler at {address!r}: {error}") from None

    def connected(record: logging.LogRecord) -> bool:
        """Without its scheduler the client logs tracebacks, where the runs give one warning.

        A message under way can fail before the client knows that the scheduler is lost.
        """
        closed = record.exc_info and isinstance(record.exc_info[1], CommClosedError)
        return client.status == "running" and not closed

    dask_logs = [logging.getLogger(name) for name in _DASK_LOGS]
    for dask_log in dask_logs:
        dask_log.addFilter(connected)
    try:
        try:
            client.wait_for_workers(1, timeout=PATIENCE_SECONDS)
        except TimeoutError:
            raise InputError(f"the Dask scheduler at {address!r} has no workers") from None
        log.info("Running on %d threads at %s", sum(client.nthreads().values()), address)
        yield client.get_executor(pure=False)
    finally:
        with suppress(OSError):  # among them the time-out, if the scheduler does not answer
            client.close()
        for dask_log in dask_logs:
            dask_log.removeFilter(connected)
