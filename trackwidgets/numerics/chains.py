"""Rows joined into chains, each the life of one target, and local moves that improve them.

A chain is scored row by row, by an interacting-multiple-model filter. In each mode the velocity
is a Matérn 1/2 process, and rows have Student's t noise. A row's gain is the log of its odds, as
the next of its chain against clutter. A row alone gains nothing.

A state has a line for each mode, and a last for their mixture: the weight, the variances and the
covariance of position and velocity, and then a position and a velocity for each column.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from trackwidgets.arrays import Floats, Ints
from trackwidgets.numerics.compiling import compiled, inlined, subroutine

CELLS_PER_STEP = 16
TAILS = 6.0
SPEED, MEMORY, NOISE, SHARE = range(4)
_MEANS = 4
# A plain number would compile the routine that it is passed to anew.
_variable: Any = np.int64
_CANDIDATES, _LOOK_AHEAD, _MOST_VISITS = 4, 16, 3
# In nats: a change that has died away, one that is worth making, and one not worth weighing.
_SETTLED, _WORTHWHILE, _HOPELESS = 0.05, 0.2, 8.0


class Laws(NamedTuple):
    modes: Floats
    """(m, 4) the velocity's variance and time constant, the noise's variance, and the share."""
    switching: float
    """The chance, at each row, that the mode is drawn afresh."""
    staleness: float
    """What a row adds to its density by repeating the last one exactly."""
    gaps: Floats
    """The log odds of a link, but for its density, by `CELLS_PER_STEP` times its length."""
    fee: float
    """What a chain pays at its first link, for being a target at all."""


@subroutine
def _begin(states: Floats, into: int, y: Floats, row: int, modes: Floats) -> None:
    count = len(modes)
    for m in range(count):
        states[into, m, 0], states[into, m, 1] = modes[m, SHARE], modes[m, NOISE]
        states[into, m, 2], states[into, m, 3] = 0.0, modes[m, SPEED]
        for c in range(y.shape[1]):
            states[into, m, _MEANS + 2 * c], states[into, m, _MEANS + 2 * c + 1] = y[row, c], 0.0
    _mix(states, into, np.float64(1))


@inlined
def _mix(states: Floats, s: int, total: float) -> None:
    """Bring the weights to a sum of 1, and put the mixture's moments in the last line."""
    count, width = states.shape[1] - 1, states.shape[2]
    for m in range(count):
        states[s, m, 0] /= total
    for column in range(1, width):
        moment = 0.0
        for m in range(count):
            moment += states[s, m, 0] * states[s, m, column]
        states[s, count, column] = moment
    for m in range(count):
        weight = states[s, m, 0] * 2 / (width - _MEANS)
        for at in range(_MEANS, width, 2):
            p = states[s, m, at] - states[s, count, at]
            v = states[s, m, at + 1] - states[s, count, at + 1]
            states[s, count, 1] += weight * p * p
            states[s, count, 2] += weight * p * v
            states[s, count, 3] += weight * v * v


@subroutine
def _follow(
    states: Floats,
    s: int,
    into: int,
    t: Floats,
    y: Floats,
    last: int,
    row: int,
    modes: Floats,
    switching: float,
    staleness: float,
) -> float:
    """Write state s, at row `last`, to `into` as it is after `row`. Returns the log density."""
    count, d, dt = len(modes), y.shape[1], t[row] - t[last]
    stale = staleness > 0
    for c in range(d):
        stale = stale and y[row, c] == y[last, c]
    total = 0.0
    for m in range(count):
        prior = (1 - switching) * states[s, m, 0] + switching * modes[m, SHARE]
        new = switching * modes[m, SHARE] / prior
        p00 = states[s, m, 1] + new * (states[s, count, 1] - states[s, m, 1])
        p01 = states[s, m, 2] + new * (states[s, count, 2] - states[s, m, 2])
        p11 = states[s, m, 3] + new * (states[s, count, 3] - states[s, m, 3])
        speed, memory = modes[m, SPEED], modes[m, MEMORY]
        x = dt / memory
        lost = -math.expm1(-x)
        reach, kept, squares = memory * lost, 1 - lost, 0.0
        for c in range(d):
            at = _MEANS + 2 * c
            p = states[s, count, at] - states[s, m, at]
            v = states[s, count, at + 1] - states[s, m, at + 1]
            between = new * (1 - new) / d
            p00, p01, p11 = p00 + between * p * p, p01 + between * p * v, p11 + between * v * v
            velocity = states[s, m, at + 1] + new * v
            position = states[s, m, at] + new * p + reach * velocity
            states[into, m, at], states[into, m, at + 1] = position, kept * velocity
            squares += (y[row, c] - position) ** 2
        wander = 2 * (x - lost) - lost * lost if x > 1e-3 else x**3 * (2 / 3 - x / 2)
        p00 += reach * (2 * p01 + reach * p11) + speed * memory * memory * wander
        p01 = kept * (p01 + reach * p11) + speed * reach * lost
        p11 = kept * kept * p11 + speed * lost * (2 - lost)
        variance = p00 + modes[m, NOISE]
        root = 1 / math.sqrt(1 + squares / (TAILS * variance))
        density = (root / math.sqrt(math.tau * variance)) ** d * (root * root) ** int(TAILS / 2)
        # A repeat is news to a target that might stand there, and to no other.
        trust = density / (density + staleness) if stale and squares > 9 * d * variance else 1.0
        states[into, m, 0] = prior * (density + staleness * stale) + 1e-300
        total += states[into, m, 0]
        gain = trust / variance
        states[into, m, 1] = p00 - p00 * p00 * gain
        states[into, m, 2] = p01 - p00 * p01 * gain
        states[into, m, 3] = p11 - p01 * p01 * gain
        for c in range(d):
            at = _MEANS + 2 * c
            miss = (y[row, c] - states[into, m, at]) * gain
            states[into, m, at] += p00 * miss
            states[into, m, at + 1] += p01 * miss
    _mix(states, into, total)
    return math.log(total)


@compiled
def follow_chains(
    t: Floats, y: Floats, before: Ints, laws: Laws, states: Floats, densities: Floats
) -> None:
    """Fill in each row's state, and its log density given its chain so far; 0 for a first row."""
    modes, switching, staleness = laws.modes, laws.switching, laws.staleness
    for row in range(len(t)):
        last, densities[row] = before[row], 0.0
        if last < 0:
            _begin(states, row, y, row, modes)
        else:
            densities[row] = _follow(
                states, last, row, t, y, last, row, modes, switching, staleness
            )


class _Web(NamedTuple):
    """Chains, with their rows' gains and states. The two last states are spare."""

    t: Floats
    y: Floats
    doors: Floats
    before: Ints
    after: Ints
    gains: Floats
    states: Floats


@subroutine
def _run(web: _Web, laws: Laws, last: int, row: int, then: int, task: int) -> float:
    """How the gains would change if `row` followed `last`, and `then` and its chain `row`.

    `task` is how many rows to look at; if it is negative, their gains and states are replaced.
    """
    t, y, doors, before, after, gains, states = web
    modes, switching, staleness, gaps, fee = laws
    s, change, is_first = last, 0.0, last >= 0 and before[last] < 0
    keep = task < 0
    for step in range(abs(task)):
        if row < 0:
            break
        into, gain = row if keep else len(t) + step % 2, 0.0
        if last < 0:
            _begin(states, into, y, row, modes)
        else:
            cell = (t[row] - t[last]) * CELLS_PER_STEP + 0.5
            if not (t[row] > t[last] and cell < len(gaps)):
                return -np.inf
            gain = _follow(states, s, into, t, y, last, row, modes, switching, staleness)
            gain += gaps[int(cell)] + doors[row] + (doors[last] - fee if is_first else -doors[last])
        moved = gain - gains[row]
        change += moved
        if keep:
            gains[row] = gain
        if step > 2 and abs(moved) < (_SETTLED / 10 if keep else _SETTLED):
            break
        s, is_first, last, row = into, last < 0, row, then
        then = after[row] if row >= 0 else -1
    return change


@inlined
def _join(before: Ints, after: Ints, first: int, second: int) -> None:
    if first >= 0:
        after[first] = second
    if second >= 0:
        before[second] = first


@inlined
def _nearest(
    web: _Web,
    laws: Laws,
    row: int,
    ends: Ints,
    count: int,
    remoteness: Floats,
    costs: Floats,
    chosen: Ints,
) -> int:
    """Choose the `ends` that `row` suits best, roughly, and drop those that are past."""
    t, y, _, before, after, _, states = web
    mixed, d, kept = len(laws.modes), y.shape[1], 0
    chosen[:], costs[:] = -1, np.inf
    for place in range(count):
        end = ends[place]
        dt = t[row] - t[end]
        cell = dt * CELLS_PER_STEP + 0.5
        if cell >= len(remoteness) or (after[end] >= 0 and t[after[end]] < t[row]):
            continue
        ends[kept] = end
        kept += 1
        if dt <= 0 or end == before[row]:
            continue
        moving = still = 0.0
        for c in range(d):
            miss = y[row, c] - y[end, c]
            still += miss * miss
            miss = y[row, c] - states[end, mixed, _MEANS + 2 * c]
            moving += (miss - dt * states[end, mixed, _MEANS + 2 * c + 1]) ** 2
        variance = 2 * states[end, mixed, 1] + dt * dt * states[end, mixed, 3]
        cost = (variance + min(moving, 4 * still)) ** 2 / variance * remoteness[int(cell)]
        rank = _CANDIDATES
        while rank > 0 and cost * (still > 0) < costs[rank - 1]:
            rank -= 1
            if rank + 1 < _CANDIDATES:
                costs[rank + 1], chosen[rank + 1] = costs[rank], chosen[rank]
            costs[rank], chosen[rank] = cost * (still > 0), end
    return kept


@subroutine
def _best_move(web: _Web, laws: Laws, j: int, rivals: Ints, doubts: Floats) -> bool:
    """Weigh the ways to give row j to another chain, and take the best. True if a row was ousted.

    Row j lies between h and a. A rival g goes on to u, and then to b.
    """
    before, after, gains = web.before, web.after, web.gains
    h, a, one, steps = before[j], after[j], _variable(1), _variable(_LOOK_AHEAD)
    beyond_a = after[a] if a >= 0 else -1
    best, odds, without_j = _WORTHWHILE, 0.0, np.nan
    # The best move's links: g → j → j_next, and h → h_next → h_then. A row may be left alone.
    winner, j_next, h_next, h_then, alone, found = -1, -1, -1, -1, -1, False
    for place in range(-1, len(rivals)):
        g = rivals[place] if place >= 0 else -1
        if place >= 0 and g < 0:
            break
        u = after[g] if g >= 0 else -1
        b = after[u] if u >= 0 else -1
        if g < 0 and min(gains[j], gains[a] if h < 0 <= a else np.inf) > _HOPELESS / 2:
            continue
        if g >= 0:
            opening = _run(web, laws, g, j, a, one) + laws.fee * (before[g] < 0)
            if opening < -_HOPELESS:
                continue
        if np.isnan(without_j):
            without_j = _run(web, laws, h, a, beyond_a, steps)
        with_a = _run(web, laws, g, j, a, steps)
        with_u = _run(web, laws, g, j, u, steps) if a != u else -np.inf
        with_b = _run(web, laws, g, j, b, steps) if u >= 0 else -np.inf
        for move in range(5):
            links = (a, u, b, -1)
            if move == 0:
                change = with_a + _run(web, laws, h, u, b, steps)
            elif move == 1:
                change, links = with_u + without_j, (u, a, beyond_a, -1)
            elif u < 0:
                break
            elif move == 2:
                change, links = with_b - gains[u] + without_j, (b, a, beyond_a, u)
            elif h < 0 and a < 0:
                break
            elif move == 3:
                change, links = with_b + _run(web, laws, h, u, a, steps), (b, u, a, -1)
            else:
                change, links = with_a + _run(web, laws, -one, u, b, steps), (a, -1, -1, -1)
            if g < 0 and h < 0 and move == 0:
                continue
            odds += math.exp(min(change, 0.0))
            if move == 2 or move == 3:
                doubts[u] = max(doubts[u], math.exp(min(change, 0.0)))
            if change > best:
                best, winner, found = change, g, True
                j_next, h_next, h_then, alone = links
    doubts[j] = max(doubts[j], odds)
    if not found:
        return False
    u = after[winner] if winner >= 0 else -1
    if u >= 0:
        before[u] = -1
    _join(before, after, winner, j)
    _join(before, after, j, j_next)
    _join(before, after, h, h_next)
    if h_next >= 0:
        _join(before, after, h_next, h_then)
    if alone >= 0:
        after[alone] = -1
    for row in (j, u, a):
        if row >= 0:
            _run(web, laws, before[row], row, after[row], -3 * steps)
    return u >= 0


@compiled
def improve_chains(
    t: Floats,
    y: Floats,
    doors: Floats,
    before: Ints,
    laws: Laws,
    states: Floats,
    gains: Floats,
    doubts: Floats,
) -> None:
    """One pass through time, which changes `before` wherever a move adds to the gains.

    `doors` (n,) is the log of how much likelier than usual a chain is to start or end at each row.
    `states` (n + 2, ...) and `gains` come in true to `before`. `doubts` gets the odds against each
    row's place. A move is weighed only until its effect dies away, so on rare occasions it loses.
    """
    n = len(t)
    after = np.full(n, -1)
    for row in range(n):
        if before[row] >= 0:
            after[before[row]] = row
    web, remoteness = _Web(t, y, doors, before, after, gains, states), np.empty(len(laws.gaps))
    for cell in range(len(remoteness)):
        remoteness[cell] = math.exp(-2 * laws.gaps[cell] / y.shape[1])
    ends, rivals, costs = np.full(n, -1), np.full(_CANDIDATES, -1), np.empty(_CANDIDATES)
    first, count, none = _variable(0), _variable(0), _variable(-1)
    while first < n:
        end = first
        while end < n and t[end] == t[first]:
            end += 1
        for _ in range(_MOST_VISITS):
            ousted = False
            for row in range(first, end):
                count = _nearest(web, laws, row, ends, count, remoteness, costs, rivals)
                ousted |= _best_move(web, laws, row, rivals, doubts)
            if not ousted or end == first + 1:
                break
        for row in range(first, end):
            _run(web, laws, before[row], row, none, none)
            ends[count] = row
            count += 1
        first = end
