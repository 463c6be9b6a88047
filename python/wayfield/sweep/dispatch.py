"""Turns the program's orders into Dask tasks, and results into replies: see cli/cluster.cpp."""
# Much of Dask has no types.
# mypy: allow-untyped-calls

import hashlib
import logging
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from typing import Any

import cloudpickle
from distributed import Client, KilledWorker, LocalCluster

from wayfield.command import InputError
from wayfield.sweep import worker
from wayfield.sweep.channel import Channel

LOOPBACK = "127.0.0.1"
RETRIES = 2  # Of a run whose program was killed. Dask itself repeats those of a lost worker.


@contextmanager
def local_cluster(threads: int) -> Iterator[Client]:
    """Each run is a process of its own, so one worker with several threads uses every core."""
    cluster = LocalCluster(
        n_workers=1,
        threads_per_worker=threads,
        processes=False,
        protocol="tcp",
        host=LOOPBACK,
        dashboard_address=f"{LOOPBACK}:0",  # Of the HTTP port that is open even without one.
        scheduler_kwargs={"dashboard": False},
        memory_limit=0,
        silence_logs=logging.CRITICAL,
    )
    with cluster, Client(cluster) as client:
        yield client


def connect(scheduler: str) -> Client:
    try:
        return Client(scheduler)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {scheduler}: cannot connect: {error}") from None


class ByValue:
    """A function of `worker` that travels with its code. Dask would send only its name."""

    def __init__(self, function: Callable[..., Any]) -> None:
        cloudpickle.register_pickle_by_value(worker)
        self.__name__ = f"wayfield-{function.__name__}"
        self._function = function
        self._pickled = cloudpickle.dumps(function)

    def __call__(self, *arguments: Any) -> Any:
        return self._function(*arguments)

    def __reduce__(self) -> tuple[Any, ...]:
        return pickle.loads, (self._pickled,)


class Dispatcher:
    def __init__(self, client: Client, channel: Channel, version: str) -> None:
        self._drive = ByValue(worker.drive)
        self._client = client
        self._channel = channel
        self._version = version
        self._running: dict[bytes, list[Any]] = {}  # Dask drops a task whose future is dropped.
        self._failure = ""

    def serve(self) -> None:
        """Until the program hangs up. Raises InputError if the cluster is unfit, or is lost."""
        self._check_workers()
        threads = sum(self._client.nthreads().values())
        if threads == 0:
            print("wayfield: the scheduler has no worker yet; waiting for one", file=sys.stderr)
        self._channel.send([str(threads).encode()])
        while order := self._channel.receive():
            self._submit(order)
        if self._failure:
            raise InputError(self._failure)

    def _check_workers(self) -> None:
        """Each run checks again, for workers that join later."""
        answers = self._client.run(ByValue(worker.refusal), self._version, on_error="ignore")
        for address, cause in sorted(answers.items()):
            if cause:
                raise InputError(f"the worker at {address} {cause}")

    def _submit(self, order: list[bytes]) -> None:
        number, files = order[0], order[2 + int(order[1]) :]
        arguments = [os.fsdecode(word) for word in order[2 : 2 + int(order[1])]]
        names = [os.fsdecode(name) for name in files[::2]]
        try:
            contents = [self._share(content) for content in files[1::2]]
            task = (self._drive, self._version, arguments, names, *contents)
            future = self._client.submit(*task, pure=False, retries=RETRIES)
        except (CancelledError, OSError, RuntimeError):
            self._lose_scheduler()
            return
        self._running[number] = [future, *contents]
        future.add_done_callback(partial(self._reply, number))

    def _share(self, content: bytes) -> Any:
        """Runs share a task for each file. Unlike scattered data, it outlives a worker."""
        key = "wayfield-file-" + hashlib.sha256(content).hexdigest()
        return self._client.submit(bytes, content, key=key)

    def _reply(self, number: bytes, future: Any) -> None:
        try:
            files, error, refusal = future.result()
        except CancelledError:
            self._lose_scheduler()
            return
        except KilledWorker:
            files, error, refusal = {}, "each worker that tried this run died", ""
        except Exception as failure:
            files, error, refusal = {}, f"on the cluster: {failure}", ""
            if self._client.status != "running":
                self._lose_scheduler()
                return
        del self._running[number]
        if refusal:
            self._abandon(refusal)
            return
        parts = [part for name, content in files.items() for part in (os.fsencode(name), content)]
        self._channel.send([number, error.encode(errors="replace"), *parts])

    def _lose_scheduler(self) -> None:
        self._abandon("the scheduler has gone; give the same command again to resume")

    def _abandon(self, cause: str) -> None:
        self._failure = self._failure or cause
        self._channel.interrupt()
