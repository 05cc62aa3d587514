//! The workload on four 3199s.

#![no_std]
#![no_main]

bench_size::workload!(Is31fl3199::chain(
    bench_size::Stub,
    checked!(Wiring::new([
        (Address::Gnd, Role::MARK),
        (Address::Scl, Role::MASTER),
        (Address::Sda, Role::SLAVE),
        (Address::Vcc, Role::SLAVE),
    ]))
));
