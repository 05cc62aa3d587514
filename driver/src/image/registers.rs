//! One chip's register values, and which of them the chip has yet to be sent.

use core::marker::PhantomData;

use super::slots::{MAX_SLOTS, Map, Slots};
use crate::chip::facts::Field;
use crate::chip::{Chip, Large};
use crate::value::{Address, Current, Pin20};

// Small fields first: Cortex-M0 reaches only the first 32 bytes with a short byte load.
#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct Image<C> {
    /// One bit per slot. Bytes, because 64-bit shifts are library calls on a small core.
    unsent: [u8; MAX_SLOTS.div_ceil(8)],
    pub address: u8,
    pub role: Pin20,
    /// The groups that should be in breathing mode.
    pub breathing: u8,
    /// The groups whose pattern has been asked for and has not started yet.
    pub fresh: u8,
    /// The outputs that the user has switched off, four bits per group.
    pub disabled: u16,
    values: [u8; MAX_SLOTS],
    chip: PhantomData<C>,
}

impl<C: Chip> Image<C> {
    /// The enable bits of all outputs, four per group.
    pub(super) const ALL_ENABLED: u16 = ((1 << C::WIDTH) - 1) * (0x111 >> (12 - 4 * C::GROUPS));

    /// A dark chip at 5 mA, with the writes that take it there from any state still to be sent.
    #[expect(clippy::indexing_slicing, reason = "evaluated at compile time")]
    const NEW: Self = {
        let layout = Map::<C>::LAYOUT;
        let current = Map::<C>::config(layout.current.register);
        let mut values = [0; MAX_SLOTS];
        values[Map::<C>::STOP] = layout.shut_down;
        values[Map::<C>::RUN] = layout.running;
        [values[Map::<C>::ENABLE], values[Map::<C>::ENABLE + 1]] = Self::ALL_ENABLED.to_le_bytes();
        values[current] = Current::<C::Family>::MA_5.code << layout.current.shift;
        // The other values are those that the reset leaves.
        let due: u64 =
            1 << Map::<C>::STOP | 1 << Map::<C>::RESET | 1 << current | 1 << Map::<C>::RUN;
        let [unsent @ .., _, _] = due.to_le_bytes();
        Self {
            unsent,
            address: layout.address,
            role: Pin20::Single,
            breathing: 0,
            fresh: 0,
            disabled: 0,
            values,
            chip: PhantomData,
        }
    };

    pub fn new(address: Address) -> Self {
        Self {
            address: Self::NEW.address + address as u8,
            ..Self::NEW
        }
    }

    /// Makes this one chip of a chain.
    pub fn join(&mut self, address: Address, role: Pin20) {
        (self.address, self.role) = (Self::NEW.address + address as u8, role);
        self.reset();
    }

    /// Forgets everything but the wiring.
    pub fn reset(&mut self) {
        let wiring = (self.address, self.role);
        *self = Self::NEW;
        (self.address, self.role) = wiring;
        match self.role {
            Pin20::Slave if Map::<C>::LAYOUT.shared_ramps => self.set_field(Large::SLAVE, 1, 1),
            Pin20::Mark => self.set_mark(Some(0)),
            _ => {}
        }
    }

    /// Has the chip shut down, and run again unless the chain is asleep.
    pub fn stop(&mut self) {
        self.mark_unsent(Map::<C>::STOP);
        self.mark_unsent(Map::<C>::RUN);
    }

    /// Has every register sent again.
    #[inline(never)]
    pub fn resend(&mut self) {
        let Slots(first, end) = Map::<C>::CONTENTS;
        (first..end).for_each(|slot| self.mark_unsent(slot.into()));
    }

    /// Has the chip reset, and every register sent again.
    pub fn rebuild(&mut self) {
        self.mark_unsent(Map::<C>::STOP);
        self.mark_unsent(Map::<C>::RESET);
        self.resend();
    }

    pub fn is_unsent(&self, slot: usize) -> bool {
        self.unsent
            .get(slot / 8)
            .is_some_and(|bits| bits >> (slot % 8) & 1 != 0)
    }

    /// The first unsent slot from `slot` on, if it comes before `end`.
    pub(super) fn next_unsent(&self, mut slot: usize, end: usize) -> Option<usize> {
        while slot < end {
            match self.unsent.get(slot / 8)? >> (slot % 8) {
                0 => slot = (slot | 7) + 1,
                bits if bits & 1 == 0 => slot += 1,
                _ => return Some(slot),
            }
        }
        None
    }

    /// Has a slot sent.
    pub fn mark_unsent(&mut self, slot: usize) {
        if let Some(bits) = self.unsent.get_mut(slot / 8) {
            *bits |= 1 << (slot % 8);
        }
    }

    pub(super) fn mark_sent(&mut self, slot: usize) {
        if let Some(bits) = self.unsent.get_mut(slot / 8) {
            *bits &= !(1 << (slot % 8));
        }
    }

    pub fn get(&self, slot: usize) -> u8 {
        self.values.get(slot).copied().unwrap_or(0)
    }

    #[inline(never)]
    pub(super) fn set(&mut self, slot: usize, value: u8) {
        if let Some(old) = self.values.get_mut(slot)
            && *old != value
        {
            *old = value;
            self.mark_unsent(slot);
        }
    }

    /// Sets a register that the chip shows only after a latch.
    #[inline(never)]
    pub(super) fn set_buffered(&mut self, slot: usize, value: u8) {
        if self.get(slot) != value {
            self.mark_unsent(Map::<C>::LATCH);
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
    pub(super) fn field(&self, field: Field) -> u8 {
        self.get(Map::<C>::config(field.register)) >> field.shift
    }

    /// Sets the bits of `field` that `mask` picks, and leaves its neighbours alone.
    pub(super) fn set_field(&mut self, field: Field, mask: u8, value: u8) {
        let slot = Map::<C>::config(field.register);
        let (mask, value) = (mask << field.shift, value << field.shift);
        self.set(slot, self.get(slot) & !mask | value & mask);
    }
}
