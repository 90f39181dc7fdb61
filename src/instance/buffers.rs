//! A host's audio for one block. Any channel may be missing, and inputs may be the outputs too, so
//! samples are copied through pointers and no reference to them is ever made.

use std::marker::PhantomData;
use std::ptr::null_mut;

pub struct Buffers<'a> {
    input: [*mut f32; 2],
    output: [*mut f32; 2],
    len: usize,
    /// Whether anything but zeros has been written.
    sounding: bool,
    host: PhantomData<&'a mut [f32]>,
}

/// A host's array of channels, and how many it holds.
pub type Bus = (*mut *mut f32, usize);

impl<'a> Buffers<'a> {
    pub const NO_BUS: Bus = (null_mut(), 0);

    /// # Safety
    /// Each array is null or as long as it is said to be. Each channel in it is null or holds `len`
    /// samples for as long as `'a`, and those of `output` can be written.
    pub unsafe fn new(input: Bus, output: Bus, len: usize) -> Self {
        let pair = |(channels, count): Bus| {
            [0, 1].map(|index| match channels.is_null() || index >= count {
                true => null_mut(),
                // SAFETY: the caller's promise.
                false => unsafe { *channels.add(index) },
            })
        };
        Self { input: pair(input), output: pair(output), len, sounding: false, host: PhantomData }
    }

    pub fn of_slices(input: &'a [&mut [f32]], [left, right]: [&'a mut [f32]; 2]) -> Self {
        let len = left.len().min(right.len());
        let channel = |index: usize| {
            let channel = input.get(index).filter(|channel| channel.len() >= len);
            channel.map_or(null_mut(), |channel| channel.as_ptr().cast_mut())
        };
        let output = [left.as_mut_ptr(), right.as_mut_ptr()];
        Self { input: [0, 1].map(channel), output, len, sounding: false, host: PhantomData }
    }

    /// A block of no samples, which only brings events.
    pub fn flush() -> Self {
        Self {
            input: [null_mut(); 2],
            output: [null_mut(); 2],
            len: 0,
            sounding: false,
            host: PhantomData,
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Mixes the side-chain from `start` on into `mono`. Returns what there is of it.
    pub(super) fn read<'b>(&self, start: usize, mono: &'b mut [f32]) -> &'b [f32] {
        let mut channels = self.input.into_iter().filter(|channel| !channel.is_null());
        let Some(left) = channels.next() else { return &[] };
        let right = channels.next().unwrap_or(left);
        for (index, sample) in (start..self.len).zip(mono.iter_mut()) {
            // SAFETY: both channels hold `len` samples.
            *sample = unsafe { 0.5 * (*left.add(index) + *right.add(index)) };
        }
        mono
    }

    pub(super) fn write(&mut self, start: usize, samples: [&[f32]; 2]) {
        self.sounding = self.sounding || samples.into_iter().flatten().any(|&sample| sample != 0.0);
        for (channel, samples) in self.output.into_iter().zip(samples) {
            if !channel.is_null() && start + samples.len() <= self.len {
                // SAFETY: the channel holds `len` samples, and `samples` are our own.
                unsafe { channel.add(start).copy_from(samples.as_ptr(), samples.len()) };
            }
        }
    }

    pub fn are_silent(&self) -> bool {
        !self.sounding
    }

    pub fn silence(&mut self) {
        for channel in self.output.into_iter().filter(|channel| !channel.is_null()) {
            // SAFETY: the channel holds `len` samples.
            unsafe { channel.write_bytes(0, self.len) };
        }
    }
}
