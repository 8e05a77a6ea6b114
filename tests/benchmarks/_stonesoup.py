"""The seven trajectory families, and Stone Soup's nearest-neighbour tracker as a peer on them."""

import time
from datetime import datetime, timedelta

import numpy as np
from numpy.polynomial import Chebyshev

from tests import shared_data
from tests.benchmarks import Unavailable

NOISE = {
    "three": 5.0,
    "crossing": 5.0,
    "circles": 0.08,
    "tangle3": 0.08,
    "tangle5": 0.08,
    "clutter3": 0.08,
    "swarm6": 0.1,
}
# A detection further than this Mahalanobis distance from every track is clutter.
GATE = 4.0
# The process noise is the true mean squared acceleration times this: the best of 0.1, 0.3, 1 and 3.
MANOEUVRE_TIME = 0.3
EPOCH = datetime(2000, 1, 1)


def families(count=10):
    """Each family's name, its noise, and its first draws as (data, limit)."""
    if not shared_data.FOLDER.exists():
        raise Unavailable(shared_data.ABSENT)
    for name, noise in NOISE.items():
        yield name, noise, list(shared_data.draws(name))[:count]


def gnn(data, noise):
    """The labels from one pass of constant-velocity Kalman filters, and the seconds it takes.

    The tracker is told the noise, and takes its starting states and process noise from the truth.
    Only the pass is timed.
    """
    try:
        from stonesoup.dataassociator.neighbour import GNNWith2DAssignment
        from stonesoup.hypothesiser.distance import DistanceHypothesiser
        from stonesoup.measures import Mahalanobis
        from stonesoup.models.measurement.linear import LinearGaussian
        from stonesoup.models.transition import linear
        from stonesoup.predictor.kalman import KalmanPredictor
        from stonesoup.types.detection import Detection
        from stonesoup.types.state import GaussianState
        from stonesoup.types.track import Track
        from stonesoup.updater.kalman import KalmanUpdater
    except ImportError as error:
        raise Unavailable("Stone Soup is missing: pip install 'trackwidgets[bench]'") from error

    d = data.dimensions
    starts, squared_acceleration = _true_motion(data, noise)
    motion = linear.CombinedLinearGaussianTransitionModel(
        [linear.ConstantVelocity(MANOEUVRE_TIME * squared_acceleration) for _ in range(d)]
    )
    sensor = LinearGaussian(2 * d, tuple(range(0, 2 * d, 2)), noise**2 * np.eye(d))
    updater = KalmanUpdater(sensor)
    associator = GNNWith2DAssignment(
        DistanceHypothesiser(KalmanPredictor(motion), updater, Mahalanobis(), missed_distance=GATE)
    )
    scans = {}
    for row in data.time_order:
        when = EPOCH + timedelta(seconds=data.t[row] - data.time_range[0])
        detection = Detection(data.y[row], timestamp=when, measurement_model=sensor)
        scans.setdefault(when, {})[detection] = row
    tracks = [Track([GaussianState(start, noise**2 * np.eye(2 * d), EPOCH)]) for start in starts]
    labels = np.full(len(data), -1)

    began = time.perf_counter()
    for when, rows in scans.items():
        hypotheses = associator.associate(set(tracks), set(rows), when)
        for label, track in enumerate(tracks):
            if hypothesis := hypotheses[track]:
                track.append(updater.update(hypothesis))
                labels[rows[hypothesis.measurement]] = label
            else:
                track.append(hypothesis.prediction)
    return labels, time.perf_counter() - began


def _true_motion(data, noise):
    """Each track's first (x, vx, y, vy, ...), and the mean squared acceleration of all."""
    grid = np.linspace(*data.time_range, 100)
    starts, accelerations = [], []
    for track in range(data.true_track_count):
        own = data.true_labels == track
        curves = [_polynomial(data.t[own], values, noise) for values in data.y[own].T]
        starts.append([curve.deriv(order)(grid[0]) for curve in curves for order in (0, 1)])
        accelerations += [curve.deriv(2)(grid) for curve in curves]
    return starts, np.mean(np.square(accelerations))


def _polynomial(t, values, noise):
    """The files hold no noise-free values, so a fit to a track's own rows stands in, by BIC."""
    return min(
        (Chebyshev.fit(t, values, degree) for degree in range(1, 15)),
        key=lambda fit: np.sum((fit(t) - values) ** 2) / noise**2 + fit.degree() * np.log(len(t)),
    )
