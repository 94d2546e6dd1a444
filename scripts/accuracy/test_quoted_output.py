"""The output of the slow commands, as the manual quotes it."""

import pytest

from quoted_output import check_block, quoted_blocks


@pytest.mark.parametrize("block", quoted_blocks(slow=True))
def test_a_slow_command_prints_what_the_page_quotes(cli, block, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    check_block(cli, block)
