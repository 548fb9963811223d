//! The root of a rising function, by Newton's method safeguarded by bisection.

/// Newton's method on `f`, which gives a value and its slope, kept between `lower` and `upper`.
pub fn rising_root(f: impl Fn(f64) -> (f64, f64), mut guess: f64, bounds: [f64; 2]) -> f64 {
    let [mut lower, mut upper] = bounds;
    let mut stride = f64::INFINITY;
    for _ in 0..200 {
        let (value, slope) = f(guess);
        *(if value < 0.0 { &mut lower } else { &mut upper }) = guess;
        let newton = guess - value / slope;
        // Far in a tail Newton's steps can crawl, and halving is quicker.
        let gains = (lower..=upper).contains(&newton) && (newton - guess).abs() < 0.75 * stride;
        let next = if gains { newton } else { 0.5 * (lower + upper) };
        stride = (next - guess).abs();
        guess = next;
        if stride < 1e-11 {
            break;
        }
    }
    guess
}
