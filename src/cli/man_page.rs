//! Keeps `docs/bwbv.1` in step with the command line's grammar. `BLESS=1 cargo test` rewrites it.

use std::io::Write;

use clap::CommandFactory;
use clap_mangen::Man;

use super::arguments::Cli;

fn page() -> std::io::Result<String> {
    let mut whole = Cli::command().disable_help_subcommand(true);
    whole.build();
    let (man, mut top) = (Man::new(whole.clone()), Vec::new());
    man.render_title(&mut top)?;
    man.render_name_section(&mut top)?;
    man.render_synopsis_section(&mut top)?;
    let mut page = String::from_utf8_lossy(&top).into_owned();
    for command in whole.get_subcommands() {
        let (man, mut own) = (Man::new(command.clone()), Vec::new());
        man.render_description_section(&mut own)?;
        writeln!(own, ".PP\n.B {}", command.clone().render_usage())?;
        man.render_options_section(&mut own)?;
        let own = String::from_utf8_lossy(&own);
        let own = own.replace(".SH DESCRIPTION\n", "").replace(".SH OPTIONS\n", "");
        let after = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        page += &format!(
            ".SH \"BWBV {}\"\n{}.PP\n.nf\n{}\n.fi\n",
            command.get_name().to_uppercase(),
            own.replace(".SH ", ".SS "),
            after.replace('-', "\\-"),
        );
    }
    // Each section repeats the definition of the apostrophe.
    let is_definition = |line: &&str| line.contains(".ds Aq");
    let lines = page.lines().take(2).chain(page.lines().filter(|line| !is_definition(line)));
    Ok(lines.flat_map(|line| [line, "\n"]).collect())
}

#[test]
fn the_man_page_is_current() {
    let (path, page) = (concat!(env!("CARGO_MANIFEST_DIR"), "/docs/bwbv.1"), page().unwrap());
    if std::env::var_os("BLESS").is_some() {
        std::fs::write(path, &page).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap() == page, "BLESS=1 cargo test rewrites {path}");
}
