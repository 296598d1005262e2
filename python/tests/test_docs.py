"""The manual's Python runs."""

import re

import pytest


@pytest.mark.parametrize("page", ["tutorial.md", "python.md"])
def test_a_page_s_code_runs(page, repository, tmp_path, monkeypatch):
    pytest.importorskip("cobaya")
    blocks = re.findall(r"^```python\n(.*?)^```", (repository / "docs" / page).read_text(), re.S | re.M)
    assert len(blocks) >= 3
    monkeypatch.chdir(tmp_path)
    names = {}
    for index, block in enumerate(blocks):
        exec(compile(block, f"{page}, block {index + 1}", "exec"), names)
