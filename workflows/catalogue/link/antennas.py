"""The radial line antennas, each at the receiving end of a link."""

from workflows.catalogue.link.budget import with_link
from workflows.catalogue.rlsa import circular, linear

DOUBLE_LAYER = with_link(circular.DOUBLE_LAYER, "link.double_layer")
SINGLE_LAYER = with_link(circular.SINGLE_LAYER, "link.single_layer")
LINEAR = with_link(linear.MODEL, "link.linear")
