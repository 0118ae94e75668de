from datetime import datetime, timedelta

import numpy as np
import pytest

START = datetime(2025, 1, 6, 9)


@pytest.fixture
def export(tmp_path):
    """Writes a Jira export of (day opened, day closed or None, component)."""

    def day(number):
        return "" if number is None else f"{START + timedelta(float(number)):%Y-%m-%d %H:%M}"

    def write(reports):
        lines = ["Issue key,Issue Type,Status,Component,Created,Resolved"]
        for k, (opened, closed, component) in enumerate(reports):
            state = "Open" if closed is None else "Closed"
            lines.append(f'P-{k},Bug,{state},"{component}",{day(opened)},{day(closed)}')
        path = tmp_path / "jira.csv"
        path.write_text("\n".join(lines), encoding="utf-8")
        return path

    return write


@pytest.fixture
def slowing():
    """The days of `n` reports that come ever less often."""
    return lambda n, days=200: -days / 3 * np.log1p(-0.95 * np.linspace(0, 1, n))
