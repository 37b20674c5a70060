//! Curves whose weighted sum is a simple body's anomaly.
//!
//! For magnetics the weights take up every direction of magnetisation and of the main field. Axes
//! are across strike, along strike and down, from the point to the body. Physical constants are
//! left to the caller: gravity curves are integrals of z/r³, or of z/r² for long bodies; magnetic
//! ones are second derivatives of 1/r, or the parts of the integral of 1/(x + iz)².

use num_complex::Complex64 as Complex;
use std::str::FromStr;

#[derive(Clone, Copy)]
pub enum Shape {
    Sphere,
    Pipe,
    Prism,
    Cylinder,
    /// Vertical. Bottomless in magnetics, where that is finite.
    ThinSheet,
    /// A thick bottomless sheet in magnetics, and a thin level slab in gravity.
    TwoEdges,
    /// A contact in magnetics, and a thin step in gravity.
    OneEdge,
    /// A long body whose section is a trapezium with a level top and bottom.
    Block,
}

impl FromStr for Shape {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Ok(match name {
            "sphere" => Self::Sphere,
            "pipe" => Self::Pipe,
            "prism" => Self::Prism,
            "cylinder" => Self::Cylinder,
            "thin sheet" => Self::ThinSheet,
            "thick sheet" | "slab" => Self::TwoEdges,
            "contact" | "step" => Self::OneEdge,
            "block" => Self::Block,
            _ => return Err(format!("unknown shape {name:?}")),
        })
    }
}

/// x, y, ln depth, strike; ln of half-width, thickness and half-length over depth; the bottom's
/// shift over the thickness, and ln of its width over the top's.
pub type Geometry = [f64; PARAMETERS];
pub const PARAMETERS: usize = 9;

#[derive(Clone, Copy)]
pub struct Field {
    pub magnetic: bool,
    /// On a profile, which passes over the body, curves that are odd along strike vanish.
    pub on_map: bool,
}

const I: Complex = Complex::I;

impl Field {
    pub fn curve_count(self, shape: Shape) -> usize {
        match shape {
            _ if !self.magnetic => 1,
            Shape::Sphere | Shape::Pipe | Shape::Prism => 3 + 2 * usize::from(self.on_map),
            _ => 2,
        }
    }

    /// One vector per curve, at points given as x, y and height.
    pub fn curves(self, shape: Shape, geometry: &Geometry, points: &[[f64; 3]]) -> Vec<Vec<f64>> {
        let [
            x,
            y,
            log_depth,
            strike,
            width,
            thickness,
            length,
            lean,
            flare,
        ] = *geometry;
        let [depth, width, thickness, length] =
            [0.0, width, thickness, length].map(|ratio| (log_depth + ratio).exp());
        let (sin, cos) = strike.sin_cos();
        let bottom = Complex::new(lean * thickness, thickness);
        let foot = width * flare.exp();
        let corners = [(-width).into(), width.into(), bottom + foot, bottom - foot];
        let size = Size {
            width,
            thickness,
            length,
            section: Section::new(corners),
        };
        let mut curves = vec![vec![0.0; points.len()]; self.curve_count(shape)];
        for (row, point) in points.iter().enumerate() {
            let (east, north) = (x - point[0], y - point[1]);
            let offset = [
                east * cos - north * sin,
                east * sin + north * cos,
                depth + point[2],
            ];
            if self.magnetic {
                for (curve, value) in curves.iter_mut().zip(magnetic(shape, offset, &size)) {
                    curve[row] = value;
                }
            } else {
                curves[0][row] = gravity(shape, offset, &size);
            }
        }
        curves
    }
}

struct Size {
    width: f64,
    thickness: f64,
    length: f64,
    section: Section,
}

struct Section {
    corners: [Complex; 4],
    /// Each side's conjugate over itself.
    turns: [Complex; 4],
}

impl Section {
    fn new(corners: [Complex; 4]) -> Self {
        let sides = [0, 1, 2, 3].map(|i| corners[(i + 1) % 4] - corners[i]);
        Self {
            corners,
            turns: sides.map(|side| side.conj() / side),
        }
    }

    /// An area integral by Green's theorem; `factor` takes a side's first corner and its turn.
    fn integral(&self, top: Complex, factor: impl Fn(Complex, Complex) -> Complex) -> Complex {
        let at = self.corners.map(|corner| corner + top);
        let logs = [0, 1, 2].map(|i| log(at[i + 1] / at[i]));
        let factors = [0, 1, 2, 3].map(|i| factor(at[i], self.turns[i]));
        // Outside the body the four logarithms sum to zero.
        (0..3)
            .map(|i| (factors[i] - factors[3]) * logs[i])
            .sum::<Complex>()
            * (-0.5 * I)
    }
}

/// Without the slow `hypot` of `Complex::ln`.
fn log(z: Complex) -> Complex {
    Complex::new(0.5 * z.norm_sqr().ln(), z.arg())
}

fn gravity(shape: Shape, [x, y, z]: [f64; 3], size: &Size) -> f64 {
    let (r2, w) = (x * x + y * y + z * z, Complex::new(x, z));
    match shape {
        Shape::Sphere => z / (r2 * r2.sqrt()),
        Shape::Pipe => 1.0 / r2.sqrt(),
        Shape::Prism => Corners::new([x, y, z], size).attraction(),
        Shape::Cylinder => z / w.norm_sqr(),
        Shape::ThinSheet => 0.5 * ((w + I * size.thickness).norm_sqr() / w.norm_sqr()).ln(),
        Shape::TwoEdges => ((w - size.width) / (w + size.width)).arg(),
        Shape::OneEdge => -x.atan2(z),
        Shape::Block => {
            -size
                .section
                .integral(w, |at, turn| at.conj() - turn * at)
                .im
        }
    }
}

/// The order for compact bodies is xx, xz, yy, xy, yz.
fn magnetic(shape: Shape, [x, y, z]: [f64; 3], size: &Size) -> [f64; 5] {
    let (r2, w) = (x * x + y * y + z * z, Complex::new(x, z));
    let long = match shape {
        Shape::Sphere => {
            let (third, scale) = (r2 / 3.0, 3.0 / (r2 * r2 * r2.sqrt()));
            return [x * x - third, x * z, y * y - third, x * y, y * z].map(|part| part * scale);
        }
        Shape::Pipe => {
            let r = r2.sqrt();
            let (pole, side) = (1.0 / (r2 * r), 1.0 / (r * (r + z)));
            let bend = (2.0 * r + z) * side * side / r;
            return [
                x * x * bend - side,
                x * pole,
                y * y * bend - side,
                x * y * bend,
                y * pole,
            ];
        }
        Shape::Prism => return Corners::new([x, y, z], size).tensor(),
        Shape::Cylinder => (w * w).inv(),
        Shape::ThinSheet => -I / w,
        Shape::TwoEdges => -I * log((w + size.width) / (w - size.width)),
        Shape::OneEdge => I * log(-I * w),
        Shape::Block => size.section.integral(w, |_, turn| turn),
    };
    [long.re, -long.im, 0.0, 0.0, 0.0]
}

/// A prism's faces and the distances to its corners, indexed by the bits x, y, z.
struct Corners {
    faces: [[f64; 2]; 3],
    distance: [f64; 8],
}

impl Corners {
    fn new([x, y, z]: [f64; 3], size: &Size) -> Self {
        let faces = [
            [x - size.width, x + size.width],
            [y - size.length, y + size.length],
            [z, z + size.thickness],
        ];
        let square = |axis: usize, corner: usize| faces[axis][corner >> axis & 1].powi(2);
        let distance = std::array::from_fn(|c| (square(0, c) + square(1, c) + square(2, c)).sqrt());
        Self { faces, distance }
    }

    /// The four corners of one face, with the indices of axes `a` and `b` as 00, 01, 10, 11.
    fn face(&self, normal: usize, side: usize, a: usize, b: usize) -> [[f64; 3]; 4] {
        [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(i, j)| {
            let r = self.distance[side << normal | i << a | j << b];
            [self.faces[a][i], self.faces[b][j], r]
        })
    }

    /// The alternating sum of ln(a + r) over a face, as the number whose logarithm it is.
    fn ratio(&self, normal: usize, side: usize, a: usize) -> f64 {
        let c = self.faces[normal][side];
        let terms = self.face(normal, side, a, 3 - normal - a).map(|[a, b, r]| {
            // The second form avoids cancellation.
            if a >= 0.0 {
                a + r
            } else {
                (b * b + c * c) / (r - a)
            }
        });
        terms[0] * terms[3] / (terms[1] * terms[2])
    }

    /// The solid angle of a face, signed by the side it is seen from.
    fn angle(&self, normal: usize, side: usize) -> f64 {
        let c = self.faces[normal][side];
        let terms = self
            .face(normal, side, (normal + 1) % 3, (normal + 2) % 3)
            .map(|[a, b, r]| Complex::new(c.abs() * r, a * b));
        let turn = (terms[0] * terms[1].conj() * terms[2].conj() * terms[3]).arg();
        // It lies between 0 and 2π, and passes π only over the face.
        let over = |axis: usize| self.faces[axis % 3][0] * self.faces[axis % 3][1] < 0.0;
        let wraps = turn < -1e-9 && over(normal + 1) && over(normal + 2);
        c.signum() * (turn + if wraps { std::f64::consts::TAU } else { 0.0 })
    }

    fn tensor(&self) -> [f64; 5] {
        let same = |axis| self.angle(axis, 0) - self.angle(axis, 1);
        let mixed = |normal, a| (self.ratio(normal, 1, a) / self.ratio(normal, 0, a)).ln();
        [same(0), mixed(0, 1), same(1), mixed(0, 2), mixed(1, 0)]
    }

    fn attraction(&self) -> f64 {
        let [x, y, z] = self.faces;
        let side = |i: usize| {
            x[i] * self.ratio(0, i, 1).ln() + y[i] * self.ratio(1, i, 0).ln()
                - z[i] * self.angle(2, i)
        };
        side(0) - side(1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A body 0.02 on each side, centred at depth 1, against the point or line it tends to.
    #[test]
    fn small_bodies_tend_to_their_limits() {
        let (top, points) = (0.99f64, [[0.7, -0.4, 0.1]]);
        let [half, whole] = [0.01, 0.02].map(|size: f64| (size / top).ln());
        let small = [0.1, 0.2, top.ln(), 0.3, half, whole, half, 0.0, 0.0];
        let limit = [0.1, 0.2, 0.0, 0.3, 0.0, 0.0, 0.0, 0.0, 0.0];
        let pairs = [
            (Shape::Prism, Shape::Sphere, 8e-6),
            (Shape::Block, Shape::Cylinder, 4e-4),
        ];
        for magnetic in [false, true] {
            let field = Field {
                magnetic,
                on_map: true,
            };
            for (body, ideal, size) in pairs {
                let expected = field.curves(ideal, &limit, &points);
                for (found, expected) in field.curves(body, &small, &points).iter().zip(expected) {
                    assert!((found[0] / size / expected[0] - 1.0).abs() < 1e-5);
                }
            }
        }
    }
}
