"""Physical constants and unit factors."""

GRAVITATIONAL_CONSTANT = 6.6743e-11  # m³ kg⁻¹ s⁻², CODATA 2018
MGAL_PER_M_S2 = 1e5
EOTVOS_PER_S2 = 1e9
MU0_OVER_4PI_NT_M_A = 100.0  # nT per A/m
EARTH_RADIUS_M = 6_371_000.0
