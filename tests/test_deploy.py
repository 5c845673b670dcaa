"""The files in deploy/, each under its own tool."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import trendwatch as tw
from tests.conftest import unavailable
from tests.office import Office, wave
from trendwatch.config.loader import load_config
from trendwatch.storage.tables import metadata
from trendwatch.storage.views import PUBLIC_VIEWS

DEPLOY = Path(__file__).parents[1] / "deploy"


def run(program, *arguments):
    if not shutil.which(program):
        unavailable(f"{program} is not installed")
    result = subprocess.run([program, *arguments], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr


def test_systemd_accepts_the_unit_and_finds_it_hardened(tmp_path):
    unit = tmp_path / "trendwatch.service"
    unit.write_text((DEPLOY / unit.name).read_text("utf-8").replace("/opt/trendwatch", sys.prefix))
    assert unit.name not in run("systemd-analyze", "verify", "--man=no", unit)
    assert " OK" in run("systemd-analyze", "security", "--offline=true", "--threshold=20", unit)


def test_prometheus_rules_fire_on_the_metrics_that_exist(tmp_path):
    rules = DEPLOY / "prometheus-rules.yaml"
    (tmp_path / "test.yaml").write_text(f"""
        rule_files: ["{rules}"]
        tests:
          - interval: 1m
            input_series:
              - {{series: 'trendwatch_alerts{{channel="desk", state="pending"}}', values: "1x40"}}
            alert_rule_test:
              - {{eval_time: 20m, alertname: TrendwatchAlertsWaiting, exp_alerts: []}}
              - eval_time: 35m
                alertname: TrendwatchAlertsWaiting
                exp_alerts:
                  - exp_labels: {{channel: desk, severity: warning}}
                    exp_annotations: {{summary: Messages for desk are not getting through}}
    """)
    assert "SUCCESS" in run("promtool", "test", "rules", tmp_path / "test.yaml")
    source = (Path(tw.__file__).parent / "web/metrics.py").read_text("utf-8")
    assert all(f'"{name}"' in source for name in re.findall(r"trendwatch_(\w+)", rules.read_text("utf-8")))


def test_analyst_reads_the_public_views_and_nothing_else(new_postgresql, tmp_path):
    with Office(new_postgresql(), tmp_path) as office:
        office.ingest(wave(20), "2020-01-01")
        office.ingest(wave(24), "2099-01-01")
        for _ in range(2):
            run(new_postgresql.binaries / "psql", "--file", DEPLOY / "analyst.sql", office.url)
        office.execute("CREATE ROLE reader LOGIN IN ROLE trendwatch_analyst")
        url = office.url.replace("//tw@", "//reader@")
        with tw.connect(url) as store, tw.connect(url, preview=True) as peek:
            assert store.latest().equals(office.store.latest())
            for view in PUBLIC_VIEWS:
                assert store.sql(f"SELECT * FROM {view}").equals(office.store.sql(f"SELECT * FROM {view}"))
            for table in [*metadata.tables, "tw_every_release"]:
                with pytest.raises(tw.TrendwatchError, match="permission denied"):
                    store.sql(f"SELECT * FROM {table}")
            with pytest.raises(tw.TrendwatchError, match="permission denied"):
                peek.latest()


def test_containers_configuration_is_valid(monkeypatch):
    for name in re.findall(r"(\w+): \$\{", (DEPLOY / "compose.yaml").read_text("utf-8")):
        monkeypatch.setenv(name, "word")
    config = load_config(DEPLOY / "trendwatch.toml", sending=True)
    config.web.check_exposure()
    assert (config.database.password, config.web.token.get_secret_value()) == ("word", "word")


@pytest.mark.skipif(sys.platform != "linux" or os.geteuid() != 0, reason="it acts as other users")
def test_compose_header_lets_the_operator_and_the_container_share_the_inbox(tmp_path):
    operator = 1234
    stranger = 4321
    container = int(re.search(r"^USER (\d+)", (DEPLOY / "Dockerfile").read_text("utf-8"), re.MULTILINE)[1])
    header = (DEPLOY / "compose.yaml").read_text("utf-8").replace("\\\n#", "")
    setup = re.search(r"sudo (.*)", header)[1].replace("$(id -g)", str(operator))
    mount = re.search(r"- \./inbox:(.*)", header)[1]
    inbox = "inbox" + re.search(f'path = "{mount}(.*)"', (DEPLOY / "trendwatch.toml").read_text("utf-8"))[1]

    def succeeds(user, command):
        identity = {"user": user, "group": user, "extra_groups": [], "umask": 0o022}
        return subprocess.run(command, shell=True, cwd=tmp_path, **identity).returncode == 0

    tmp_path.chmod(0o755)
    assert succeeds(0, setup)
    assert succeeds(container, f"mkdir -p {inbox}/archive {inbox}/rejected")
    assert succeeds(operator, f"echo 1 > {inbox}/a.csv && echo 2 > {inbox}/b.csv")
    assert succeeds(container, f"cat {inbox}/a.csv && mv {inbox}/a.csv {inbox}/archive")
    assert succeeds(container, f"mv {inbox}/b.csv {inbox}/rejected && echo why > {inbox}/rejected/note")
    assert succeeds(operator, f"mv {inbox}/rejected/b.csv {inbox} && rm -f {inbox}/rejected/note")
    assert not succeeds(stranger, f"cat {inbox}/b.csv")
