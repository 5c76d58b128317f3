"""The literature that a methods paragraph cites."""

import re

_REFERENCES = [
    "Bradley, R. A. and Terry, M. E. (1952). Rank analysis of incomplete block designs: I. The "
    "method of paired comparisons. Biometrika 39, 324–345.",
    "Davidson, R. R. (1970). On extending the Bradley-Terry model to accommodate ties in paired "
    "comparison experiments. Journal of the American Statistical Association 65, 317–328.",
    "de Vries, H. (1995). An improved test of linearity in dominance hierarchies containing "
    "unknown or tied relationships. Animal Behaviour 50, 1375–1389.",
    "de Vries, H., Stevens, J. M. G. and Vervaecke, H. (2006). Measuring and testing the steepness "
    "of dominance hierarchies. Animal Behaviour 71, 585–592.",
    "Gelman, A. and Meng, X.-L. (1998). Simulating normalizing constants: from importance sampling "
    "to bridge sampling to path sampling. Statistical Science 13, 163–185.",
    "Hobson, E. A., Mønster, D. and DeDeo, S. (2021). Aggression heuristics underlie animal "
    "dominance hierarchies and provide evidence of group-level social information. Proceedings of "
    "the National Academy of Sciences 118, e2022912118.",
    "Santi, L., Friel, N. and De Blasi, P. (2026). Ordering Stochastic Block Models via prior "
    "transitivity. arXiv:2606.22148.",
    "Shizuka, D. and McDonald, D. B. (2012). A social network perspective on measurements of "
    "dominance hierarchies. Animal Behaviour 83, 925–934.",
    "Thurstone, L. L. (1927). A law of comparative judgment. Psychological Review 34, 273–286.",
    "Vehtari, A., Gelman, A. and Gabry, J. (2017). Practical Bayesian model evaluation using "
    "leave-one-out cross-validation and WAIC. Statistics and Computing 27, 1413–1432.",
    "Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Bürkner, P.-C. (2021). "
    "Rank-normalization, folding, and localization: an improved R-hat for assessing convergence "
    "of MCMC. Bayesian Analysis 16, 667–718.",
    "Wade, S. and Ghahramani, Z. (2018). Bayesian cluster analysis: point estimation and credible "
    "balls. Bayesian Analysis 13, 559–626.",
]


def references(paragraph: str) -> list[str]:
    """Those that it cites."""

    def is_cited(reference: str) -> bool:
        author, year = reference.partition(",")[0], reference.partition("(")[2][:4]
        return bool(re.search(rf"{author}\b[^()\d]*\(?{year}", paragraph))

    return list(filter(is_cited, _REFERENCES))
