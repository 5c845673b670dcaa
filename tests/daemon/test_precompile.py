from trendwatch.daemon.precompile import assess_sine_wave


def test_work_that_is_compiled_ahead_runs_to_its_end():
    assert assess_sine_wave() == 5
