"""A saved analysis that was changed is never shown as if it were sound."""

import copy
import json

import covrel_core as cr
import pytest
from support import ROOT, refusal, shared

SAVED = ROOT / "tests" / "surface" / "saved"


def document(name):
    return json.loads((SAVED / f"{name}.json").read_text("utf-8"))


def places(value, path=()):
    """The path of every field, and of the first item of every list."""
    items = value.items() if isinstance(value, dict) else enumerate(value[:1])
    for key, item in items:
        yield (*path, key)
        if isinstance(item, dict | list) and key not in ("inputs", "versions"):
            yield from places(item, (*path, key))


def edited(original, path, change, folder):
    """A file with `change(value)` in place of the value at `path`; None removes the field."""
    parent = root = copy.deepcopy(original)
    for key in path[:-1]:
        parent = parent[key]
    if change is None:
        del parent[path[-1]]
    else:
        parent[path[-1]] = change(parent[path[-1]])
    (folder / "edited.json").write_text(json.dumps(root))
    return folder / "edited.json"


def opens(path):
    try:
        cr.load(path)
    except cr.InputError as error:
        assert "damaged" in str(error)
        return False
    return True


@pytest.mark.parametrize("name", ["format1-counts", "format1-tracker", "format2-counts"])
def test_every_missing_or_mistyped_field_is_damage(name, tmp_path):
    original = document(name)
    paths = list(places(original))
    assert len(paths) > 100
    for path in paths:
        mistyped = edited(
            original,
            path,
            lambda x: "1" if type(x) in (int, float) else True if type(x) is not bool else 3,
            tmp_path,
        )
        assert not opens(mistyped), path
        # Nothing says which of these a file must have.
        optional = {"measures", "covrel_format", "domains", "limits"} & {*path} or path[-2:] == (
            "details",
            "holdout",
        )
        if isinstance(path[-1], str) and not optional:
            assert not opens(edited(original, path, None, tmp_path)), path


@pytest.mark.parametrize(
    ("path", "change"),
    [
        ("data counts 3", lambda x: x + 1),
        ("data counts", lambda x: [x[1], x[0], *x[2:]]),
        ("data times 3", lambda x: x + 0.5),
        ("data end", lambda x: x + 1),
        ("data covariates testing 5", lambda x: x + 1),
        ("fits 0 estimate theta 0", lambda x: x * 1.001),
        ("fits 0 estimate beta 0", lambda x: x * 1.001),
        ("fits 0 estimate log_omega", lambda x: x + 0.001),
        ("fits 0 estimate llf", lambda x: x + 0.01),
        ("fits 0 details summary remaining", lambda x: x + 1),
        ("fits 0 details measures aicc", lambda x: x + 1),
        ("fits 0 details errors", lambda x: x[:-1]),
        ("fits 0 estimate status", lambda x: "boundary"),
        ("fits", lambda x: x[1:]),
        ("fits", lambda x: []),
        ("options hazards", lambda x: [*x, "gm"]),
        ("options covariates", lambda x: x[:1]),
        ("options subsets", lambda x: False),
        ("options family", lambda x: "nhpp"),
        ("options transform", lambda x: "log1p"),
        ("options convention", lambda x: "csfrat"),
        ("options link", lambda x: "logit"),
        ("options estimator", lambda x: "ecm"),
        ("options holdout", lambda x: 5),
        ("options rank_by", lambda x: "bic"),
    ],
)
def test_fits_that_are_not_those_of_the_data_and_options_are_refused(path, change, tmp_path):
    path = [int(key) if key.isdigit() else key for key in path.split()]
    message = refusal("fit", edited(document("format1-counts"), path, change, tmp_path))
    assert "edited.json is a damaged saved analysis, or was edited" in message


def test_format_2_shows_any_edit_and_bears_a_new_layout(tmp_path):
    original = document("format2-counts")
    for path in (["fits", 0, "details", "profiles", "remaining", 1], ["data", "counts", 0]):
        assert "checksum" in refusal("fit", edited(original, path, lambda x: x + 1, tmp_path))
    text = json.dumps(original, indent=2).replace(".0,\n", ",\n").replace("\n", "\r\n")
    (tmp_path / "pretty.json").write_text(text)
    assert opens(tmp_path / "pretty.json")


def test_a_changed_order_is_mended_and_told(tmp_path):
    opened = cr.load(edited(document("format1-counts"), ["fits"], lambda x: x[::-1], tmp_path))
    assert opened.best.label == cr.load(SAVED / "format1-counts.json").best.label
    assert [note.code for note in opened.notes] == ["fit.reranked"]


def test_format_1_opens_without_its_plugin(tmp_path):
    text = (SAVED / "format1-counts.json").read_text("utf-8").replace('"nb2"', '"gone"')
    (tmp_path / "a.json").write_text(text, "utf-8")
    opened, usual = cr.load(tmp_path / "a.json"), cr.load(SAVED / "format1-counts.json")
    assert opened.best.hazard == "gone" and opened.to_dict()["fits"]
    assert opened.best.summary().equals(usual.best.summary().drop(["intensity", "mtbf"]))


def test_a_week_added_by_hand():
    assert "edited" in refusal("fit", shared("cases/edited_save.json"))
