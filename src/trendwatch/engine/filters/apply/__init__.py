"""The compiled functions that apply a bank of filters to a panel.

``smooth`` estimates the trend from all the data, and ``replay`` from the data up to each date. Both split a
series into ``parts``, apply the ``symmetric`` filter θ to the interior of each, and finish with its ``ends``.
``lookup`` finds the filter of each period. The symbols are defined in filters/design.py.

A panel is ``y[series, period]``, with NaN where there is no value. Its ``flags`` have a row for each series,
or one row for all.

Three habits keep this code fast:

- Inner loops count with ``np.uint64``. numba tests a signed index for a wrap from the end, and that test
  prevents vector instructions.
- Arrays are allocated once for a panel, and reused for each series.
- The steps are compiled with ``jit_step``, which makes a call cheap however many arrays it passes.
  Those that call ``find_slot`` use ``jit_inline``, since each would take a second longer to compile alone.
"""
