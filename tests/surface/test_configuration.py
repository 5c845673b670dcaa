import pytest

from tests.surface.facts import RELEASED


@pytest.fixture
def configuration(tmp_path):
    path = tmp_path / "trendwatch.toml"
    path.write_text((RELEASED / "trendwatch.toml").read_text("utf-8"), "utf-8")
    return path


def test_every_released_key_is_accepted(configuration, in_process):
    assert "is valid" in in_process("check", "--config", configuration).stdout


def test_a_key_that_is_gone_would_be_noticed(configuration, in_process):
    configuration.write_text(configuration.read_text("utf-8").replace("major_only", "majors_only"), "utf-8")
    assert "majors_only" in in_process("check", "--config", configuration, status=1).stderr
