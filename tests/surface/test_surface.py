"""What a release has offered, every later one offers."""

import pytest
from surface import record


@pytest.fixture(scope="module")
def offered():
    return record.current()


def test_nothing_is_removed_or_changed(offered):
    assert record.broken(record.recorded(), offered) == []


def test_whatever_is_new_was_added_on_purpose(offered):
    assert sorted(offered - record.recorded()) == [], "run: python tests/surface/record.py"


@pytest.mark.parametrize(
    ("later", "compatible"),
    [
        (lambda a, b=1, c=2, *, d=3: 0, True),
        (lambda a=0, b=1: 0, True),
        (lambda a: 0, False),
        (lambda x, b=1: 0, False),
        (lambda a, b=2: 0, False),
        (lambda a, *, b=1: 0, False),
        (lambda a, c=0, b=1: 0, False),
        (lambda a, b=1, *, c: 0, False),
    ],
)
def test_a_changed_signature_is_judged_rightly(later, compatible):
    promised, offered = (set(record.python_name("f", f)) for f in (lambda a, b=1: 0, later))
    assert (record.broken(promised, offered) == []) == compatible
