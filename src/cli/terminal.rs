//! Standard output and error. Colour and progress appear on a terminal only.

use std::fmt::Display;
use std::io::{ErrorKind, Write};

use anstyle::{AnsiColor, Style};
use bwbv::Error;

use super::Result;

pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();
pub const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();

fn write(mut stream: impl Write, text: &str) -> Result<()> {
    match stream.write_all(text.as_bytes()).and_then(|()| stream.flush()) {
        // A reader such as `head` has seen enough.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::Input(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Prints text whose styles are dropped unless they are wanted.
pub fn print(text: &str) -> Result<()> {
    write(anstream::stdout().lock(), text)
}

pub fn print_verbatim(text: &str) -> Result<()> {
    write(std::io::stdout().lock(), text)
}

/// The user's text, without the characters that a terminal would obey.
pub fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

pub fn lines(text: &str) -> String {
    text.lines().map(|line| one_line(line) + "\n").collect()
}

pub fn complain(label: &str, message: &dyn Display) {
    let style = if label == "error" { BAD } else { DOUBTFUL };
    // There is nowhere left to report a failure.
    _ = write(
        anstream::stderr().lock(),
        &format!("{style}{label}{style:#}: {}", lines(&message.to_string())),
    );
}

/// A progress line on standard error, which is hidden unless that is a terminal.
pub fn progress(length: Option<u64>, template: &str) -> indicatif::ProgressBar {
    let bar =
        indicatif::ProgressBar::with_draw_target(length, indicatif::ProgressDrawTarget::stderr());
    if let (false, Ok(style)) = (bar.is_hidden(), indicatif::ProgressStyle::with_template(template))
    {
        bar.set_style(style);
        bar.enable_steady_tick(std::time::Duration::from_millis(200));
    }
    bar
}
