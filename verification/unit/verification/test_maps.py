import numpy as np
import pytest

from reference import Annulus, Circle, Ellipse, Hard, Plane, Polygon, Problem
from verification.pictures.figures import panels
from verification.pictures.maps import draw_map

SHAPES = [Circle(1.7), Ellipse(2, 1, angle=0.5), Annulus(1, 3.9), Plane(), Polygon([[2, 0], [-1, 2], [-1, -2]])]


@pytest.mark.parametrize("shape", SHAPES, ids=lambda shape: shape.kind)
def test_a_map_shows_a_layer_no_thicker_than_its_grid_evenly_all_round(shape):
    """Square cells of this size would be off by half the layer's height."""

    def distance(x, y):
        return shape.nearest(np.ravel(x + 1j * y)).distance

    x = np.linspace(-4, 4, 24)
    [ax] = panels()[1]
    draw_map(ax, Problem(shape, Hard()), x, x, lambda x, y: np.exp(-distance(x, y) / 0.35), "layer")
    image = ax.images[0].get_array()
    pixels = -4 + 8 * (np.arange(len(image)) + 0.5) / len(image)
    d = distance(pixels, pixels[:, None])
    assert abs(image.ravel() - np.exp(-d / 0.35))[d > 0.05].max() < 0.1
