"""The commands that run the service. tests/daemon has the tests of the running process."""

import signal


def test_run_works_without_sighup_as_on_windows(in_process, monkeypatch):
    handlers = {}
    monkeypatch.setattr(signal, "signal", handlers.__setitem__)
    monkeypatch.delattr(signal, "SIGHUP", raising=False)
    in_process("init")
    in_process("run", "--once")
    assert set(handlers) == {signal.SIGTERM, signal.SIGINT}
