"""The works that a section may cite. `templates/project/references.bib` has the same keys."""

import re

JOURNAL, PREPRINT = "BaiElGhamiRoos2004", "BaiElGhamiRoos2003"

ENTRIES = {
    JOURNAL: "Y. Q. Bai, M. El Ghami and C. Roos, A comparative study of kernel functions for primal-dual "
    "interior-point algorithms in linear optimization, SIAM J. Optim. 15 (2004), 101--128.",
    PREPRINT: "Y. Q. Bai, M. El Ghami and C. Roos, A comparative study of new barrier functions for "
    "primal-dual interior-point algorithms in linear optimization, preprint, Delft University of Technology, "
    "revision of 1 September 2003.",
    "BaiWangRoos2009": "Y. Q. Bai, G. Q. Wang and C. Roos, Primal-dual interior-point algorithms for "
    "second-order cone optimization based on kernel functions, Nonlinear Anal. 70 (2009), 3584--3602.",
    "HornJohnson1991": "R. A. Horn and C. R. Johnson, Topics in Matrix Analysis, Cambridge University Press, "
    "1991.",
    "NesterovTodd1997": "Y. E. Nesterov and M. J. Todd, Self-scaled barriers and interior-point methods for "
    "convex programming, Math. Oper. Res. 22 (1997), 1--42.",
    "PengRoosTerlaky2002": "J. Peng, C. Roos and T. Terlaky, Self-Regularity: A New Paradigm for Primal-Dual "
    "Interior-Point Algorithms, Princeton University Press, 2002.",
    "WangBai2009": "G. Q. Wang and Y. Q. Bai, Primal-dual interior-point algorithm for convex quadratic "
    "semidefinite optimization, Nonlinear Anal. 71 (2009), 3389--3402.",
}


def cited_in(source: str) -> dict[str, str]:
    """The entries that this LaTeX needs."""
    keys = re.findall(r"\\cite(?:\[[^]]*\])?\{(\w+)\}", source)
    return {key: entry for key, entry in ENTRIES.items() if key in keys}
