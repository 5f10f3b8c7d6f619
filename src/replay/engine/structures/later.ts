/** The later of two times. The scalar `max` must handle NaN, and compiles to branches that are hard to predict. */
// @inline
export function later(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmax(f64x2.splat(a), f64x2.splat(b)), 0);
}
