"""Running tasks on Dask's `distributed`: on workers of its own, or on a cluster that is running."""

import logging
import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, NamedTuple

from ...match.version import version
from ...media.system.errors import DeliveryError, notice
from ...media.system.processes import deaf_children
from .worker import Task, forget

_PATIENCE = 10  # seconds for a scheduler to answer


class Cluster(NamedTuple):
    """One of the two is given."""

    workers: int | None
    scheduler: str | None

    @property
    def threads(self) -> int:
        """For each worker; 0 leaves it to them."""
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        return -(-cores // self.workers) if self.workers else 0


def require_dask() -> Any:
    try:
        import distributed
    except ImportError as error:
        raise DeliveryError("--workers and --scheduler need the extra vsfmo[cluster]; install that") from error
    return distributed


def run_all[R, T](cluster: Cluster, work: Callable[[Task, R], T], task: Task, ranges: Sequence[R]) -> Iterator[T]:
    """Each range's result, as it is done. Dask gives the range of a worker that dies to another."""
    distributed = require_dask()
    with _connected(cluster) as client:
        _check_workers(client, cluster)
        futures = [client.submit(work, task, own, pure=False, priority=-k) for k, own in enumerate(ranges)]
        try:
            for future in distributed.as_completed(futures, loop=client.loop):
                yield future.result()
                future.release()
        except distributed.KilledWorker as error:
            raise DeliveryError("several workers have died on the same range; they may be short of memory") from error
        except distributed.client.FutureCancelledError as error:
            raise DeliveryError("the scheduler is gone; start it again, and the same command resumes") from error
        finally:
            with suppress(OSError):
                if cluster.scheduler and client.status == "running":
                    client.cancel(futures)
                    client.run(forget, on_error="ignore")


def _check_workers(client: Any, cluster: Cluster) -> None:
    if not client.nthreads():
        notice(f"waiting for a worker to join {cluster.scheduler}")
        client.wait_for_workers(1)
    for address, theirs in client.run(version, on_error="return").items():
        if theirs != version():
            raise DeliveryError(
                f"the worker {address} has another version of vsfmo, or none; install the same one there"
            )


@contextmanager
def _connected(cluster: Cluster) -> Iterator[Any]:
    distributed = require_dask()
    with ExitStack() as stack:
        logger = logging.getLogger("distributed")
        stack.callback(logger.setLevel, logger.level)
        logger.setLevel(logging.CRITICAL)
        address = cluster.scheduler or _local(cluster, stack)
        try:
            client = distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
        except (OSError, ValueError) as error:
            raise DeliveryError(f"no Dask scheduler answers at {address}; give it as tcp://HOST:PORT") from error
        with client:
            yield client


def _local(cluster: Cluster, stack: ExitStack) -> Any:
    folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="vsfmo-", ignore_cleanup_errors=True))
    with deaf_children():
        return stack.enter_context(
            require_dask().LocalCluster(
                n_workers=cluster.workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
                worker_dashboard_address=None,
                memory_limit=0,
                silence_logs=logging.CRITICAL,
                local_directory=folder,
            )
        )
