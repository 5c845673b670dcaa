"""The methods that weigh down extreme values. They refine a linear trend, in modules of engine/trend."""

from trendwatch.engine.filters.design import LEAST_REVISION
from trendwatch.engine.filters.methods.base import Method

# The revisions were fitted to coverage and calibration on FRED-MD up to 2012, replayed and in real vintages.
NLDF = Method(
    options=("kernel", "degree", "ic"), ends=LEAST_REVISION, is_extended=True, own_revisions=(0.2, 0.6)
)

ROBUST = Method(
    options=("kernel", "degree", "ic", "max_ic", "local_degree"),
    ends=LEAST_REVISION,
    is_local=True,
    own_revisions=(0.09, 0.01),
)
