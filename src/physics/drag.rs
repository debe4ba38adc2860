//! Drag by air and water, and the Coriolis force (Herman, Eq. 23-29).

use super::{Real, seabed};

/// One fluid's hold on the ice.
#[derive(Clone, Copy, Debug)]
pub struct Fluid {
    /// In kg/m³.
    pub density: f64,
    pub skin: f64,
    pub form: f64,
}

impl Fluid {
    /// Stress over speed squared, in kg/m³, on a grain with `exposed` metres of its edge in the
    /// fluid (Eq. 28-29).
    pub fn coefficient(&self, exposed: f64, radius: f64) -> f64 {
        // Without form drag there is nothing to divide.
        self.density
            * if self.form == 0.0 { self.skin } else { self.skin + self.form * exposed / radius }
    }
}

/// The wind at 10 m over that at a height in m, in the neutral logarithmic layer that has a drag
/// coefficient at 10 m.
pub fn to_ten_metres(height: f64, coefficient: f64) -> f64 {
    const VON_KARMAN: f64 = 0.4;
    (1.0 + coefficient.sqrt() / VON_KARMAN * (height / 10.0).ln()).recip()
}

/// The steady velocity through the water at which its drag and the Coriolis force balance a `force`.
///
/// `drag` is force over speed squared, `rotation` is mass times f, and `turning` is in radians.
#[cfg(feature = "cli")]
pub fn free_drift(
    force: [f64; 2],
    drag: f64,
    least_speed: f64,
    rotation: f64,
    turning: f64,
) -> [f64; 2] {
    let (size, (sine, cosine)) = (force[0].hypot(force[1]), turning.sin_cos());
    let sine = if rotation < 0.0 { -sine } else { sine };
    let resistance = |speed: f64| {
        let linear = drag * speed.max(least_speed);
        [linear * cosine, linear * sine + rotation]
    };
    // Newton's way down the convex curve of force squared against speed.
    let mut speed = (size / (drag * cosine)).sqrt().min(1e3);
    for _ in 0..30 {
        let [along, across] = resistance(speed);
        let square = along * along + across * across;
        let growth =
            if speed > least_speed { drag * (along * cosine + across * sine) } else { 0.0 };
        let change =
            (square * speed * speed - size * size) / (2.0 * speed * (square + speed * growth));
        if change.is_nan() || change.abs() < 1e-9 * speed {
            break;
        }
        speed -= change;
    }
    let [along, across] = resistance(speed);
    let square = (along * along + across * across).max(f64::MIN_POSITIVE);
    [
        (force[0] * along + force[1] * across) / square,
        (force[1] * along - force[0] * across) / square,
    ]
}

/// A grain in moving water.
#[derive(Clone, Copy, Debug)]
pub struct Afloat<R> {
    /// In kg.
    pub mass: R,
    /// In m.
    pub radius: R,
    /// Its moment of inertia over m r².
    pub gyration: f64,
    /// In m/s.
    pub velocity: [R; 2],
    /// In rad/s.
    pub spin: R,
    /// Velocity of the water, in m/s.
    pub water: [R; 2],
    /// Half the water's vorticity, in rad/s.
    pub water_spin: R,
    /// Force over speed squared, in kg/m.
    pub drag: R,
    /// The speed through the water at which drag would balance the wind, in m/s.
    pub free_speed: R,
    /// Below this speed through the water, drag is linear.
    pub least_speed: f64,
    /// f, in 1/s.
    pub coriolis: R,
    /// The most force that the seabed gives, in N, if any grain may be aground.
    pub ground: Option<R>,
    /// If any grain is wider than its cell: the square of the speed that uneven water adds to this
    /// one's, and 1 if its own spin counts too.
    pub stirring: Option<[R; 2]>,
}

/// What one kick does to a grain afloat.
#[derive(Clone, Copy, Debug)]
pub struct Kick<R> {
    /// Change of velocity, in m/s.
    pub velocity: [R; 2],
    /// Change of spin, in rad/s.
    pub spin: R,
    /// Impulse from the water, in N s.
    pub drag: [R; 2],
    /// Angular impulse from the water, in N m s.
    pub water_spin: R,
    /// Impulse from the Coriolis force, in N s.
    pub coriolis: [R; 2],
    /// Impulse from the seabed, in N s.
    pub seabed: [R; 2],
}

/// Advances a grain for `dt` under `force` and `torque`, water drag, the seabed and the Coriolis
/// force.
///
/// `turning` is the cosine and sine of the turning angle, which takes the sign of f. A grain that
/// is not `free` keeps its motion and still drags on the water.
///
/// Drag and the Coriolis force are taken at the middle of the kick. Where the ice is too light
/// for that, the kick goes straight to the steady drift instead. Any steady state is exact.
#[inline(always)]
pub fn kick<R: Real>(
    grain: &Afloat<R>,
    force: [R; 2],
    torque: R,
    free: R::Mask,
    turning: [f64; 2],
    dt: f64,
) -> Kick<R> {
    let [u, v] = grain.velocity;
    let flow = [grain.water[0] - u, grain.water[1] - v];
    let (lead, square) = (grain.spin - grain.water_spin, grain.radius * grain.radius);
    let (mut speed_squared, least) =
        (flow[0] * flow[0] + flow[1] * flow[1], R::of(grain.least_speed * grain.least_speed));
    let mut stirred = speed_squared.max(least);
    if let Some([uneven, spins]) = grain.stirring {
        speed_squared = speed_squared + uneven;
        stirred = speed_squared.max(least) + lead * lead * square * spins;
    }
    let (speed_squared, linear) = (speed_squared.max(least), grain.drag * stirred.sqrt());
    let sine = R::select(R::zero().above(grain.coriolis), R::of(-turning[1]), R::of(turning[1]));
    let drag = [
        linear * (flow[0] * turning[0] - flow[1] * sine),
        linear * (flow[1] * turning[0] + flow[0] * sine),
    ];
    let rotation = grain.mass * grain.coriolis * dt;
    let mut impulse =
        [(force[0] + drag[0]) * dt + rotation * v, (force[1] + drag[1]) * dt - rotation * u];
    let inertia = linear * dt + grain.mass.max(grain.drag * grain.free_speed * dt);
    let (mut seabed, mut braking) = ([R::zero(); 2], R::zero());
    if let Some(greatest) = grain.ground {
        let gain = inertia.recip().when(free);
        let ahead = [u + impulse[0] * gain, v + impulse[1] * gain];
        let speed = (ahead[0] * ahead[0] + ahead[1] * ahead[1]).sqrt();
        let resistance = seabed::resistance(greatest, speed, gain * dt);
        let share = resistance * dt / (resistance * gain * dt + 1.0);
        seabed = [-share * ahead[0], -share * ahead[1]];
        impulse = [impulse[0] + seabed[0], impulse[1] + seabed[1]];
        braking = seabed::spin_resistance(greatest, resistance, grain.radius, grain.spin);
    }
    let half = rotation * 0.5;
    let scale = (inertia * inertia + half * half).recip().when(free);
    let change = [
        (impulse[0] * inertia + impulse[1] * half) * scale,
        (impulse[1] * inertia - impulse[0] * half) * scale,
    ];

    let resistance = spin_resistance(speed_squared, lead * lead * square) * grain.drag * square;
    let (mut twist, mut moment) =
        (torque - resistance * lead, grain.mass * square * grain.gyration + resistance * dt);
    if grain.ground.is_some() {
        (twist, moment) = (twist - braking * grain.spin, moment + braking * dt);
    }
    let spin = twist * dt / moment;

    let added = inertia - grain.mass;
    Kick {
        velocity: change,
        spin: spin.when(free),
        water_spin: -(resistance * (lead + spin.when(free)) * dt),
        drag: [drag[0] * dt - added * change[0], drag[1] * dt - added * change[1]],
        coriolis: [rotation * (v + change[1] * 0.5), -rotation * (u + change[0] * 0.5)],
        seabed,
    }
}

/// Torque of quadratic drag on a disk, over (drag · r² · relative spin), in m/s.
///
/// The integral over the disk is 3/4 of the drift speed where drift is the faster, and 2/5 of the
/// rim speed where the rim is. This joins the two to within 5%.
#[inline(always)]
pub fn spin_resistance<R: Real>(speed_squared: R, rim_squared: R) -> R {
    (speed_squared * 0.5625 + rim_squared * 0.16).sqrt()
}

/// The speeds of a wide grain through the water, as it drifts and at its rim, at which [`kick`]
/// gives it some force and some torque over its radius. Both are over its drag, and `uneven` is its
/// stirring.
pub fn speeds_for([force, torque]: [f64; 2], uneven: f64, least_speed: f64) -> [f64; 2] {
    let mut speeds = [force.sqrt(), torque.sqrt()];
    for _ in 0..40 {
        let [drift, rim] = speeds.map(|it| it * it);
        let squared = Real::max(drift + uneven, least_speed * least_speed);
        let resistances = [(squared + rim).sqrt(), spin_resistance(squared, rim)];
        // The geometric mean with the last guess, since the bare one would swing.
        speeds = [0, 1].map(|k| {
            (speeds[k] * [force, torque][k] / Real::max(resistances[k], f64::MIN_POSITIVE)).sqrt()
        });
    }
    speeds
}
