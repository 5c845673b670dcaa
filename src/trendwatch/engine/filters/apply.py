"""The numba kernels that smooth a panel, in the symbols of docs/method.md.

A series falls into parts, a to b inclusive, that are smoothed alone. The filter of a window that holds a gap
or a shock is designed when that pattern is first met; every other comes from the bank's table.
"""

from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Flags, Floats, Ints, Records
from trendwatch.engine.filters.design import BASE, BEND, SLOPE, Design, design_filter
from trendwatch.engine.flags import GAP, OUTLIER, SHIFT, SKIPPED
from trendwatch.engine.jit import jit, jit_fused, jit_sum

# Sums of squares overflow beyond this.
LARGEST = 1e150

# The columns of the report that the kernels give on each series.
UNUSABLE, LONGEST, FINAL = 0, 1, 2


class Rule(NamedTuple):
    """Where r² comes from: the local slope, the part's measured I/C ratio, or else ``r2``."""

    local: bool
    measured: bool
    r2: float
    min_r2: float


class Bank(NamedTuple):
    """``filters[k]`` serves periods of kind k.

    In the spare slots that follow them the kernels keep what they design, so a bank serves one thread.
    """

    design: Design
    rule: Rule
    filters: Floats
    norms: Floats
    patterns: Records  # [spare slot]: the kind of period and the flags that it was designed for
    max_gap: int


class Details(NamedTuple):
    """For each series and period, or for none: the weights, the kind of period and r²."""

    weights: Floats
    kinds: Ints
    r2: Floats


NO_DETAILS = Details(np.empty((0, 0, 0)), np.empty((0, 0), np.int64), np.empty((0, 0)))


@jit
def _prepare(y: Floats, marks: Flags, i: int, x: Floats, flags: Flags) -> int:
    """Copy series i to x with zeros in its gaps. Returns where the first unusable value is, or the length."""
    huge, own, first = 0, i % len(marks), x.size
    for t in range(x.size):
        usable = abs(y[i, t]) <= LARGEST
        x[t] = y[i, t] if usable else 0.0
        flags[t] = marks[own, t] | (0 if usable else GAP)
        huge += abs(y[i, t]) > LARGEST
    for t in range(x.size - 1 if huge else -1, -1, -1):
        if abs(y[i, t]) > LARGEST and not marks[own, t] & (OUTLIER | SKIPPED):
            first = t
    return first


@jit
def _next_part(flags: Flags, start: int, stop: int, max_gap: int) -> tuple[int, int, bool]:
    """The first part from ``start`` on, and whether it holds a gap or shock. a = stop when none is left."""
    a = start
    while a < stop and flags[a] & (GAP | SKIPPED):
        a += 1
    seen = np.uint8(0)
    for at in range(np.uint64(a), np.uint64(stop)):
        seen |= flags[at]
    if not seen:
        return a, stop - 1, False
    b, rough = a, False
    for t in range(a, stop):
        if flags[t] & SKIPPED or t - b > max_gap + 1:
            break
        if not flags[t] & GAP:
            rough |= flags[t] != 0 or t - b > 1
            b = t
    return a, b, rough


@jit
def _kind(t: int, a: int, b: int, h: int) -> int:
    return min(b - t, h) + max(a - t + h, 0)


@jit_fused
def _convolve(x: Floats, start: int, stop: int, filters: Floats, h: int, out: Floats) -> None:
    """θ∗x, in passes that compile to vector instructions. Each takes six pairs of weights."""
    middle = filters.shape[2] // 2
    centre = filters[h, BASE, middle]
    for j in range(1, h + 1, 6):
        w0 = filters[h, BASE, middle + j]
        w1 = filters[h, BASE, middle + min(j + 1, h)] * (j + 1 <= h)
        w2 = filters[h, BASE, middle + min(j + 2, h)] * (j + 2 <= h)
        w3 = filters[h, BASE, middle + min(j + 3, h)] * (j + 3 <= h)
        w4 = filters[h, BASE, middle + min(j + 4, h)] * (j + 4 <= h)
        w5 = filters[h, BASE, middle + min(j + 5, h)] * (j + 5 <= h)
        # Unsigned, so that numba does not test each index for a wrap from the end.
        a, b, c = np.uint64(j), np.uint64(min(j + 1, h)), np.uint64(min(j + 2, h))
        d, e, f = np.uint64(min(j + 3, h)), np.uint64(min(j + 4, h)), np.uint64(min(j + 5, h))
        for t in range(np.uint64(start), np.uint64(stop)):
            near = w0 * (x[t - a] + x[t + a]) + w1 * (x[t - b] + x[t + b]) + w2 * (x[t - c] + x[t + c])
            far = w3 * (x[t - d] + x[t + d]) + w4 * (x[t - e] + x[t + e]) + w5 * (x[t - f] + x[t + f])
            out[t] = near + far + (centre * x[t] if j == 1 else out[t])


@jit
def _mend(x: Floats, flags: Flags, a: int, b: int, bank: Bank, trend: Floats, dof: Floats) -> None:
    """Replace θ∗x and its terms in the denominator of σ̂² wherever the window holds a gap or shock."""
    filters, h = bank.filters, len(bank.design.spans) // 2
    middle, flagged = filters.shape[2] // 2, a - 1
    for ahead in range(a, b + 1):
        flagged, t = ahead if flags[ahead] else flagged, ahead - h
        if t >= a + h and flagged >= t - h:
            slot, total = _choose(flags, t, h, bank), 0.0
            for j in range(-h, h + 1):
                total += filters[slot, BASE, middle + j] * x[t + j]
            trend[t], dof[t] = total, 0.0 if flags[t] & GAP or np.isnan(total) else _dof(filters, slot)


@jit
def _dof(filters: Floats, slot: int) -> float:
    """1 − 2θ₀ + Σθ², or 0 where θ is the identity and leaves no residual."""
    total = 0.0
    for j in range(filters.shape[2]):
        u = filters[slot, BASE, j] - (1.0 if j == filters.shape[2] // 2 else 0.0)
        total += u * u
    return total if total > 1e-20 else 0.0


@jit
def _fill(out: Floats, start: int, stop: int, value: float) -> None:
    for t in range(np.uint64(start), np.uint64(stop)):
        out[t] = value


@jit_sum
def _variance(x: Floats, trend: Floats, dof: Floats, start: int, stop: int) -> float:
    rss, total = 0.0, 0.0
    for t in range(np.uint64(start), np.uint64(stop)):
        residual = x[t] - trend[t]
        rss += residual * residual if dof[t] > 0.0 else 0.0
        total += dof[t]
    return rss / total if total > 0.0 else 0.0


@jit
def _moves(x: Floats, trend: Floats, flags: Flags, t: int) -> tuple[float, float]:
    """|ΔI| and |ΔC| into period t, or zeros where a gap or shock is involved."""
    if flags[t] or flags[t - 1] & ~SHIFT:
        return 0.0, 0.0
    change = trend[t] - trend[t - 1]
    return abs(x[t] - x[t - 1] - change), abs(change)


@jit
def _measured_r2(irregular: float, cycle: float, rule: Rule) -> float:
    if not rule.measured or not irregular + cycle > 0.0:
        return rule.r2
    return 4.0 / np.pi * min(cycle / irregular, 1e9) ** 2


@jit_fused
def _sums(x: Floats, t: int, lo: int, hi: int, filters: Floats, slot: int) -> tuple[float, float, float]:
    """The three rows of a filter, applied at period t.

    It calls nothing and takes no view, which lets numba drop the reference counting that would cost more
    than the sums.
    """
    start = t - filters.shape[2] // 2
    base, bend, slope = 0.0, 0.0, 0.0
    for j in range(lo, hi + 1):
        row, value = np.uint64(j), x[np.uint64(start + j)]
        base += filters[slot, BASE, row] * value
        bend += filters[slot, BEND, row] * value
        slope += filters[slot, SLOPE, row] * value
    return base, bend, slope


@jit
def _share(slope: float, sigma2: float, r2: float, min_r2: float, local: bool, norm: float) -> float:
    """r²/(r² + norm), written so that it holds for σ̂ = 0 too."""
    signal, noise = (max(slope * slope, min_r2 * sigma2), sigma2 * norm) if local else (r2, norm)
    return signal / (signal + noise) if signal > 0.0 else 0.0


@jit
def _choose(flags: Flags, t: int, k: int, bank: Bank) -> int:
    """The bank's slot with period t's filter. One for gaps or shocks has the spare slot of its hash."""
    start, spans, patterns = t - bank.filters.shape[2] // 2, bank.design.spans, bank.patterns
    seen, code = 0, k
    for j in range(spans[k, 0], spans[k, 1] + 1):
        seen, code = seen | flags[start + j], (31 * code + flags[start + j]) & 0xFFFFFFFF
    if not seen:
        return k
    spare = code % len(patterns)
    slot, is_known = len(spans) + spare, patterns[spare, 0] == k
    for j in range(spans[k, 0], spans[k, 1] + 1):
        is_known &= patterns[spare, 1 + j] == flags[start + j]
        patterns[spare, 1 + j] = flags[start + j]
    if not is_known:
        patterns[spare, 0] = k
        bank.norms[slot] = design_filter(flags, t, k, bank.design, bank.filters[slot])
    return slot


@jit
def smooth(y: Floats, marks: Flags, bank: Bank, trend: Floats, report: Ints, details: Details) -> None:
    """Fill ``trend[series, t]``, and the details unless they are empty.

    ``marks`` has a row for each series, or one for all. The report gives the position of the first unusable
    value (or the length), the length of the longest part, and the last position whose trend is final.
    """
    filters, norms, rule, spans = bank.filters, bank.norms, bank.rule, bank.design.spans
    n, h, detailed = y.shape[1], len(spans) // 2, details.kinds.size > 0
    plain = _dof(filters, h)
    x, dof, flags = np.zeros(n), np.full(n, plain), np.zeros(n, np.uint8)
    for i in range(y.shape[0]):
        out, filled = trend[i], 0
        unusable = _prepare(y, marks, i, x, flags)
        last = n - 1
        while last >= 0 and flags[last] & GAP:
            last -= 1
        longest, final, b = 0, -1, -1
        while unusable == n and b < last:
            a, b, rough = _next_part(flags, b + 1, last + 1, bank.max_gap)
            longest = max(longest, b - a + 1)
            if b - a < 2 * h:
                continue
            _fill(out, filled, a, np.nan)
            _convolve(x, a + h, b - h + 1, filters, h, out)
            if rough:
                _mend(x, flags, a, b, bank, out, dof)
            sigma2, filled = _variance(x, out, dof, a + h, b - h + 1) if rule.local else 0.0, b + 1
            _fill(dof, a, b + 1 if rough else a, plain)
            irregular, cycle = 0.0, 0.0
            for t in range(a + h + 1, b - h + 1 if rule.measured else 0):
                moves = _moves(x, out, flags, t)
                irregular, cycle = irregular + moves[0], cycle + moves[1]
            r2 = _measured_r2(irregular, cycle, rule)
            t = a
            while t <= b:
                k = _kind(t, a, b, h)
                slot, local = _choose(flags, t, k, bank) if rough else k, rule.local and k < h
                base, bend, slope = _sums(x, t, spans[k, 0], spans[k, 1], filters, slot)
                share = _share(slope, sigma2, r2, rule.min_r2, local, norms[slot])
                if k != h:
                    out[t] = base + share * bend
                if detailed:
                    details.kinds[i, t] = k
                    steepness = slope * slope / sigma2 if slope else 0.0
                    details.r2[i, t] = max(steepness, rule.min_r2) if local else r2
                    for j in range(filters.shape[2]):
                        details.weights[i, t, j] = filters[slot, BASE, j] + share * filters[slot, BEND, j]
                t = b - h + 1 if t == a + h - 1 and not detailed else t + 1
            final = b - h if b == last else b
        _fill(out, filled, n, np.nan)
        report[i, UNUSABLE], report[i, LONGEST], report[i, FINAL] = unusable, longest, final


@jit_fused
def _end_sums(
    x: Floats, start: int, stop: int, lo: int, hi: int, filters: Floats, k: int, out: Floats
) -> None:
    """As ``_sums``, for each vintage from ``start`` on, in passes of four weights."""
    first, last = np.uint64(start), np.uint64(stop)
    for now in range(first, last):
        out[BASE, now] = out[BEND, now] = out[SLOPE, now] = 0.0
    for j in range(lo, hi + 1, 4):
        j1, j2, j3 = min(j + 1, hi), min(j + 2, hi), min(j + 3, hi)
        a, b, c, d = np.uint64(hi - j), np.uint64(hi - j1), np.uint64(hi - j2), np.uint64(hi - j3)
        for row in range(3):
            w0, w1 = filters[k, row, j], filters[k, row, j1] * (j + 1 <= hi)
            w2, w3 = filters[k, row, j2] * (j + 2 <= hi), filters[k, row, j3] * (j + 3 <= hi)
            for now in range(first, last):
                out[row, now] += w0 * x[now - a] + w1 * x[now - b] + w2 * x[now - c] + w3 * x[now - d]


@jit
def _calm_vintages(
    x: Floats, trend: Floats, start: int, stop: int, calm: Floats, bank: Bank, work: Floats, estimates: Floats
) -> None:
    """The vintages whose ends hold no gap or shock, all at once. ``calm`` has their σ̂² and r², or NaN."""
    spans, rule, first, last = bank.design.spans, bank.rule, np.uint64(start), np.uint64(stop)
    for q in range(estimates.shape[1]):
        back = np.uint64(q)
        if q >= len(spans) // 2:
            for now in range(first, last):
                if calm[0, now] >= 0.0:
                    estimates[now - back, back] = trend[now - back]
            continue
        _end_sums(x, start, stop, spans[q, 0], spans[q, 1], bank.filters, q, work)
        norm = bank.norms[q]
        for now in range(first, last):
            share = _share(work[SLOPE, now], calm[0, now], calm[1, now], rule.min_r2, rule.local, norm)
            work[BASE, now] += share * work[BEND, now]
        for now in range(first, last):
            if calm[0, now] >= 0.0:
                estimates[now - back, back] = work[BASE, now]


@jit
def replay(y: Floats, marks: Flags, bank: Bank, estimates: Floats) -> None:
    """Fill ``estimates[series, t, q]`` with what ``smooth`` gives for t on the data up to t + q."""
    filters, norms, rule, spans = bank.filters, bank.norms, bank.rule, bank.design.spans
    n, h, depth, hindsight = y.shape[1], len(spans) // 2, estimates.shape[2], bank.design.hindsight
    x, dof, trend, slopes, flags = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n, np.uint8)
    calm, work, plain = np.zeros((2, n)), np.zeros((3, n)), _dof(filters, h)
    for i in range(y.shape[0]):
        _fill(estimates[i].reshape(-1), 0, n * depth, np.nan)
        stop = _prepare(y, marks, i, x, flags)
        b = -1
        while b + 1 < stop:
            a, b, rough = _next_part(flags, b + 1, stop, bank.max_gap)
            if b - a < 2 * h:
                continue
            _convolve(x, a + h, b - h + 1, filters, h, trend)
            _fill(dof, a, b + 1, plain)
            if rough:
                _mend(x, flags, a, b, bank, trend, dof)
            flagged = a - 1
            for t in range(a, a + 2 * h):
                flagged = t if flags[t] else flagged
            for t in range(a, b + 1 if hindsight else 0):
                k = _kind(t, a, b, h)
                slopes[t] = _sums(x, t, spans[k, 0], spans[k, 1], filters, _choose(flags, t, k, bank))[SLOPE]
            rss, total, sigma2, irregular, cycle, r2, end = 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, a
            for now in range(a + 2 * h, min(b + depth, stop)):
                if now <= b and dof[now - h] > 0.0:
                    rss += (x[now - h] - trend[now - h]) * (x[now - h] - trend[now - h])
                    total += dof[now - h]
                if rule.measured and a + 2 * h < now <= b:
                    moves = _moves(x, trend, flags, now - h)
                    irregular, cycle = irregular + moves[0], cycle + moves[1]
                if now <= b and not flags[now] & GAP:
                    end, sigma2 = now, rss / total if total > 0.0 else 0.0
                    r2 = _measured_r2(irregular, cycle, rule)
                flagged = now if flags[now] else flagged
                is_calm = a + h + depth <= now <= b and flagged < now - 2 * h and not hindsight
                calm[0, now], calm[1, now] = sigma2 if is_calm else np.nan, r2
                if is_calm or end == a:
                    continue
                for t in range(max(now - depth + 1, a), end + 1):
                    k = _kind(t, a, end, h)
                    if k == h:
                        estimates[i, t, now - t] = trend[t]
                        continue
                    slot, local = _choose(flags, t, k, bank) if rough else k, rule.local and k < h
                    base, bend, slope = _sums(x, t, spans[k, 0], spans[k, 1], filters, slot)
                    slope = slopes[t] if hindsight else slope
                    share = _share(slope, sigma2, r2, rule.min_r2, local, norms[slot])
                    estimates[i, t, now - t] = base + share * bend
            _calm_vintages(x, trend, a + 2 * h, b + 1, calm, bank, work, estimates[i])


@jit
def symmetric(y: Floats, marks: Flags, bank: Bank, trend: Floats, centre: Floats, dof: Floats) -> None:
    """Fill θ∗y, θ₀ and 1 − 2θ₀ + Σθ² where θ fits, up to the first unusable value. The rest is left alone."""
    n, h = y.shape[1], len(bank.design.spans) // 2
    x, flags = np.zeros(n), np.zeros(n, np.uint8)
    for i in range(y.shape[0]):
        stop = _prepare(y, marks, i, x, flags)
        b = -1
        while b + 1 < stop:
            a, b, rough = _next_part(flags, b + 1, stop, bank.max_gap)
            if b - a < 2 * h:
                continue
            _convolve(x, a + h, b - h + 1, bank.filters, h, trend[i])
            _fill(dof[i], a + h, b - h + 1, _dof(bank.filters, h))
            if rough:
                _mend(x, flags, a, b, bank, trend[i], dof[i])
            for t in range(a + h, b - h + 1):
                slot = _choose(flags, t, h, bank) if rough else h
                centre[i, t] = bank.filters[slot, BASE, bank.filters.shape[2] // 2]


@jit
def starts(y: Floats, marks: Flags, h: int, max_gap: int, since: Ints, out: Records) -> None:
    """Where its part starts, for each period that ends a vintage with a trend; elsewhere −1.

    Before ``since``, only a part's last period counts.
    """
    x, flags = np.zeros(y.shape[1]), np.zeros(y.shape[1], np.uint8)
    out[:] = -1
    for i in range(y.shape[0]):
        stop = _prepare(y, marks, i, x, flags)
        b = -1
        while b + 1 < stop:
            a, b, _ = _next_part(flags, b + 1, stop, max_gap)
            for t in range(max(a + 2 * h, min(since[i], b)), b + 1):
                out[i, t] = -1 if flags[t] & GAP else a
