"""The figures that every antenna gives, each declared once and computed once.

A family lists the `stages` of each module, names the outputs that it usually stores, and provides:

    antenna             an `Antenna`                        bands, power
    band_search         a `BandSearch`                      bands
    aperture_diameter   of a disc with its area, if any     power
    beam                a `Beam`, from the `response`       pattern
"""
