"""--scheduler, which runs any command's work on a Dask cluster."""

import click
from covrel_core import hookimpl

from ._cluster import WORKER_TIMEOUT, cluster

__all__: list[str] = []

_TIMEOUT = "covrel_dask.timeout"


def _keep_timeout(ctx: click.Context, _: click.Parameter, seconds: int | None) -> None:
    ctx.meta[_TIMEOUT] = seconds


def _offer_executor(ctx: click.Context, _: click.Parameter, address: str | None) -> None:
    if address:
        ctx.meta["covrel.executor"] = lambda: cluster(address, ctx.meta.get(_TIMEOUT))


@hookimpl
def covrel_commands() -> list[click.Option]:
    return [
        click.Option(
            ["--scheduler"],
            metavar="ADDRESS",
            callback=_offer_executor,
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
