//! The workload on a 3193.

#![no_std]
#![no_main]

bench_size::workload!(Is31fl3193::new(bench_size::Stub, Address::Gnd));
