"""Physical constants and unit factors."""

GRAVITATIONAL_CONSTANT = 6.6743e-11  # m³ kg⁻¹ s⁻², CODATA 2018
MGAL_PER_M_S2 = 1e5
