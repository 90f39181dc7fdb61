//! One VST3 instance.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64};

use try_lock::TryLock;
use vst3::Class;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::controllers::Selections;
use super::handler::Handler;
use super::input::Sorter;
use crate::editor::SharedEditor;
use crate::instance::{self, Processor, Store};
use crate::plugin::{answer, parameters};

pub struct Plugin {
    pub editor: Arc<SharedEditor>,
    pub audio: TryLock<Audio>,
    pub store: Arc<Store>,
    pub handler: Arc<Handler>,
    /// The bits of the sample rate that the host has set up.
    pub rate: AtomicU64,
    pub is_active: AtomicBool,
    pub is_processing: AtomicBool,
    pub side_chain_is_active: AtomicBool,
    /// The side-chain's speakers.
    pub side_chain: AtomicU64,
}

pub struct Audio {
    pub processor: Processor,
    pub sorter: Sorter,
    pub selections: Selections,
}

impl Class for Plugin {
    type Interfaces = (
        IComponent,
        IAudioProcessor,
        IProcessContextRequirements,
        IEditController,
        IMidiMapping,
        INoteExpressionController,
        IUnitInfo,
    );
}

impl Plugin {
    pub fn new() -> Self {
        parameters::prepare();
        let (store, processor, monitor) = instance::new();
        let (sorter, selections) = Default::default();
        Self {
            editor: SharedEditor::new(store.clone(), monitor, false),
            audio: TryLock::new(Audio { processor, sorter, selections }),
            handler: Arc::new(Handler::new(store.clone())),
            store,
            rate: AtomicU64::default(),
            is_active: false.into(),
            is_processing: false.into(),
            side_chain_is_active: true.into(),
            side_chain: SpeakerArr::kStereo.into(),
        }
    }
}

pub fn verdict(yes: bool) -> tresult {
    if yes { kResultTrue } else { kResultFalse }
}

/// # Safety
/// `place` is null or can be written.
pub unsafe fn reply<T>(place: *mut T, value: Option<T>) -> tresult {
    // SAFETY: the caller's promise.
    if unsafe { answer(place, value) } { kResultOk } else { kInvalidArgument }
}

/// A host's text, of at most the 128 units that VST3 allows.
///
/// # Safety
/// `text` is null or ends in a zero.
pub unsafe fn read_utf16(text: *const TChar) -> String {
    let indices = 0..if text.is_null() { 0 } else { 128 };
    // SAFETY: the caller's promise; nothing after the zero is read.
    let units = indices.map(|index| unsafe { *text.add(index) }).take_while(|&unit| unit != 0);
    String::from_utf16_lossy(&units.collect::<Vec<_>>())
}
