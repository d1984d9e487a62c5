"""The radial line antennas, each at the receiving end of a link."""

from workflows.catalogue.link.budget import with_link
from workflows.catalogue.rlsa import circular

DOUBLE_LAYER = with_link(circular.DOUBLE_LAYER, "link.double_layer")
SINGLE_LAYER = with_link(circular.SINGLE_LAYER, "link.single_layer")
