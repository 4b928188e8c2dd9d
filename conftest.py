"""The examples in docstrings run in an empty folder, with `simp` imported."""

import pytest

import simp


@pytest.fixture(autouse=True)
def _for_doctests(request):
    if isinstance(request.node, pytest.DoctestItem):
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
        request.getfixturevalue("doctest_namespace")["simp"] = simp
