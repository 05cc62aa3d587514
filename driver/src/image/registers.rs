//! One chip's register values, and which of them the chip has yet to be sent.

use core::marker::PhantomData;

use super::slots::{MAX_SLOTS, Map, Slots};
use crate::chip::facts::Field;
use crate::chip::{Chip, Large};
use crate::value::{Address, Current, Pin20};

// Packed so that the `u64` does not pad the driver out to eight bytes.
#[repr(Rust, packed(4))]
#[derive(Clone, Copy)]
pub(crate) struct Image<C> {
    pub unsent: Slots,
    pub values: [u8; MAX_SLOTS],
    pub address: u8,
    pub role: Pin20,
    /// The groups that should be in breathing mode.
    pub breathing: u8,
    /// The groups whose pattern has been asked for and has not started yet.
    pub fresh: u8,
    /// The outputs that the user has switched off, four bits per group.
    pub disabled: u16,
    chip: PhantomData<C>,
}

impl<C: Chip> Image<C> {
    /// The enable bits of all outputs, four per group.
    pub(super) const ALL_ENABLED: u16 = ((1 << C::WIDTH) - 1) * (0x111 >> (12 - 4 * C::GROUPS));

    /// A dark chip at 5 mA, with the writes that take it there from any state still to be sent.
    pub fn new(address: Address, role: Pin20) -> Self {
        let mut image = Self {
            unsent: 0,
            values: [0; MAX_SLOTS],
            address: Map::<C>::LAYOUT.address + address as u8,
            role,
            breathing: 0,
            fresh: 0,
            disabled: 0,
            chip: PhantomData,
        };
        image.reset();
        image
    }

    /// Forgets everything but the wiring.
    pub fn reset(&mut self) {
        let layout = Map::<C>::LAYOUT;
        (self.breathing, self.fresh, self.disabled) = (0, 0, 0);
        self.values = [0; MAX_SLOTS];
        self.set(Map::<C>::STOP, layout.shut_down);
        self.set(Map::<C>::RUN, layout.running);
        self.set_enable_registers(Self::ALL_ENABLED);
        // Those are the values that the reset leaves, so they need no write.
        self.unsent = Map::<C>::WHILE_ASLEEP | 1 << Map::<C>::RUN;

        self.set_current(Current::MA_5);
        match self.role {
            Pin20::Slave if layout.shared_ramps => self.set_field(Large::SLAVE, 1, 1),
            Pin20::Mark => self.set_mark(Some(0)),
            _ => {}
        }
    }

    /// Has the chip shut down, and run again unless the chain is asleep.
    pub fn stop(&mut self) {
        self.unsent |= 1 << Map::<C>::STOP | 1 << Map::<C>::RUN;
    }

    /// Has every register sent again.
    pub fn resend(&mut self) {
        self.unsent |= Map::<C>::CONTENTS;
    }

    /// Has the chip reset, and every register sent again.
    pub fn rebuild(&mut self) {
        self.unsent |= Map::<C>::WHILE_ASLEEP | Map::<C>::CONTENTS;
    }

    #[inline(always)]
    pub fn is_unsent(&self, slot: usize) -> bool {
        self.unsent & 1 << slot != 0
    }

    #[inline(always)]
    pub fn get(&self, slot: usize) -> u8 {
        self.values.get(slot).copied().unwrap_or(0)
    }

    #[inline(always)]
    pub(super) fn set(&mut self, slot: usize, value: u8) {
        if let Some(old) = self.values.get_mut(slot)
            && *old != value
        {
            *old = value;
            self.unsent |= 1 << slot;
        }
    }

    /// Sets a register that the chip shows only after a latch.
    pub(super) fn set_buffered(&mut self, slot: usize, value: u8) {
        if self.get(slot) != value {
            self.unsent |= 1 << Map::<C>::LATCH;
            self.set(slot, value);
        }
    }

    pub(super) fn set_enable_registers(&mut self, enabled: u16) {
        let [low, high] = enabled.to_le_bytes();
        self.set_buffered(Map::<C>::ENABLE, low);
        if C::GROUPS > 2 {
            self.set_buffered(Map::<C>::ENABLE + 1, high);
        }
    }

    /// The bits of a configuration register from `field` up.
    #[inline(always)]
    pub(super) fn field(&self, field: Field) -> u8 {
        self.get(Map::<C>::config(field.register)) >> field.shift
    }

    /// Sets the bits of `field` that `mask` picks, and leaves its neighbours alone.
    #[inline(always)]
    pub(super) fn set_field(&mut self, field: Field, mask: u8, value: u8) {
        let slot = Map::<C>::config(field.register);
        let (mask, value) = (mask << field.shift, value << field.shift);
        self.set(slot, self.get(slot) & !mask | value & mask);
    }
}
