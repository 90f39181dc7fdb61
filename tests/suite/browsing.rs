//! The presets as a CLAP host's browser finds and loads them.

use std::ffi::{CStr, CString};

use clack_extensions::preset_discovery::prelude::*;
use clack_host::prelude::*;
use sequency::Sound;

use crate::support::clap::{Host, built, document_of, preset_text, state_of};
use crate::support::*;

fn text(text: &CStr) -> String {
    text.to_str().unwrap().into()
}

#[derive(Default)]
struct Index {
    extensions: Vec<String>,
    /// `None` is the plugin itself.
    locations: Vec<(Option<String>, Flags)>,
}

impl IndexerImpl for Index {
    fn declare_filetype(&mut self, kind: FileType) -> Result<(), HostError> {
        self.extensions.extend(kind.file_extension.map(text));
        Ok(())
    }

    fn declare_location(&mut self, info: LocationInfo) -> Result<(), HostError> {
        let path =
            if let Location::File { path } = info.location { Some(text(path)) } else { None };
        self.locations.push((path, info.flags));
        Ok(())
    }

    fn declare_soundpack(&mut self, _: Soundpack) -> Result<(), HostError> {
        Ok(())
    }
}

#[derive(Debug, Default)]
struct Found {
    name: String,
    key: Option<CString>,
    flags: Flags,
    /// The plugin's id, the author, the description and the features, as they were told.
    texts: Vec<String>,
}

#[derive(Default)]
struct Shelf(Vec<Found>);

impl Shelf {
    fn note(&mut self, said: &CStr) {
        self.0.last_mut().unwrap().texts.push(text(said));
    }
}

impl MetadataReceiverImpl for Shelf {
    fn begin_preset(&mut self, name: Option<&CStr>, key: Option<&CStr>) -> Result<(), HostError> {
        self.0.push(Found {
            name: text(name.unwrap()),
            key: key.map(CString::from),
            ..Found::default()
        });
        Ok(())
    }

    fn add_plugin_id(&mut self, plugin: UniversalPluginId) {
        self.note(plugin.id);
    }

    fn set_flags(&mut self, flags: Flags) {
        self.0.last_mut().unwrap().flags = flags;
    }

    fn add_creator(&mut self, creator: &CStr) {
        self.note(creator);
    }

    fn set_description(&mut self, description: &CStr) {
        self.note(description);
    }

    fn add_feature(&mut self, feature: &CStr) {
        self.note(feature);
    }

    fn on_error(&mut self, _: i32, _: Option<&CStr>) {}
    fn set_soundpack_id(&mut self, _: &CStr) {}
    fn set_timestamps(&mut self, _: Option<Timestamp>, _: Option<Timestamp>) {}
    fn add_extra_info(&mut self, _: &CStr, _: &CStr) {}
}

fn provider() -> Provider<Index> {
    let (entry, info) = (built(), HostInfo::new("Tests", "Sequency", "", "1").unwrap());
    let factory: PresetDiscoveryFactory = entry.get_factory().unwrap();
    let id = factory.get_provider_descriptor(0).unwrap().id().unwrap();
    Provider::instantiate(Index::default(), &entry, id, &info).unwrap()
}

fn found_at(location: Location) -> Vec<Found> {
    let mut shelf = Shelf::default();
    provider().get_metadata(location, &mut shelf);
    shelf.0
}

/// Returns whether the plugin has taken it.
fn load(host: &mut Host, location: Location, key: Option<&CStr>) -> bool {
    let handle = host.instance.plugin_handle();
    let loader: PluginPresetLoad = handle.get_extension().unwrap();
    loader.load_from_location(&handle, location, key).is_ok()
}

#[test]
fn every_factory_preset_is_found_with_its_tags_and_loads() {
    in_a_home(|_| {
        let (found, mut host) = (found_at(Location::Plugin), Host::new(&built(), RATE));
        assert!(found.iter().map(|it| &it.name).eq(Folder::new().run("presets").lines()));
        let acid = found.iter().find(|it| it.name == "Ladder Acid").unwrap();
        let description = "A squelching saw that slides between overlapping notes.";
        assert_eq!(
            acid.texts,
            [
                "org.sequency.sequency",
                "Sequency",
                description,
                "bass",
                "acid",
                "resonant",
                "analogue"
            ]
        );
        assert_eq!(acid.flags, Flags::IS_FACTORY_CONTENT);
        for preset in found.iter().chain([acid]) {
            assert!(load(&mut host, Location::Plugin, preset.key.as_deref()));
            assert_eq!(document_of(&host.save())["name"], preset.name);
        }
        assert_eq!(
            host.play(&[(0.0, on(40))], 0.3, 512),
            hold(&Sound::preset("Ladder Acid").unwrap(), 40, 0.3)
        );
    });
}

#[test]
fn the_users_presets_are_found_and_load_but_leave_the_set_up_and_the_locks() {
    in_a_home(|home| {
        let (provider, folder) = (provider(), home.join("Presets"));
        let own = (Some(folder.to_str().unwrap().into()), Flags::IS_USER_CONTENT);
        assert_eq!(provider.indexer().locations, [(None, Flags::IS_FACTORY_CONTENT), own]);
        assert_eq!(provider.indexer().extensions, ["sequency"]);
        let file = folder.join("ベース 1.sequency");
        sound("tags=Dark,x\0y transpose=3 filter_on=on").save(&file).unwrap();
        let path = CString::new(file.to_str().unwrap()).unwrap();
        let (location, mut host) = (Location::File { path: &path }, Host::new(&built(), RATE));
        let [found] = &found_at(location)[..] else { panic!("a file is one preset") };
        assert_eq!(
            (&*found.name, &found.texts[1..]),
            ("ベース 1", &["dark".into(), "x y".into()][..])
        );

        let project =
            preset_text(&sound("mpe=on gain=-9")).replacen('{', r#"{"locks": ["Filter 1"],"#, 1);
        assert!(host.load(&state_of(&project)) && load(&mut host, location, None));
        assert_eq!(
            document_of(&host.save())["params"],
            serde_json::json!({ "mpe": true, "transpose": 3 })
        );
        host.instance.call_on_main_thread_callback();
        assert!(host.instance.access_handler(|project| project.is_dirty.get()));
    });
}

#[test]
fn what_cannot_be_loaded_changes_nothing_and_the_host_hears_why() {
    let (folder, mut host) = (Folder::new(), Host::new(&built(), RATE));
    let path = folder.write("new.sequency", r#"{ "format_version": 99 }"#);
    let (path, before) = (CString::new(path.to_str().unwrap()).unwrap(), host.save());
    for (location, key, cause) in [
        (Location::File { path: &path }, None, "newer version"),
        (Location::Plugin, Some(c"Nothing"), "no factory preset `Nothing`"),
        (Location::Plugin, None, "no factory preset"),
    ] {
        assert!(!load(&mut host, location, key) && host.save() == before);
        assert!(
            host.instance.access_handler(|project| project.preset_error.take()).contains(cause)
        );
    }
}
