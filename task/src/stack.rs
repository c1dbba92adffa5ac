//! Threads with room for recursion over the deepest syntax and terms that the limits allow.

use std::any::Any;
use std::ops::Deref;
use std::thread::Builder;

use crate::error::{Error, Result};

/// Only the pages that are used take memory.
const BYTES: usize = 1 << 30;

pub fn builder() -> Builder {
    Builder::new().stack_size(BYTES)
}

fn no_thread(error: std::io::Error) -> Error {
    Error::Memory(format!("cannot start a thread: {error}"))
}

pub fn from_panic(payload: Box<dyn Any + Send>) -> Error {
    let message = payload
        .downcast_ref::<String>()
        .map(String::as_str)
        .or(payload.downcast_ref::<&str>().copied());
    Error::Internal(message.unwrap_or("a thread panicked").into())
}

/// Starts `work`, and does not wait for it.
pub fn spawn(work: impl FnOnce() + Send + 'static) -> Result<()> {
    builder().spawn(work).map(drop).map_err(no_thread)
}

pub fn run<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    run_beside(|| (), work)
}

/// As [`run`], and this thread does `meanwhile` before it waits.
pub fn run_beside<T: Send>(
    meanwhile: impl FnOnce(),
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    std::thread::scope(|scope| {
        let thread = builder().spawn_scoped(scope, work).map_err(no_thread)?;
        meanwhile();
        thread.join().map_err(from_panic)?
    })
}

/// A value whose destructor recurses too deeply for the caller's stack.
pub struct Deep<T: Send + 'static>(Option<T>);

impl<T: Send> Deep<T> {
    pub fn new(value: T) -> Self {
        Self(Some(value))
    }
}

impl<T: Send> Deref for Deep<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_ref().expect("only the destructor takes the value")
    }
}

impl<T: Send> Drop for Deep<T> {
    fn drop(&mut self) {
        let value = self.0.take();
        // Without a thread, the value is dropped here.
        _ = spawn(move || drop(value));
    }
}
