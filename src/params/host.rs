//! A framework parameter for each declared one.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use nice_plug::params::InternalParamMut;
use nice_plug::prelude::*;

use crate::patch::{COUNT, Id, Patch};

enum HostParam {
    /// Holds the position, as the framework has no logarithmic range.
    Continuous(FloatParam),
    Stepped(IntParam),
}

/// A bit for each parameter that has changed since the audio thread last looked.
type Changes = [AtomicU64; COUNT.div_ceil(64)];

pub struct HostParams {
    params: Box<[HostParam]>,
    changes: Arc<Changes>,
}

impl Default for HostParams {
    fn default() -> Self {
        let changes = Arc::new(Changes::default());
        Self { params: Id::all().map(|id| declare(id, changes.clone())).collect(), changes }
    }
}

fn declare(id: Id, changes: Arc<Changes>) -> HostParam {
    let spec = id.spec();
    let mark = move || {
        changes[id.index() / 64].fetch_or(1 << (id.index() % 64), Ordering::Release);
    };
    if spec.is_continuous() {
        let param = FloatParam::new(
            &spec.name,
            spec.position(spec.default),
            FloatRange::Linear { min: 0.0, max: 1.0 },
        )
        .with_value_to_string(Arc::new(|position| spec.display(spec.resolve(position).1)))
        .with_string_to_value(Arc::new(|text| {
            spec.parse_typed(text).map(|value| spec.position(value))
        }))
        .with_callback(Arc::new(move |_| mark()));
        HostParam::Continuous(if id.is_per_voice() {
            param.with_poly_modulation_id(id.index() as u32)
        } else {
            param
        })
    } else {
        let param = IntParam::new(
            &spec.name,
            spec.default as i32,
            IntRange::Linear { min: spec.min as i32, max: spec.max as i32 },
        )
        .with_value_to_string(Arc::new(|value| spec.display(value as f32)))
        .with_string_to_value(Arc::new(|text| {
            spec.parse_typed(text).map(|value| value.round() as i32)
        }))
        .with_callback(Arc::new(move |_| mark()));
        HostParam::Stepped(if spec.automatable { param } else { param.non_automatable() })
    }
}

/// Evaluates an expression for either kind of parameter.
macro_rules! with_param {
    ($params:expr, $id:expr, $param:ident => $body:expr) => {
        match &$params.params[$id.index()] {
            HostParam::Continuous($param) => $body,
            HostParam::Stepped($param) => $body,
        }
    };
}

impl HostParams {
    pub fn pointer(&self, id: Id) -> ParamPtr {
        with_param!(self, id, param => param.as_ptr())
    }

    /// Every parameter as it was set, without the host's modulation.
    pub fn patch(&self) -> Patch {
        let mut patch = Patch::default();
        Id::all().for_each(|id| patch.set_position(id, self.position(id)));
        patch
    }

    pub fn position(&self, id: Id) -> f32 {
        with_param!(self, id, param => param.unmodulated_normalized_value())
    }

    /// Sets a parameter without telling the host. Any thread may.
    pub fn force(&self, id: Id, position: f32) {
        // SAFETY: this only stores to atomics and calls our own lock-free callback. The framework
        // marks it unsafe because the host is not told, which callers intend.
        with_param!(self, id, param => unsafe { param._internal_set_normalized_value(position) });
    }

    /// Makes the next [`Self::take_changes`] report everything.
    pub fn mark_all(&self) {
        self.changes.iter().for_each(|word| word.store(u64::MAX, Ordering::Release));
    }

    /// Reports each changed parameter's position, with the host's modulation. Returns whether there were any.
    pub fn take_changes(&self, mut report: impl FnMut(Id, f32)) -> bool {
        let mut any = false;
        for (index, word) in
            self.changes.iter().enumerate().filter(|(_, word)| word.load(Ordering::Relaxed) != 0)
        {
            let mut bits = word.swap(0, Ordering::Acquire);
            while let Some(id) =
                Id::at(64 * index + bits.trailing_zeros() as usize).filter(|_| bits != 0)
            {
                report(id, with_param!(self, id, param => param.modulated_normalized_value()));
                (bits, any) = (bits & (bits - 1), true);
            }
        }
        any
    }

    pub fn add_to_page(&self, page: &mut impl RemoteControlsPage, id: Id) {
        with_param!(self, id, param => page.add_param(param));
    }

    pub fn begin_gesture(&self, setter: &ParamSetter, id: Id) {
        with_param!(self, id, param => setter.begin_set_parameter(param));
    }

    pub fn set(&self, setter: &ParamSetter, id: Id, position: f32) {
        with_param!(self, id, param => setter.set_parameter_normalized(param, position));
    }

    pub fn end_gesture(&self, setter: &ParamSetter, id: Id) {
        with_param!(self, id, param => setter.end_set_parameter(param));
    }
}
