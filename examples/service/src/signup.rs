//! Joining the club.

use std::sync::Arc;
use std::{fmt, io};

use serde::Deserialize;

use crate::mail::{Mail, Mailer};
use crate::store::Members;

/// The rules for joining.
#[derive(Deserialize)]
pub struct SignupSettings {
    /// What links in mails start with.
    pub base_url: String,
    /// The most members there may be.
    pub capacity: Option<u32>,
}

/// Takes in new members.
pub struct Signup {
    members: Members,
    mailer: Arc<dyn Mailer>,
    settings: SignupSettings,
}

impl Signup {
    /// Puts the parts together.
    pub fn new(members: Members, mailer: Arc<dyn Mailer>, settings: SignupSettings) -> Self {
        Self {
            members,
            mailer,
            settings,
        }
    }

    /// Adds a member and mails them a link to confirm with. If the mail fails they are taken out
    /// again, so that they can try once more.
    pub async fn join(&self, email: &str) -> Result<(), Error> {
        if !is_address(email) {
            return Err(Error::BadAddress);
        }
        let token = self.members.add(email, self.settings.capacity).await?;
        let token = token.ok_or(Error::Full)?;
        let mail = Mail {
            to: email.to_owned(),
            subject: "Welcome to the club".to_owned(),
            body: format!("Please confirm: {}/confirm/{token}", self.settings.base_url),
        };
        if let Err(error) = mail.send_with(&self.mailer).await {
            self.members.remove(email).await?;
            return Err(Error::Mail(error));
        }
        Ok(())
    }
}

/// Strict, since the address goes into SMTP commands as it is.
fn is_address(email: &str) -> bool {
    let allowed = |c: char| c.is_ascii_alphanumeric() || ".-_+".contains(c);
    let is_part = |part: &str| !part.is_empty() && part.chars().all(allowed);
    let parts = email.split_once('@');
    parts.is_some_and(|(name, host)| is_part(name) && is_part(host))
}

/// Why a request was not carried out.
#[derive(Debug)]
pub enum Error {
    /// The text is no mail address.
    BadAddress,
    /// The address has joined before.
    AlreadyMember,
    /// The club is at its capacity.
    Full,
    /// The mailer failed.
    Mail(io::Error),
    /// The database failed.
    Database(sqlx::Error),
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        match error.as_database_error() {
            Some(cause) if cause.is_unique_violation() => Self::AlreadyMember,
            _ => Self::Database(error),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::BadAddress => "that is not a mail address",
            Self::AlreadyMember => "that address has joined already",
            Self::Full => "the club is full",
            Self::Mail(_) => "the mail could not be sent",
            Self::Database(_) => "the database failed",
        })
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Mail(cause) => Some(cause),
            Self::Database(cause) => Some(cause),
            _ => None,
        }
    }
}
