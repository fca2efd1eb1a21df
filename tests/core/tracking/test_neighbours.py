import numpy as np
from scipy.spatial import KDTree

from core.tracking.neighbours import nearest


def test_the_nearest_points_are_those_of_a_kd_tree():
    points, places = np.random.default_rng(0).normal(size=(2, 60, 2))
    np.testing.assert_allclose(nearest(points, places, 5), KDTree(points).query(places, 5))
