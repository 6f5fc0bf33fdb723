//! Why a command did not succeed, and the exit status that says so.

use std::io;

use super::output;

/// What every command returns.
pub type Done = Result<(), Failure>;

#[derive(Debug)]
pub enum Failure {
    /// Status 1, and the reason has been shown already.
    Reported,
    /// Status 1.
    Error(String),
    /// Status 2: the command line asks for something that cannot be done.
    Usage(String),
    /// Status 2, and the reason has been shown already.
    ReportedUsage,
    /// Status 3, and the limit has been named already.
    Limit,
    /// Death by Ctrl-C, which a shell shows as status 130.
    Interrupted,
    /// Nobody reads standard output any more, which is no error.
    ClosedPipe,
    /// The program has called `io.exit`.
    Exited(u8),
}

impl Failure {
    /// Shows the reason, if that is still to do, and returns the exit status.
    pub fn report(self) -> u8 {
        if let Failure::Error(message) | Failure::Usage(message) = &self {
            output::error(message);
        }
        match self {
            Failure::ClosedPipe => 0,
            Failure::Exited(status) => status,
            Failure::Reported | Failure::Error(_) => 1,
            Failure::Usage(_) | Failure::ReportedUsage => 2,
            Failure::Limit => 3,
            Failure::Interrupted => 130,
        }
    }
}

/// For errors in writing to standard output.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::Error(format!("cannot write the output: {error}")),
        }
    }
}
