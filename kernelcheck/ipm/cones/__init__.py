"""The cones: nonnegative, second-order and semidefinite, their product, and a point inside it."""

from kernelcheck.ipm.cones.point import Direction, Point
from kernelcheck.ipm.cones.product import Cone

__all__ = ["Cone", "Direction", "Point"]
