"""The classes of problem: the algorithm for each, and the lemma on its default step.

All that follows this lemma speaks only of the vector v of eigenvalues, and so is the same for every class.
The lemma needs two facts of a class: Ψ(v₊) is at most the mean of Ψ at v + αdₓ and at v + αdₛ, and
‖dₓ‖² + ‖dₛ‖² ≤ 4kδ², where k is 1, or 1 + 2κ for a P*(κ) problem.
"""

from typing import NamedTuple


class ProblemClass(NamedTuple):
    """Templates. `setting` defines v and the direction; `norms` and `mean` prove the two facts."""

    setting: str
    norms: str
    mean: str
    example: str  # on which Δs = 0, for the lower bounds
    iterate: str = "(x, y, s)"
    direction: str = r"(\Delta x, \Delta y, \Delta s)"
    scaled: tuple[str, str, str] = ("v", "d_x", "d_s")
    entries: str = "entries"
    gap: str = r"duality gap $x^{\top} s$ equals $\mu\|v\|^2$, which is $n\mu$"
    known: str = ""  # the results that the lemma takes over


_VECTORS = r"""For a strictly feasible point and $\mu > 0$, put $v = \sqrt{xs/\mu}$, where products, quotients
and roots of vectors are taken entrywise, and let «barrier». The search direction is the unique solution of
$$[direction] %s, \qquad s\,\Delta x + x\,\Delta s = -\mu v\,\nabla\Psi(v).$$ Its scaled components $d_x =
v\,\Delta x/x$ and $d_s = v\,\Delta s/s$ satisfy $d_x + d_s = -\nabla\Psi(v)$."""

_MEAN_OF_VECTORS = (
    r"""The new iterate has $v_+^2 = (v + \alpha d_x)(v + \alpha d_s)$, so this convexity gives"""
)

_MATRICES = r"""Here the matrices are symmetric of order $n$, the $A_i$ are linearly independent, and
$\bullet$ is the trace inner product. We use the Nesterov--Todd scaling~\cite{NesterovTodd1997}. For a
strictly feasible point and $\mu > 0$, let $D$ be the positive definite matrix with $D^2 S D^2 = X$, and put
$$V = \frac{D^{-1} X
D^{-1}}{\sqrt{\mu}}, \qquad D_X = \frac{D^{-1} \Delta X D^{-1}}{\sqrt{\mu}}, \qquad D_S = \frac{D\,\Delta
S\,D}{\sqrt{\mu}}.$$ Let $v = (v_1, \dots, v_n)$ be the vector of the eigenvalues of $V$, and let «barrier».
The search direction is the unique solution of $$[direction] A_i \bullet \Delta X = 0, \quad \sum_i \Delta y_i
A_i + \Delta S = %s, \quad D_X + D_S = -\psi'(V),$$ where $\psi'$ acts on the eigenvalues.
It is unique because a solution of the homogeneous system has $D_X = -D_S$ and $D_X \bullet D_S \ge 0$. For a
matrix, $\Psi$ is taken at its eigenvalues, and the norm is the Frobenius norm. For functions of matrices,
see~\cite{HornJohnson1991}."""

_MEAN_OF_MATRICES = r"""The entries of $v_+$ are the singular values of $(V + \alpha D_X)^{1/2}(V + \alpha
D_S)^{1/2}$. By (b), their logarithms are majorized by the means of the logarithms of the ordered eigenvalues
of $V + \alpha D_X$ and $V + \alpha D_S$. A sum of values of a convex function respects majorization. So, as
in \cite[Proposition~5.2.6]{PengRoosTerlaky2002},"""

_KNOWN = r"""We take over three classical facts on %(objects)s $Y$ and $Z$, with eigenvalues in decreasing
order.

(a) Weyl's inequality: the $i$th eigenvalues of $Y$ and $Y + Z$ differ by at most $\|Z\|$.

(b) %(product)s

(c) The Daleckii--Krein formula: for $\|Z\| = 1$, the second derivative of $\Psi$ at $Y$ in the direction $Z$
is a weighted mean of the divided differences $(\psi'(\lambda) - \psi'(\lambda'))/(\lambda - \lambda')$ at
eigenvalues $\lambda$ and $\lambda'$ of $Y$, read as $\psi''(\lambda)$ if they are equal."""

_HORN = r"""Horn's inequality: if $Y$ and $Z$ are positive definite, the product of the $k$ largest singular
values of $YZ$ is at most that of the $k$ largest eigenvalues of $Y$ and of $Z$, with equality for $k = n$."""

_IN_A_CONE = r"""If $Y$ and $Z$ are interior points of one cone, the determinant of $P(Y)^{1/2} Z$ is the
product of their determinants. Its trace is at most the sum of the products of their $i$th eigenvalues."""

_ON_MATRICES = {
    "iterate": "(X, y, S)",
    "direction": r"(\Delta X, \Delta y, \Delta S)",
    "scaled": ("V", "D_X", "D_S"),
    "entries": "eigenvalues",
    "gap": r"duality gap $X \bullet S$ equals $\mu\|v\|^2$, which is $n\mu$",
    "known": _KNOWN % {"objects": "symmetric matrices", "product": _HORN},
}
_LINEAR_EXAMPLE = r"""the problem of minimizing $x_1 + \dots + x_n$ subject to $x \ge 0$ alone. It has no
equality constraints, so [[direction]] gives $\Delta s = 0$"""
_MATRIX_EXAMPLE = r"""the problem of minimizing the trace of $X$ subject to $X \succeq 0$ alone, with a
diagonal starting point. It has no equality constraints, so [[direction]] gives $\Delta S = 0$. Hence $D$, $V$
and $\Delta X$ are diagonal, and so are all iterates. We write $x$ and $s$ for the diagonals of $X$ and $S$"""

CLASSES = {
    "lo": ProblemClass(
        r"""We consider the linear optimization problem
        $$\min\{c^{\top} x : Ax = b,\ x \ge 0\},$$
        where $x$ has $n$ entries and $A$ has full row rank. Its dual constraints are $A^{\top} y + s = c$ and
        $s \ge 0$. """
        + _VECTORS % r"A\,\Delta x = 0, \qquad A^{\top} \Delta y + \Delta s = 0",
        r"By [[direction]], $d_x$ and $d_s$ are orthogonal, so $\|d_x\|^2 + \|d_s\|^2 = 4\delta^2$.",
        _MEAN_OF_VECTORS,
        _LINEAR_EXAMPLE,
    ),
    "cqp": ProblemClass(
        r"""We consider the convex quadratic optimization problem
        $$\min\{c^{\top} x + \tfrac12 x^{\top} Q x : Ax = b,\ x \ge 0\},$$
        where $x$ has $n$ entries, $Q$ is symmetric positive semidefinite and $A$ has full row rank. Its dual
        constraints are $A^{\top} y + s - Qx = c$ and $s \ge 0$. """
        + _VECTORS % r"A\,\Delta x = 0, \quad A^{\top} \Delta y + \Delta s = Q\,\Delta x",
        r"""By [[direction]], $\mu\,d_x^{\top} d_s = \Delta x^{\top} Q\,\Delta x \ge 0$, so
        $\|d_x\|^2 + \|d_s\|^2 \le 4\delta^2$.""",
        _MEAN_OF_VECTORS,
        _LINEAR_EXAMPLE,
    ),
    "lcp": ProblemClass(
        r"""We consider the linear complementarity problem of finding vectors $x$ and $s$ with $n$ entries
        such that $$s = Mx + q, \qquad x \ge 0, \qquad s \ge 0, \qquad x^{\top} s = 0.$$ We assume that $M$ is
        a $P_*(\kappa)$-matrix for some $\kappa \ge 0$. This means that, for every vector $u$, the sum
        $u^{\top} M u$ is at least $-4\kappa$ times the sum of its positive terms $u_i (Mu)_i$. """
        + _VECTORS % r"\Delta s = M\,\Delta x",
        r"""Each product $(d_x)_i (d_s)_i = \Delta x_i \Delta s_i/\mu$ is at most $(d_x + d_s)_i^2/4$, so the
        positive ones add up to at most $\delta^2$. As $M$ is a $P_*(\kappa)$-matrix,
        $d_x^{\top} d_s \ge -4\kappa\delta^2$, and so $\|d_x\|^2 + \|d_s\|^2 \le 4(1 + 2\kappa)\delta^2$.""",
        _MEAN_OF_VECTORS,
        r"""the problem with $M = 0$ and $q = (1, \dots, 1)^{\top}$, for which [[direction]] gives
        $\Delta s = 0$""",
        "(x, s)",
        r"(\Delta x, \Delta s)",
        gap=r"complementarity gap $x^{\top} s$ equals $\mu\|v\|^2$, which is $n\mu$",
    ),
    "sdo": ProblemClass(
        r"""We consider the semidefinite optimization problem
        $$\min\{C \bullet X : A_i \bullet X = b_i \text{ for all } i,\ X \succeq 0\},$$
        whose dual constraints are $\sum_i y_i A_i + S = C$ and $S \succeq 0$. """
        + _MATRICES % "0",
        r"By [[direction]], $D_X \bullet D_S = 0$, so $\|D_X\|^2 + \|D_S\|^2 = 4\delta^2$.",
        _MEAN_OF_MATRICES,
        _MATRIX_EXAMPLE,
        **_ON_MATRICES,  # type: ignore[arg-type]
    ),
    "cqsdo": ProblemClass(
        r"""We consider the convex quadratic semidefinite optimization problem $$\min\{C \bullet X + \tfrac12
        X \bullet \mathcal{Q}(X) : A_i \bullet X = b_i \text{ for all } i,\ X \succeq 0\},$$ where the linear
        operator $\mathcal{Q}$ is self-adjoint and positive semidefinite. Its dual constraints are $\sum_i y_i
        A_i + S - \mathcal{Q}(X) = C$ and $S \succeq 0$. Kernel functions were applied to this class
        in~\cite{WangBai2009}. """
        + _MATRICES % r"\mathcal{Q}(\Delta X)",
        r"""By [[direction]], $\mu\,D_X \bullet D_S = \Delta X \bullet \mathcal{Q}(\Delta X) \ge 0$, so
        $\|D_X\|^2 + \|D_S\|^2 \le 4\delta^2$.""",
        _MEAN_OF_MATRICES,
        _MATRIX_EXAMPLE,
        **_ON_MATRICES,  # type: ignore[arg-type]
    ),
    "socp": ProblemClass(
        r"""We consider the second-order cone optimization problem $$\min\{c^{\top} x : Ax = b,\ x \in
        \mathcal{K}\},$$ where $A$ has full row rank and $\mathcal{K}$ is a product of $n/2$ second-order
        cones. Its dual constraints are $A^{\top} y + s = c$ and $s \in \mathcal{K}$. For kernel functions on
        this class, see~\cite{BaiWangRoos2009}. In the Jordan algebra of $\mathcal{K}$, each block $(z_1, \bar
        z)$ of a vector $z$ has the two eigenvalues $z_1 \pm (\bar z^{\top} \bar z)^{1/2}$. Their sum is its
        trace, and their product its determinant. We take $\Psi$ at all $n$ eigenvalues, and write $\|z\|^2$
        for the sum of their squares. The quadratic representation $P(z)$ is block diagonal; for a single
        cone it is $2zz^{\top} - \det(z)\,\mathrm{diag}(1, -1, \dots, -1)$. We use the Nesterov--Todd
        scaling~\cite{NesterovTodd1997}. For a strictly feasible
        point and $\mu > 0$, let $w$ be the interior point of $\mathcal{K}$ with $P(w)s = x$, and put $$\tilde
        v = \frac{P(w)^{-1/2} x}{\sqrt{\mu}}, \qquad d_x = \frac{P(w)^{-1/2} \Delta x}{\sqrt{\mu}}, \qquad d_s
        = \frac{P(w)^{1/2} \Delta s}{\sqrt{\mu}}.$$ Let $v = (v_1, \dots, v_n)$ be the vector of the
        eigenvalues of $\tilde v$, and let «barrier». The search direction is the unique solution of
        $$[direction] A\,\Delta x = 0, \qquad A^{\top} \Delta y + \Delta s = 0, \qquad d_x + d_s =
        -\psi'(\tilde v),$$ where $\psi'$ acts on the eigenvalues. It is unique because in a solution of the
        homogeneous system $d_x$ and $d_s$ are both opposite and orthogonal.""",
        r"By [[direction]], $d_x$ and $d_s$ are orthogonal, so $\|d_x\|^2 + \|d_s\|^2 = 4\delta^2$.",
        r"""In each block, the squares of the entries of $v_+$ are the eigenvalues of $P(\tilde v + \alpha
        d_x)^{1/2}(\tilde v + \alpha d_s)$. By (b), the logarithms of these entries are majorized by the means
        of the logarithms of the ordered eigenvalues of $\tilde v + \alpha d_x$ and $\tilde v + \alpha d_s$. A
        sum of values of a convex function respects majorization, so""",
        r"""the problem without equality constraints in which $c$ is the identity of the Jordan algebra. Then
        [[direction]] gives $\Delta s = 0$, and all iterates have one Jordan frame. We write $x$ and $s$ for
        their vectors of eigenvalues""",
        scaled=(r"\tilde v", "d_x", "d_s"),
        entries="eigenvalues",
        gap=r"duality gap $x^{\top} s$ equals $\mu\|v\|^2/2$, which is $n\mu/2$",
        known=_KNOWN % {"objects": "elements of the Jordan algebra, say", "product": _IN_A_CONE},
    ),
}
