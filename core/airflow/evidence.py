"""Evidence for and against the hypotheses, after section IV of Kowadlo and Russell.

Lengths are metres in the paper's room, times `scale`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from core.airflow.model import Airflow
from core.airflow.space import as_complex, as_points
from core.airflow.windlog import Track
from core.geometry import Bools, Floats, Ints, direction, length, unit

AGREE = math.radians(45)
VICINITY = 0.07  # m, over which a predicted wind is averaged
SAME_PLACE = 0.10  # m, within which evidences are combined and readings averaged
CORRESPONDS = 0.15  # m
CLUSTER = 0.2  # m, the reach of a cluster before it has taken its shape
ROUNDS = 3  # of k-means
STRONG = 0.12  # of the inlet's speed: a slower wind is no flow that the vane can be sure of
JUMP = 0.5  # m between entries of the log, beyond which the robot did not drive the line
HIGH, NEUTRAL, LOW = 0.8, 0.5, 0.1
PLACE_SPACING = 0.5  # m along a sector's boundary, between places that could resolve a tie
ALIKE = 0.8  # overlap over union, from which two sectors are the same


class Cluster(NamedTuple):
    place: Floats
    heading: float


@dataclass(frozen=True, eq=False)
class Evidence:
    """K evidences, and how each bears on M hypotheses."""

    places: Floats  # (K, 2)
    predicted: Floats  # (K,) directions
    measured: Floats  # (K,) directions, or NaN where the log has none
    conditionals: Floats  # (K, M): p(evidence | hypothesis)

    @property
    def observed(self) -> Bools:
        return agree(self.predicted, self.measured)


def gather(airflows: Sequence[Airflow], track: Track) -> Evidence:
    """The evidence that the whole track affords. Starting afresh each time counts nothing twice."""
    scale = airflows[0].space.scale
    found, finders = crossings(airflows, track.places)
    winds = predicted_winds(airflows, found)[np.arange(len(found)), finders]
    strong = length(winds) > STRONG
    clusters = [
        cluster(found[own], direction(winds[own]), scale)
        for own in (strong & (finders == number) for number in range(len(airflows)))
    ]
    places, headings, associated = combine(clusters, scale)
    flows = predicted_winds(airflows, places)
    return Evidence(
        places,
        headings,
        measured_directions(track, places, scale),
        conditionals(places, headings, associated, flows, scale),
    )


def crossings(airflows: Sequence[Airflow], path: Floats) -> tuple[Floats, Ints]:
    """Where a path crosses the flows and sector boundaries of each hypothesis, and of which."""
    steps = np.stack([path[:-1], path[1:]], axis=1)
    steps = steps[length(steps[:, 1] - steps[:, 0]) <= JUMP]
    lines = np.vstack([airflow.segments for airflow in airflows])
    owners = np.arange(len(airflows)).repeat([len(airflow.segments) for airflow in airflows])
    reach = sum(length(one[:, 1] - one[:, 0]).max(initial=0) for one in (steps, lines)) / 2
    near = KDTree(steps.mean(axis=1)).sparse_distance_matrix(
        KDTree(lines.mean(axis=1), balanced_tree=False), reach, output_type="ndarray"
    )
    (start, end), line = as_complex(steps)[near["i"]].T, as_complex(lines)[near["j"]].T
    # Seen from a step that runs from 0 to 1, a line crosses where its imaginary part changes sign.
    first, second = (line - start) / (end - start)
    sides = (first.imag > 0) != (second.imag > 0)
    along = (first.conj() * second).imag / np.where(sides, second.imag - first.imag, 1)
    crossed = np.flatnonzero(sides & (along >= 0) & (along < 1))
    crossed = crossed[np.lexsort((near["j"][crossed], near["i"][crossed]))]  # in the order driven
    return as_points((start + along * (end - start))[crossed]), owners[near["j"]][crossed]


def predicted_winds(airflows: Sequence[Airflow], places: Floats) -> Floats:
    """Each hypothesis's mean wind in the vicinity of each place, shape (places, hypotheses, 2)."""
    space = airflows[0].space
    ring = unit(np.arange(4) * math.pi / 2) * VICINITY * space.scale / math.sqrt(2)
    sampler = space.mesh.sampler((places[:, None] + ring).reshape(-1, 2))
    winds = sampler @ np.hstack([airflow.field.in_cells for airflow in airflows])
    return np.asarray(winds.reshape(len(places), len(ring), len(airflows), 2).mean(axis=1))


def cluster(places: Floats, headings: Floats, scale: float) -> list[Cluster]:
    """K-means in which a point joins only a cluster of its own direction, and distance is measured
    in each cluster's own ellipse. A point out of every cluster's reach seeds a new one."""
    if not len(places):
        return []
    reach = CLUSTER * scale
    close = (cdist(places, places) < reach) & agree(headings[:, None], headings)
    labels = np.full(len(places), -1)
    for seed in range(len(places)):
        if labels[seed] < 0:
            labels[close[seed] & (labels < 0)] = seed
    for _ in range(ROUNDS):
        members = (labels == np.unique(labels)[:, None]).astype(float)
        members /= members.sum(axis=1, keepdims=True)
        centres, means = members @ places, direction(members @ unit(headings))
        x, y = places.T[:, None] - centres.T[:, :, None]  # (clusters, points)
        xx, xy, yy = ((members * term).sum(axis=1)[:, None] for term in (x * x, x * y, y * y))
        xx, yy = xx + (reach / 4) ** 2, yy + (reach / 4) ** 2
        determinant = xx * yy - xy**2
        costs = (yy * x * x - 2 * xy * x * y + xx * y * y) / determinant + np.log(determinant)
        allowed = agree(means[:, None], headings) | (members > 0)
        labels = np.where(allowed, costs, np.inf).argmin(axis=0)
        if members[labels, np.arange(len(places))].all():
            break
    return [Cluster(centre, float(mean)) for centre, mean in zip(centres, means, strict=True)]


def combine(clusters: Sequence[Sequence[Cluster]], scale: float) -> tuple[Floats, Floats, Bools]:
    """Make one evidence of similar clusters: places, directions and hypotheses (K, M)."""
    places = np.array([one.place for own in clusters for one in own]).reshape(-1, 2)
    headings = np.array([one.heading for own in clusters for one in own])
    owners = np.repeat(np.eye(len(clusters)), [len(own) for own in clusters], axis=0)
    similar = (cdist(places, places) <= SAME_PLACE * scale) & agree(headings[:, None], headings)
    free, groups = np.ones(len(places), dtype=bool), []
    for seed in range(len(places)):
        if free[seed]:
            groups.append(similar[seed] & free)
            free &= ~similar[seed]
    members = np.array(groups, dtype=float).reshape(len(groups), len(places))
    centres = members @ places / members.sum(axis=1, keepdims=True)
    return centres, direction(members @ unit(headings)), members @ owners > 0


def measured_directions(track: Track, places: Floats, scale: float) -> Floats:
    """The circular mean of the log's entries near each place, or NaN where there is none."""
    near = cdist(places, track.places) <= SAME_PLACE * scale
    mean = direction(near @ (track.sums / track.counts[:, None]))
    return np.where(near.any(axis=1), mean, np.nan)


def conditionals(
    places: Floats, headings: Floats, associated: Bools, flows: Floats, scale: float
) -> Floats:
    """Algorithm 1: p(E_k | hypothesis m), shape (K, M). `flows` (K, M, 2) is the wind of each
    hypothesis at each evidence. The inner test of association, which can never hold as printed,
    is read as "the corresponding evidence agrees"."""
    nearby = cdist(places, places) <= CORRESPONDS * scale
    corresponding = nearby @ associated.astype(float) > 0
    agreeing = (nearby & agree(headings[:, None], headings)) @ associated.astype(float) > 0
    same_way = agree(direction(flows), headings[:, None])
    return np.select(
        [associated | agreeing, corresponding, length(flows) <= STRONG, same_way],
        [HIGH, LOW, NEUTRAL, HIGH],
        LOW,
    )


def posterior(priors: Floats, likelihoods: Floats) -> Floats:
    """Equation 1, for the conditionals (J, M) of the J evidences that were observed:
    p(m | E) = p(m) prod_j p(E_j | m) / sum_q p(q) prod_j p(E_j | q)."""
    return reweigh(priors, np.log(likelihoods).sum(axis=0))


def reweigh(priors: Floats, log_likelihoods: Floats) -> Floats:
    """Bayes' rule, safe from underflow. What has no prior stays impossible."""
    logs = np.where(priors > 0, log_likelihoods + np.log(priors.clip(min=1e-300)), -np.inf)
    weights = np.exp(logs - logs.max())
    return np.asarray(weights / weights.sum())


def telling_places(first: Airflow, second: Airflow) -> Floats:
    """Places (n, 2) that would resolve a tie: the middles of those stretches of boundary, of
    sectors that the other hypothesis lacks, along which the two disagree about the wind."""
    places = [np.empty((0, 2))]
    spacing = PLACE_SPACING * first.space.scale
    for own, other in ((first, second), (second, first)):
        for sector in own.sectors:
            twins = [one.area for one in other.sectors if one.clockwise == sector.clockwise]
            shared = shapely.area(shapely.intersection(sector.area, twins))
            if not (shared > ALIKE * (sector.area.area + shapely.area(twins) - shared)).any():
                ring = sector.area.exterior
                middles = ring.interpolate(np.arange(spacing / 2, ring.length, spacing))
                places.append(shapely.get_coordinates(middles))
    middles = np.vstack(places)
    winds = predicted_winds([first, second], middles)
    differ = ~agree(direction(winds[:, 0]), direction(winds[:, 1]))
    return np.asarray(middles[differ & (length(winds).max(axis=1) > STRONG)])


def agree(first: Floats, second: Floats) -> Bools:
    """Whether directions, each within [-pi, pi], are within `AGREE` of each other."""
    return np.asarray(np.abs(np.abs(first - second) - math.pi) >= math.pi - AGREE)
