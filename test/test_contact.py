import math
import pickle

import numpy as np
import pytest
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

from balance_controller.contact import MAX_POINTS, Contact
from balance_controller.evaluation import FOOT


def same_points(a, b, tolerance):
    distances = np.linalg.norm(a[:, None] - b[None], axis=2)
    return a.shape == b.shape and distances.min(axis=0).max() < tolerance


@pytest.mark.parametrize("seed", range(30))
def test_the_polygon_is_the_hull_of_points_in_any_pose_and_order(seed):
    rng = np.random.default_rng(seed)
    flat = np.c_[rng.uniform(-0.2, 0.2, (rng.integers(3, 200), 2)) + 0.1 * rng.random(2)]
    hull = ConvexHull(flat)
    pose, origin = Rotation.from_rotvec(rng.uniform(-0.8, 0.8, 3)), rng.uniform(-1e3, 1e3, 3)
    points = pose.apply(np.c_[flat, np.zeros(len(flat))]) + origin
    contact = Contact(rng.permutation(np.r_[points, points[:2]]))
    assert contact.normal == pytest.approx(pose.apply([0, 0, 1]), abs=1e-8)
    assert same_points(contact.vertices, points[hull.vertices], 1e-8)
    arms = contact.vertices - contact.centroid
    triangles = np.cross(arms, np.roll(arms, -1, axis=0)) @ contact.normal / 2
    assert triangles.sum() == pytest.approx(hull.volume)  # so they are anticlockwise
    assert triangles @ (arms + np.roll(arms, -1, axis=0)) == pytest.approx(0, abs=1e-10)
    assert contact.height(points[0] + [0, 0, 0.7]) == pytest.approx(0.7)


def test_float32_rounding_of_a_grid_leaves_four_corners():
    grid = np.mgrid[-0.12:0.12:9j, -0.06:0.06:5j, 0:0:1j].reshape(3, -1).T
    pose = Rotation.from_rotvec([0.2, 0.1, 0.7])
    contact = Contact((pose.apply(grid) + 2).astype(np.float32))
    assert same_points(contact.vertices, pose.apply(FOOT) + 2, 1e-6)


@pytest.mark.parametrize("count", [2, 3, 50])
def test_a_line_gets_the_least_tilted_plane(count):
    points = np.linspace([1, 1, 0], [1.3, 1.4, 0.1], count).astype(np.float32)
    contact = Contact(points)
    assert same_points(contact.vertices, points[[0, -1]], 1e-5)
    assert contact.normal / contact.normal[2] == pytest.approx([-0.12, -0.16, 1], abs=1e-5)


def test_noise_across_a_line_does_not_roll_its_plane():
    noise = np.random.default_rng(0).normal(0, 3e-4, (20, 3))
    assert Contact(np.linspace([0, 0, 0], [0.3, 0, 0], 20) + noise).normal[2] > 0.9999


@pytest.mark.parametrize("count", [1, 2, 7])
def test_a_point_is_level(count):
    contact = Contact([[1, 2, 3]] * count)
    assert contact.vertices == pytest.approx(np.array([[1, 2, 3]]))
    assert contact.normal == pytest.approx([0, 0, 1])


@pytest.mark.parametrize("step", [[0, 0.2, 0.03], [0, 0.2, 0.2], [0.3, 0, 0.17], [0.6, 0.2, 0.1]])
def test_feet_on_two_levels_get_the_level_plane_between_them(step):
    contact = Contact(np.r_[FOOT, FOOT, FOOT + step])
    assert contact.normal == pytest.approx([0, 0, 1])
    assert contact.centroid == pytest.approx(np.array(step) / 2)


def test_a_round_sole_of_the_most_points_keeps_its_area_in_64_corners():
    angles = np.linspace(0, 2 * math.pi, MAX_POINTS, endpoint=False)
    vertices = Contact(0.1 * np.c_[np.cos(angles), np.sin(angles), 0 * angles]).vertices
    assert len(vertices) <= 64
    assert 0.99 < ConvexHull(vertices[:, :2]).volume / (math.pi * 0.01) < 1


def test_it_cannot_be_changed_from_outside():
    points = FOOT.copy()
    contact = Contact(points)
    points += 1
    assert contact.centroid == pytest.approx(0)
    with pytest.raises(ValueError, match="read-only"):
        contact.vertices[0, 0] = 1


def test_it_can_be_sent_to_another_process():
    contact = Contact(np.r_[FOOT, FOOT + 0.2])
    assert np.array_equal(pickle.loads(pickle.dumps(contact)).vertices, contact.vertices)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        (np.empty((0, 3)), "1 to 1024 points, not 0"),
        (np.zeros((1025, 3)), "1 to 1024 points, not 1025"),
        (FOOT[:, :2], r"shape \(n, 3\), not \(4, 2\)"),
        ([[0, 0, 0], [1, 2]], r"numbers of shape \(n, 3\)"),
        ([[0, 0, math.nan]], "finite .* not nan"),
        ([[0, 0, 0], [math.inf, 0, 0]], "finite .* not inf"),
        ([[1e300, 0, 0]], "within 1e.08 m"),
        (FOOT[:, [0, 2, 1]], "vertical"),
        (FOOT[:, [2, 1, 0]] + np.random.default_rng(0).normal(0, 2e-3, (4, 3)), "vertical"),
        ([[0, 0, 0], [0, 0, 1]], "vertical"),
    ],
)
def test_bad_points_get_an_error_that_names_the_cause(points, message):
    with pytest.raises(ValueError, match=message):
        Contact(points)
