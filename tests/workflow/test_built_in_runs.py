"""Each built-in model, from its defaults to its summary."""

import pytest

from impactfe import workflow
from impactfe.models import BUILT_IN


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_built_in_model_is_solved_and_measured(name, tmp_path):
    summary = workflow.run(name, out=tmp_path / "out", max_steps=3, threads=1, report=False).summary
    assert (summary["status"], summary["steps"]) == ("stopped", 3)
