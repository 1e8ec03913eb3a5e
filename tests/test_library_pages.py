"""The examples on the pages about the library give what they show."""

import doctest
from pathlib import Path

import pytest


@pytest.mark.parametrize("name", ["library", "tags"])
def test_python_examples(name):
    page = Path(__file__).resolve().parents[1] / "docs" / f"{name}.md"
    failed, attempted = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert attempted and not failed
