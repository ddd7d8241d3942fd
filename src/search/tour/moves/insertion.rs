//! Prices many places for a city at once, four to a vector and with no branch.
//!
//! The prices are `f32` estimates. They only choose the place; the change is then costed exactly.

use crate::operators::routes::network::Network;
use crate::operators::routes::projection::Fidelity;
use crate::operators::routes::smooth_max::SmoothMax;
use crate::search::tour::links::Links;
use bytemuck::cast;
use wide::{f32x4, i32x4};

pub const LANES: usize = 4;

/// What it costs to lengthen each route.
#[derive(Default)]
pub struct InsertionCosts {
    /// For each route the base-2 logarithm of its weight, or its room under a limit; and 0 or, when
    /// it is full, infinity. The last entry serves the cities that are on no route.
    routes: Vec<[f32; 2]>,
    /// The most cities on a route.
    full: usize,
    slope: f32,
    scale: f32,
    total_weight: f32,
    /// Under a limit, what each unit of length beyond it costs.
    pub overrun_price: Option<f32>,
}

impl InsertionCosts {
    pub fn prepare(&mut self, network: &Network) {
        self.full = network.problem.max_cities();
        let entries = network.salesmen() + 1;
        self.routes.resize(entries, [0.0, f32::INFINITY]);
    }

    pub fn reset(&mut self, balance: &SmoothMax, links: &Links) {
        let (slope, total_weight) = balance.slopes();
        self.slope = slope as f32;
        self.total_weight = total_weight as f32;
        self.rescale(balance);

        (0..links.lengths.len()).for_each(|route| self.update(balance, links, route));
    }

    /// Follows a change in the sum of the weights.
    #[inline]
    pub fn rescale(&mut self, balance: &SmoothMax) {
        self.scale = balance.scale() as f32;
    }

    #[inline(always)]
    pub fn update(&mut self, balance: &SmoothMax, links: &Links, route: usize) {
        let exponent = balance.exponent(route, links.lengths[route]);
        self.set(links, route, exponent as f32);
    }

    pub fn reset_under(&mut self, limit: i64, links: &Links) {
        (0..links.lengths.len()).for_each(|route| self.update_under(limit, links, route));
    }

    #[inline(always)]
    pub fn update_under(&mut self, limit: i64, links: &Links, route: usize) {
        self.set(links, route, (limit - links.lengths[route]) as f32);
    }

    #[inline(always)]
    fn set(&mut self, links: &Links, route: usize, term: f32) {
        let is_open = links.sizes[route] < self.full;
        self.routes[route] = [term, if is_open { 0.0 } else { f32::INFINITY }];
    }

    /// For each lane the lowest price of putting `city` after one of its anchors, and that anchor.
    #[inline(always)]
    pub fn cheapest(
        &self,
        network: &Network,
        links: &Links,
        city: u32,
        anchors: &[[u32; LANES]],
    ) -> [(f32, u32); LANES] {
        let mut lowest = f32x4::splat(f32::INFINITY);
        let mut chosen = f32x4::ZERO;
        let [x, y, ..] = links.at(city).ends;
        let service = network.travel.service(city) as f32;
        let nowhere = self.routes.len() - 1;
        for group in anchors {
            let arcs = each_lane(|lane| &links.nodes[group[lane] as usize]);
            let [ax, ay, bx, by] = f32x4::transpose(each_lane(|lane| f32x4::from(arcs[lane].ends)));
            let length = |dx: f32x4, dy: f32x4| (dx * dx + dy * dy).sqrt();
            let detour = match network.projection.fidelity {
                Fidelity::Exact => {
                    length(ax - x, ay - y) + length(bx - x, by - y)
                        - f32x4::from_i32x4(i32x4::from(each_lane(|lane| arcs[lane].step as i32)))
                }
                Fidelity::Rough => {
                    let onward = length(bx - x, by - y) - length(bx - ax, by - ay);
                    // The way to the open end is NaN, and costs nothing.
                    length(ax - x, ay - y) + (onward & !onward.is_nan())
                }
                Fidelity::None => f32x4::from(each_lane(|lane| {
                    let travel = &network.travel;
                    let both =
                        travel.between(group[lane], city) + travel.between(city, arcs[lane].next);
                    (both - i64::from(arcs[lane].step)) as f32
                })),
            };
            let terms = each_lane(|lane| self.routes[nowhere.min(arcs[lane].route as usize)]);
            let term = f32x4::from(each_lane(|lane| terms[lane][0]));
            let barrier = f32x4::from(each_lane(|lane| terms[lane][1]));
            let price = match self.overrun_price {
                None => {
                    let gain = exp2(term + (detour + service) * self.slope) - exp2(term);
                    gain * self.scale + (detour * self.total_weight + barrier)
                }
                Some(price) => {
                    (detour + service - term).fast_max(f32x4::ZERO) * price + (detour + barrier)
                }
            };
            let is_lower = price.simd_lt(lowest);
            lowest = price.fast_min(lowest);
            chosen = (is_lower & cast::<_, f32x4>(*group)) | (!is_lower & chosen);
        }
        let lowest = lowest.to_array();
        let chosen = cast::<_, [u32; LANES]>(chosen);
        each_lane(|lane| (lowest[lane], chosen[lane]))
    }
}

/// `array::map` is not always inlined, and a call here costs more than the work.
#[inline(always)]
fn each_lane<T>(value: impl Fn(usize) -> T) -> [T; LANES] {
    [value(0), value(1), value(2), value(3)]
}

/// `2^x` to a third of a per cent, rising and with no jump.
#[inline(always)]
fn exp2(x: f32x4) -> f32x4 {
    const ONE: i32 = 127 << 23;
    let raised =
        (x.fast_max(f32x4::splat(-60.0)).fast_min(f32x4::splat(80.0)) + 127.0) * (1 << 23) as f32;
    let bits = raised.fast_trunc_int();
    let power: f32x4 = cast(bits & i32x4::splat(0xff << 23));
    let mantissa: f32x4 = cast((bits & i32x4::splat((1 << 23) - 1)) | i32x4::splat(ONE));
    power * (mantissa * mantissa * (1.0 / 3.0) + 2.0 / 3.0)
}
