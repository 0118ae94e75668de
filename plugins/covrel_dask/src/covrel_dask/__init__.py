"""--jobs and --scheduler, which run any command's work in local processes or on a Dask cluster."""

from collections.abc import Callable
from contextlib import nullcontext

import click
from covrel_core import InputError, hookimpl

from ._cluster import WORKER_TIMEOUT, cluster
from ._pool import local_pool

__all__: list[str] = []

_TIMEOUT = "covrel_dask.timeout"


def _keep_timeout(ctx: click.Context, _: click.Parameter, seconds: int | None) -> None:
    ctx.meta[_TIMEOUT] = seconds


def _offer(ctx: click.Context, executor: Callable[[], object]) -> None:
    if ctx.meta.setdefault("covrel.executor", executor) is not executor:
        raise InputError("Give --jobs or --scheduler, not both.")


def _offer_pool(ctx: click.Context, _: click.Parameter, jobs: int | None) -> None:
    if jobs:
        _offer(ctx, lambda: local_pool(jobs) if jobs > 1 else nullcontext())


def _offer_cluster(ctx: click.Context, _: click.Parameter, address: str | None) -> None:
    if address:
        _offer(ctx, lambda: cluster(address, ctx.meta.get(_TIMEOUT)))


@hookimpl
def covrel_commands() -> list[click.Option]:
    return [
        click.Option(
            ["--jobs"],
            type=click.IntRange(min=1),
            metavar="N",
            callback=_offer_pool,
            expose_value=False,
            help="Work in N local processes.",
        ),
        click.Option(
            ["--scheduler"],
            metavar="ADDRESS",
            callback=_offer_cluster,
            expose_value=False,
            help="Work on this Dask cluster.",
        ),
        click.Option(
            ["--worker-timeout"],
            type=click.IntRange(min=1),
            metavar="SECONDS",
            callback=_keep_timeout,
            expose_value=False,
            help=f"Give up when the cluster has no worker this long. Default: {WORKER_TIMEOUT}.",
        ),
    ]
