//! Ice that grows under cold air: Stefan's law, with a resistance at the surface.
//!
//! Heat leaves through ice of thickness h at (T_f − T_a) / (1/H + h/k), and all of it freezes water.
//! The ice stores no heat and has no snow, and neither the sun nor the ocean warms it.

/// Of sea water, in K.
pub const FREEZING_POINT: f64 = 271.35;
/// Of ice: L in J/kg, and k in W/(m K).
const LATENT_HEAT: f64 = 3.34e5;
const CONDUCTIVITY: f64 = 2.03;
/// H, from the surface to the air, in W/(m² K).
const HEAT_TRANSFER: f64 = 20.0;

#[derive(Clone, Copy, Debug)]
pub struct Frost {
    /// Of the air, in K.
    pub temperature: f64,
    pub seconds: f64,
    /// Of the ice, in kg/m³.
    pub density: f64,
    /// Of ice that forms on open water, in m.
    pub new_thickness: f64,
}

impl Frost {
    /// The area and the volume that are gained by so much ice, beside so much open water.
    pub fn gains(&self, [area, volume]: [f64; 2], open: f64) -> [f64; 2] {
        let cold = (FREEZING_POINT - self.temperature).max(0.0) * self.seconds
            / (self.density * LATENT_HEAT);
        let closed = -open * (-HEAT_TRANSFER * cold / self.new_thickness).exp_m1();
        let thickness = if area > 0.0 { volume / area } else { 0.0 };
        // The surface hinders heat as so much more ice would.
        let (depth, square) = (thickness + CONDUCTIVITY / HEAT_TRANSFER, 2.0 * CONDUCTIVITY * cold);
        let thickening = square / ((depth * depth + square).sqrt() + depth);
        [closed, closed * self.new_thickness + area * thickening]
    }
}
