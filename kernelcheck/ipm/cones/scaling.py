"""What the loop needs of each kind of cone."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Self

from kernelcheck.ipm.result import Array


class Scaling(ABC):
    """A pair x, s inside a cone, held as its Nesterov-Todd scaling G and the element λ = √μ·v.

    x = Gλ and Gᵀs = λ. A step updates G from the scaled directions, which stay well conditioned
    when x and s do not. Elements are flat vectors; `scale` also takes the rows of a matrix.
    """

    lam: Array  # the eigenvalues of λ

    @abstractmethod
    def spectral(self, values: Array) -> Array:
        """The element with the eigenvectors of λ and these eigenvalues."""

    @abstractmethod
    def unscale(self, d: Array) -> Array:
        """Gd."""

    @abstractmethod
    def scale(self, z: Array) -> Array:
        """Gᵀz."""

    @abstractmethod
    def rescaled(self, x: Array, s: Array) -> Self:
        """The pair whose coordinates in this scaled space are x and s. Outside, `LinAlgError`."""

    @abstractmethod
    def squares(self, x: Array, s: Array) -> Array:
        """The squares of that pair's `lam`, at less cost. Outside the cone, one is not positive."""

    @abstractmethod
    def least_ratio(self, dx: Array, ds: Array) -> float:
        """The largest t for which dₓ - tλ and dₛ - tλ lie in the cone."""

    def rough_ratio(self, dx: Array, ds: Array) -> float:
        """`least_ratio`, or an estimate of it where that costs much less."""
        return self.least_ratio(dx, ds)

    def primal(self, centre: Array) -> Array:
        """x = Gλ, where `centre` is λ."""
        return self.unscale(centre)

    @abstractmethod
    def product(self, x: Array, s: Array) -> Array:
        """The Jordan product x∘s: entry by entry, or (XS + SX)/2 for matrices."""

    @abstractmethod
    def divided(self, z: Array) -> Array:
        """The u with λ∘u = z."""

    @abstractmethod
    def mapped(self, z: Array, function: Callable[[Array], Array]) -> Array:
        """The element with the eigenvectors of z, and this function of its eigenvalues."""
