//! Keeps the plugin mapped after a host unloads it. The standard library leaves a destructor with
//! each thread that has called in, and that thread would crash as it ends.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
}
