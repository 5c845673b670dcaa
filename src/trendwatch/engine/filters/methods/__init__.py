"""The table of methods. To add one, declare a ``Method`` in a module of this package and name it here."""

from trendwatch.engine.filters.methods import adaptive, arima, ats, cascade, fst, nonlinear, polynomial, rkhs
from trendwatch.engine.filters.methods.base import Method

METHODS: dict[str, Method] = {
    "lc": polynomial.least_revision(preserved_degree=0),
    "ql": polynomial.least_revision(preserved_degree=1),
    "lc-local": polynomial.least_revision(preserved_degree=0, is_local=True),
    "ql-local": polynomial.least_revision(preserved_degree=1, is_local=True),
    "cq": polynomial.least_revision(preserved_degree=2),
    "cc": polynomial.CC,
    "daf": polynomial.DAF,
    "cn": polynomial.CN,
    "fst": fst.FST,
    "rkhs": rkhs.RKHS,
    "ats": ats.ATS,
    "cascade": cascade.CUT_AND_NORMALISED,
    "cascade-alf": cascade.ALF,
    "arima": arima.ARIMA,
    "adaptive": adaptive.ADAPTIVE,
    "nldf": nonlinear.NLDF,
    "robust": nonlinear.ROBUST,
}
