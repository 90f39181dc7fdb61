//! macOS ends a program that opens a camera without having said why it might.

use std::path::Path;

/// Whether `program` lies in an application whose `Info.plist` gives that reason. The key is plain
/// text in both the XML and the binary form.
pub fn is_declared_by(program: &Path) -> bool {
    const KEY: &[u8] = b"NSCameraUsageDescription";
    let folder = program.parent().filter(|folder| folder.ends_with("Contents/MacOS"));
    let list = folder.and_then(|folder| std::fs::read(folder.with_file_name("Info.plist")).ok());
    list.is_some_and(|list| list.windows(KEY.len()).any(|bytes| bytes == KEY))
}

#[cfg(test)]
#[test]
fn only_an_application_that_gives_a_reason_may_open_the_camera() {
    let root = tempfile::tempdir().unwrap();
    let contents = root.path().join("Host.app/Contents");
    let program = contents.join("MacOS/Host");
    std::fs::create_dir_all(&contents).unwrap();
    assert!(!is_declared_by(&program));
    for (key, expected) in
        [("NSMicrophoneUsageDescription", false), ("NSCameraUsageDescription", true)]
    {
        let list = format!("<plist><dict><key>{key}</key><string>Why</string></dict></plist>");
        std::fs::write(contents.join("Info.plist"), list).unwrap();
        assert_eq!(is_declared_by(&program), expected);
    }
    assert!(!is_declared_by(&contents.join("Helpers/Scanner")));
}
