//! Why a call has no result.

use bwbv_frontend::Position;

/// Why a call has no result. Each variant holds a message for the user.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is wrong. The message has the file, line and column, where there are some.
    #[error("{0}")]
    Input(String),
    /// The input is C that is not modelled. `prove` answers UNKNOWN instead.
    #[error("{0}")]
    Unsupported(String),
    /// A task file or property file asks only for properties that bwbv does not check.
    #[error("{0}")]
    OtherProperty(String),
    /// The time ran out. `prove` answers UNKNOWN instead.
    #[error("{0}")]
    Timeout(String),
    /// The memory ran out. `prove` answers UNKNOWN instead.
    #[error("{0}")]
    Memory(String),
    /// The checker does not accept the certificate.
    #[error("{0}")]
    Rejected(String),
    /// The outcome has no evidence of the kind that was asked for.
    #[error("{0}")]
    NoEvidence(String),
    /// A bug in bwbv. `prove` answers UNKNOWN instead.
    #[error("internal error: {0}")]
    Internal(String),
}

impl Error {
    pub(crate) fn at(message: impl Into<String>, position: Position) -> Self {
        Self::Input(bwbv_frontend::Error::invalid(message, Some(position)).to_string())
    }

    #[doc(hidden)]
    pub fn from_frontend(error: bwbv_frontend::Error) -> Self {
        let variant = match error {
            bwbv_frontend::Error::Invalid(_) => Self::Input,
            bwbv_frontend::Error::Unsupported(_) => Self::Unsupported,
            bwbv_frontend::Error::Timeout => Self::Timeout,
            bwbv_frontend::Error::OutOfMemory => Self::Memory,
        };
        variant(error.to_string())
    }
}

pub type Result<T> = std::result::Result<T, Error>;
