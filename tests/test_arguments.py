"""A wrong argument is named, and never comes back as a library's error."""

import pickle

import numpy as np
import polars as pl
import pytest

import audit
from audit.api import ratio
from tests.support import WORKED_EXAMPLE


@pytest.mark.parametrize(
    ("keywords", "said"),
    [
        ({"confidence": "95%"}, "confidence must be a number, not str"),
        ({"registry": 7}, "registry must be text or a list of the same, not 7"),
        ({"registry": ["Wales", None]}, "not a list of str and NoneType"),
        ({"by": pl.Series(["year"])}, "by must be text, not polars.Series"),
        ({"rates": pl.LazyFrame({"rate": [1]})}, r"Call its collect\(\) first"),
    ],
)
def test_the_argument_is_named(keywords, said):
    with pytest.raises(audit.OptionError, match=said) as raised:
        audit.aoe(WORKED_EXAMPLE, **keywords)
    assert isinstance(raised.value, TypeError)


@pytest.mark.parametrize("wrong", [7, pl.Series([1]), {"births": [1]}, object()], ids=type)
def test_what_is_no_file_or_frame(wrong):
    with pytest.raises(audit.AuditError):
        audit.aoe(wrong)


def test_a_number_too_large_for_a_column():
    with pytest.raises(audit.OptionError):
        audit.simulate(registries=10**30)


def test_an_empty_path():
    with pytest.raises(audit.AuditError):
        audit.simulate(output="")


def test_numpys_numbers_still_work():
    assert audit.aoe(WORKED_EXAMPLE, confidence=np.float32(0.5)).settings["confidence"] == 0.5


def test_a_fault_of_ours_is_not_blamed_on_sound_arguments(monkeypatch):
    monkeypatch.setattr(ratio, "ratios", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        audit.aoe(WORKED_EXAMPLE, by="age", registry=["Wales"], ages=(25, 44), confidence=0.9)


def test_functions_can_be_sent_to_other_processes():
    assert pickle.loads(pickle.dumps(audit.aoe)) is audit.aoe
