//! Runs a property on seeded random input. `SEQUENCES=n` sets how often, and `SEED=n` repeats one.

use std::panic::{RefUnwindSafe, catch_unwind};

use fastrand::Rng;

pub fn for_each_seed(property: impl Fn(&mut Rng) + RefUnwindSafe) {
    let number = |name| {
        std::env::var(name)
            .ok()
            .map(|text| text.parse::<u64>().expect(name))
    };
    let seeds = number("SEED").map_or(0..number("SEQUENCES").unwrap_or(400), |seed| seed..seed + 1);
    for seed in seeds {
        let passed = catch_unwind(|| property(&mut Rng::with_seed(seed))).is_ok();
        assert!(passed, "repeat this with SEED={seed}");
    }
}
