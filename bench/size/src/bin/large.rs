//! The workload on a 3199.

#![no_std]
#![no_main]

bench_size::workload!(Is31fl3199::new(bench_size::Stub, Address::Gnd));
