from trendwatch.daemon.precompile import assess_a_wave


def test_work_that_is_compiled_ahead_runs_to_its_end():
    assert assess_a_wave() == 5
