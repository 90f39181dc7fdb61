//! Tells a host's browser of the factory's presets and the user's.

use std::ffi::{c_char, c_void};
use std::path::Path;
use std::ptr::{null, null_mut};

use clap_sys::factory::preset_discovery::*;
use clap_sys::universal_plugin_id::clap_universal_plugin_id;
use clap_sys::version::CLAP_VERSION;

use super::identity::ID;
use crate::formats::preset::EXTENSION;
use crate::plugin::contain;
use crate::plugin::text::{c_str, c_string};
use crate::sound::library::{Entry, Library, Place, make_folder};

type Provider = clap_preset_discovery_provider;
type Receiver = clap_preset_discovery_metadata_receiver;

pub static FACTORY: clap_preset_discovery_factory = clap_preset_discovery_factory {
    count: Some(count),
    get_descriptor: Some(describe),
    create: Some(create),
};

const PROVIDER_ID: &std::ffi::CStr = c"org.sequency.presets";

static DESCRIPTOR: clap_preset_discovery_provider_descriptor =
    clap_preset_discovery_provider_descriptor {
        clap_version: CLAP_VERSION,
        id: PROVIDER_ID.as_ptr(),
        name: c"Sequency presets".as_ptr(),
        vendor: c"Sequency".as_ptr(),
    };

extern "C" fn count(_: *const clap_preset_discovery_factory) -> u32 {
    1
}

extern "C" fn describe(
    _: *const clap_preset_discovery_factory,
    index: u32,
) -> *const clap_preset_discovery_provider_descriptor {
    if index == 0 { &DESCRIPTOR } else { null() }
}

unsafe extern "C" fn create(
    _: *const clap_preset_discovery_factory,
    indexer: *const clap_preset_discovery_indexer,
    id: *const c_char,
) -> *const Provider {
    // SAFETY: CLAP passes ids as C strings.
    if indexer.is_null() || unsafe { c_str(id) } != PROVIDER_ID {
        return null();
    }
    Box::into_raw(Box::new(Provider {
        desc: &DESCRIPTOR,
        provider_data: indexer.cast_mut().cast(),
        init: Some(init),
        destroy: Some(destroy),
        get_metadata: Some(list),
        get_extension: Some(extension),
    }))
}

unsafe extern "C" fn destroy(provider: *const Provider) {
    if !provider.is_null() {
        // SAFETY: `create` made the box, and the host never calls again.
        drop(unsafe { Box::from_raw(provider.cast_mut()) });
    }
}

extern "C" fn extension(_: *const Provider, _: *const c_char) -> *const c_void {
    null()
}

unsafe extern "C" fn init(provider: *const Provider) -> bool {
    // SAFETY: the host passes our provider, which its indexer outlives.
    let indexer = unsafe {
        let indexer = provider.as_ref().map_or(null_mut(), |provider| provider.provider_data);
        indexer.cast::<clap_preset_discovery_indexer>().as_ref()
    };
    indexer.is_some_and(|indexer| contain(false, || declare(indexer).is_some()))
}

fn declare(indexer: &clap_preset_discovery_indexer) -> Option<()> {
    let (extension, folder) = (c_string(EXTENSION), Library::users().presets_folder());
    let files = clap_preset_discovery_filetype {
        name: c"Sequency preset".as_ptr(),
        description: null(),
        file_extension: extension.as_ptr(),
    };
    let built_in = clap_preset_discovery_location {
        flags: CLAP_PRESET_DISCOVERY_IS_FACTORY_CONTENT,
        name: c"Factory".as_ptr(),
        kind: CLAP_PRESET_DISCOVERY_LOCATION_PLUGIN,
        location: null(),
    };
    // A host can watch only a folder that exists.
    let folder = make_folder(&folder).ok().and(std::path::absolute(folder).ok());
    let folder = folder.and_then(|folder| folder.to_str().map(c_string));
    let own = folder.as_ref().map(|folder| clap_preset_discovery_location {
        flags: CLAP_PRESET_DISCOVERY_IS_USER_CONTENT,
        name: c"User".as_ptr(),
        kind: CLAP_PRESET_DISCOVERY_LOCATION_FILE,
        location: folder.as_ptr(),
    });
    // SAFETY: these are the indexer's functions, and all that they are shown outlives the calls.
    unsafe {
        indexer.declare_filetype?(indexer, &files);
        for location in [built_in].into_iter().chain(own) {
            indexer.declare_location?(indexer, &location);
        }
    }
    Some(())
}

unsafe extern "C" fn list(
    _: *const Provider,
    kind: clap_preset_discovery_location_kind,
    location: *const c_char,
    receiver: *const Receiver,
) -> bool {
    // SAFETY: the host passes null or a C string, and null or its receiver.
    let (location, Some(receiver)) = (unsafe { (c_str(location), receiver.as_ref()) }) else {
        return false;
    };
    contain(false, || {
        let (favourites, location) = (Library::users().favourites(), location.to_string_lossy());
        let entries = match kind {
            CLAP_PRESET_DISCOVERY_LOCATION_PLUGIN => Library::factory().collect(),
            CLAP_PRESET_DISCOVERY_LOCATION_FILE if Path::new(&*location).is_file() => {
                vec![Entry::of_file((*location).into(), Place::User)]
            }
            _ => return false,
        };
        // A host that has heard enough has not failed.
        entries.iter().try_for_each(|it| tell(receiver, it, favourites.contains(&it.key())));
        true
    })
}

/// A factory preset's key is its name, and a file needs none.
fn tell(receiver: &Receiver, entry: &Entry, is_favourite: bool) -> Option<()> {
    let name = c_string(&entry.name);
    let (key, origin) = match entry.place {
        Place::Factory(_) => (name.as_ptr(), CLAP_PRESET_DISCOVERY_IS_FACTORY_CONTENT),
        _ => (null(), CLAP_PRESET_DISCOVERY_IS_USER_CONTENT),
    };
    let flags = origin | if is_favourite { CLAP_PRESET_DISCOVERY_IS_FAVORITE } else { 0 };
    let plugin = clap_universal_plugin_id { abi: c"clap".as_ptr(), id: ID.as_ptr() };
    let category = entry.category.to_lowercase();
    let features = [&category].into_iter().chain(entry.tags.iter().filter(|tag| **tag != category));
    let texts =
        [(receiver.add_creator, &entry.author), (receiver.set_description, &entry.description)];
    let texts = texts.into_iter().chain(features.map(|feature| (receiver.add_feature, feature)));
    // SAFETY: these are the receiver's functions, and all that they are shown outlives the calls.
    unsafe {
        receiver.begin_preset?(receiver, name.as_ptr(), key).then_some(())?;
        receiver.add_plugin_id.inspect(|add| add(receiver, &plugin));
        receiver.set_flags.inspect(|set| set(receiver, flags));
        for (function, text) in texts.filter(|it| !it.1.is_empty()) {
            function.inspect(|function| function(receiver, c_string(text).as_ptr()));
        }
    }
    Some(())
}
