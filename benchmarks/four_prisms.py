"""Four simulated ore bodies, fitted from three components, from ΔT, and from projected ΔT.

The fields are Harmonica's, with 5 nT of noise and a regional trend. No starting model is given.
"""

import time

import harmonica
import numpy as np

import gmfield

MAIN_FIELD = (50_000.0, 65.0, 8.0)
NOISE_NT = 5.0
# West, east, south, north, bottom, top; then A/m, inclination, declination.
BODIES = [
    ([-620, -500, -330, 150, -500, -70], (45, 55, 20)),
    ([-300, -200, -100, 380, -450, -100], (55, 75, -40)),
    ([60, 220, -350, 50, -600, -90], (40, -50, 170)),
    ([450, 600, -150, 300, -400, -120], (50, 35, 60)),
]


def survey(bodies=BODIES, seed=0):
    """Points on 11 profiles over uneven ground, and the noisy components."""
    east, north = np.meshgrid(np.linspace(-1000, 1000, 81), np.linspace(-500, 500, 11))
    points = east, north, 10 + 8 * np.sin(east / 300) * np.cos(north / 200)
    moments = harmonica.magnetic_angles_to_vec(*np.array([body[1] for body in bodies], float).T)
    b = np.array(harmonica.prism_magnetic(points, [body[0] for body in bodies], moments, "b"))
    main = np.reshape(harmonica.magnetic_angles_to_vec(*MAIN_FIELD), (3, 1, 1))
    total = np.linalg.norm(main + b, axis=0) - MAIN_FIELD[0]
    clean = {"delta_x": b[1], "delta_y": b[0], "delta_z": -b[2], "delta_t": total}
    random = np.random.default_rng(seed)
    return points, {
        name: values + random.normal(0, NOISE_NT, east.shape) + 40 + 0.03 * east - 0.02 * north
        for name, values in clean.items()
    }


def errors(fit, bodies=BODIES):
    """The worst relative error of a top, and the worst error of direction in degrees."""
    tops, angles = [], []
    for prism, (_, *direction) in bodies:
        middle = np.mean(prism[:2]), np.mean(prism[2:4])
        body = min(
            fit.bodies, key=lambda b: np.hypot(b.easting_m - middle[0], b.northing_m - middle[1])
        )
        found = harmonica.magnetic_angles_to_vec(1, body.inclination_deg, body.declination_deg)
        cosine = np.dot(found, harmonica.magnetic_angles_to_vec(1, *direction))
        tops.append(abs(body.top_m / prism[5] - 1))
        angles.append(np.degrees(np.arccos(min(cosine, 1))))
    return max(tops), max(angles)


def main() -> None:
    points, data = survey()
    print(f"largest anomaly {max(np.abs(values).max() for values in data.values()):,.0f} nT")
    for title, chosen in {
        "ΔX, ΔY, ΔZ": {name: data[name] for name in ("delta_x", "delta_y", "delta_z")},
        "exact ΔT": {"delta_t": data["delta_t"]},
        "ΔT taken as projected": {"projected_t": data["delta_t"]},
    }.items():
        start = time.perf_counter()
        fit = gmfield.fit_bodies(points, chosen, "prism", 4, main_field=MAIN_FIELD)
        seconds, (top, angle) = time.perf_counter() - start, errors(fit)
        sd_m = max(body.sd["top_m"] for body in fit.bodies)
        print(
            f"{title:22} rms {fit.rms:5.1f} nT; worst top {top:.1%} (sd {sd_m:.2f} m), "
            f"direction {angle:.2f}°; {seconds:.1f} s"
        )


if __name__ == "__main__":
    main()
