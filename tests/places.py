"""Where the tests find the gallery and the corpus."""

import csv
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "examples"
CORPUS = Path(os.environ.get("SIMP_CORPUS", ROOT.parent / "shared" / "corpus"))

IS_LONG = os.environ.get("SIMP_PROFILE") == "long"

needs_corpus = pytest.mark.skipif(
    not CORPUS.is_dir(), reason="no corpus: set SIMP_CORPUS to a folder with answers.tsv"
)


def corpus_answers():
    """File → (status, optimum), or nothing without a corpus."""
    if not CORPUS.is_dir():
        return {}
    with open(CORPUS / "answers.tsv", newline="") as table:
        rows = [row for row in csv.reader(table, delimiter="\t") if "/" in row[0]]
    return {CORPUS / file: (status, optimum) for file, status, optimum in rows}


def corpus_file(name):
    [path] = CORPUS.glob(f"*/{name}.*")
    return path
