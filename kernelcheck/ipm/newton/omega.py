"""The operator Ω in the dual constraint s = c + Ωx - Aᵀy: the Q of a CQP, the M of an LCP, or CQSDO's."""

from abc import ABC, abstractmethod

from scipy import sparse

from kernelcheck.ipm.newton.system import System
from kernelcheck.ipm.result import Array, Index


class Omega(ABC):
    @abstractmethod
    def __call__(self, x: Array) -> Array:
        """Ωx."""

    @abstractmethod
    def sizes(self, columns: Array) -> Array:
        """For each coordinate, about the largest entry in its row of DΩD, where D = diag(columns)."""

    @abstractmethod
    def terms(self, sizes: Array) -> Array:
        """The sum of the sizes of the terms of Ωx, for an x whose entries have these sizes."""

    @abstractmethod
    def roots(self) -> tuple[Index, Index, Array]:
        """Axes i and j of the cone, and numbers r. In units d, Ω has entries of the sizes (r·dᵢ·dⱼ)²."""

    @abstractmethod
    def embedded(self, columns: Array, factor: float) -> "Omega":
        """factor·DΩD, with one more coordinate in front, on which it is 0."""

    @abstractmethod
    def system(self, A: sparse.csr_array) -> System:
        """The Newton system that holds it."""

    def surer_system(self, A: sparse.csr_array) -> System | None:
        return None
