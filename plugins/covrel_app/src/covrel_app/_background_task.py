"""A result that follows the user's inputs, and is never given out for any other inputs."""

from __future__ import annotations

import asyncio
import secrets
from collections.abc import Callable, Coroutine
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from covrel_core import InputError
from shiny import Session, reactive

from ._workers import Call, Listener, Workers

T = TypeVar("T")


class Waiting(Exception):
    """There is no result until the user acts. `action` is the button that goes on, if any."""

    def __init__(self, message: str, action: str | None = None) -> None:
        super().__init__(message)
        self.action = action


@dataclass(eq=False)
class Pending(Exception):
    """The result is being computed. `name` is that of its progress bar."""

    name: str
    stage: str
    share: float | None = None
    stoppable: bool = False


NO_RESULT = (InputError, Waiting, Pending)


@dataclass
class Runner:
    """The background work of one browser tab, which ends with it."""

    session: Session
    workers: Workers
    _running: set[asyncio.Task[None]] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.session.on_ended(self._end)

    def start(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        task = asyncio.create_task(work)
        self._running.add(task)
        task.add_done_callback(self._running.discard)
        return task

    def listener(self, pending: Pending) -> Listener:
        def listen(stage: str, share: float | None) -> None:
            pending.stage, pending.share = stage, share
            message: dict[str, object] = {"name": pending.name, "stage": stage, "share": share}
            self.start(self.session.send_custom_message("progress", message))

        return listen

    def _end(self) -> None:
        for task in self._running:
            task.cancel()


class Task(Generic[T]):
    """Runs the call that `request` gives, once it is `wanted`. Calling the task gives the result.

    The result is kept with its call, and given out only while `request` gives an equal call.
    Until then calling raises one of NO_RESULT, which passes on through the tasks that need it.
    """

    def __init__(
        self,
        runner: Runner,
        stage: str,
        request: Callable[[], Call[T]],
        wanted: Callable[[], bool] = lambda: True,
        *,
        stoppable: bool = False,
    ) -> None:
        self._runner, self._wanted = runner, wanted
        self._request = reactive.calc(request)
        self._stage = stage
        self._pending = Pending(secrets.token_hex(4), stage, stoppable=stoppable)
        self._done: reactive.Value[tuple[Call[T], T | InputError] | None] = reactive.Value(None)
        self._running: tuple[Call[T], asyncio.Task[None]] | None = None
        reactive.effect(priority=1)(self._follow)

    def __call__(self) -> T:
        work, done = self._request(), self._done()
        if done is None or done[0] != work:
            raise self._pending.with_traceback(None)
        if isinstance(done[1], InputError):
            raise done[1].with_traceback(None)
        return done[1]

    def _follow(self) -> None:
        try:
            work = self._request()
        except NO_RESULT:
            work = None
        if self._running and self._running[0] != work:
            self._running[1].cancel()
            self._running = None
        done = self._done()
        if work and not self._running and not (done and done[0] == work) and self._wanted():
            self._runner.listener(self._pending)(self._stage, None)
            self._running = work, self._runner.start(self._run(work))

    async def _run(self, work: Call[T]) -> None:
        outcome: T | InputError
        try:
            outcome = await self._runner.workers.run(work, self._runner.listener(self._pending))
        except InputError as error:
            outcome = error
        async with reactive.lock():
            self._running = None
            self._done.set((work, outcome))
            await reactive.flush()
