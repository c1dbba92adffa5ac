//! The models of the C library against glibc itself.

use bwbv_frontend::libc::{SOURCES, file_of};
use itertools::Itertools;

use crate::sandbox::Sandbox;

#[test]
fn the_models_agree_with_glibc() {
    let models = SOURCES.map(|(_, text)| text).concat();
    let words = models.split(|c: char| !c.is_alphanumeric() && c != '_').unique();
    let renamed = words.filter(|word| file_of(word).is_some());
    let renamed = renamed.map(|name| format!("#define {name} model_{name}\n")).join("");
    let sandbox =
        Sandbox::with(&[("models.c", &*(renamed + &models)), ("main.c", include_str!("libc.c"))]);
    for sign in ["signed", "unsigned"] {
        sandbox
            .run(&format!("gcc -fno-builtin -f{sign}-char models.c main.c -o compare"))
            .gives(0, "");
        sandbox
            .run(&crate::sandbox::quoted(&sandbox.path("compare").to_string_lossy()))
            .gives(0, "all agree");
    }
}
