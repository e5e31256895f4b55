"""An alias, for programs that import `Obstacle` from here. Use `reference.Obstacle`."""

from .problem.obstacles import Obstacle

__all__ = ["Obstacle"]
