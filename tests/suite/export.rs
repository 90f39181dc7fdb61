//! Presets that travel with their large samples.

use crate::support::*;

/// Too large to embed.
fn large(hz: f64) -> Vec<u8> {
    Wav::new(tone(hz, RATE, 0.5), 48_000).tagged(chunk(b"JUNK", &vec![0; 33 << 20])).bytes()
}

#[test]
fn an_exported_folder_plays_wherever_it_is_moved_once_the_originals_are_gone() {
    let (here, there) = (Folder::new(), Folder::new());
    for (folder, name, hz) in [("one", "Тон.wav", 300.0), ("two", "тон.wav", 410.0)] {
        std::fs::create_dir(here.path(folder)).unwrap();
        here.write(&format!("{folder}/{name}"), large(hz));
    }
    here.write("small.wav", Wav::new(tone(700.0, RATE, 0.5), 48_000).bytes());
    let regions =
        ["one/Тон.wav key=60", "two/тон.wav key=62", "one/Тон.wav key=64", "small.wav key=65"];
    here.write("kit.sfz", regions.map(|region| format!("<region> sample={region}\n")).concat());
    let notes =
        song(&[(0.0, on(60)), (0.1, on(62)), (0.2, on(64)), (0.3, on(65)), (0.4, cc(123, 0))]);
    let heard = here.render(&notes, "--load b=kit.sfz --set a_on=off");
    here.run("preset export My+Kit --load b=kit.sfz --set a_on=off");
    std::fs::rename(here.path("My Kit"), there.path("Moved")).unwrap();
    drop(here);
    assert_eq!(std::fs::read_dir(there.path("Moved/Samples")).unwrap().count(), 2);
    assert!(peak(&heard.left) > 0.01);
    assert_eq!(there.render(&notes, "--preset Moved/My+Kit.sequency"), heard);
    // What is saved from it finds the samples from any other folder.
    there.run("preset save copy.sequency --preset Moved/My+Kit.sequency");
    assert_eq!(there.render(&notes, "--preset copy.sequency"), heard);
}

#[test]
fn nothing_is_replaced_and_nothing_half_made_is_left() {
    let folder = Folder::new();
    folder.write("large.wav", large(300.0));
    folder.run("preset save p.sequency --set a_engine=sample --load a=large.wav");
    folder.refuses("preset export large.wav --preset p.sequency", &["large.wav", "already exists"]);
    folder.refuses("preset export no/where --preset p.sequency", &["does not exist"]);
    folder.write("large.wav", large(301.0));
    folder.refuses("preset export Out --preset p.sequency", &["large.wav", "changed"]);
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 2);
}
