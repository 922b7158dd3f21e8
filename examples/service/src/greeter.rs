//! A worker that greets members once they have confirmed, so that no request waits for the mail.

use std::pin::pin;
use std::sync::Arc;

use tokio::sync::Notify;

use crate::mail::{Mail, Mailer};
use crate::store::Members;

/// Greets each confirmed member once. The database knows who is due, so a restart loses nobody.
pub struct Greeter {
    members: Members,
    mailer: Arc<dyn Mailer>,
    has_work: Notify,
}

impl Greeter {
    /// It does nothing until it is [run](Self::run).
    pub fn new(members: Members, mailer: Arc<dyn Mailer>) -> Self {
        Self {
            members,
            mailer,
            has_work: Notify::new(),
        }
    }

    /// Says that someone has confirmed.
    pub fn wake(&self) {
        self.has_work.notify_one();
    }

    /// Works until `stop`, and finishes the round under way.
    pub async fn run(&self, stop: impl Future<Output = ()>) -> sqlx::Result<()> {
        let mut stop = pin!(stop);
        loop {
            for email in self.members.ungreeted().await? {
                self.greet(email).await?;
            }
            tokio::select! {
                () = self.has_work.notified() => {}
                () = &mut stop => return Ok(()),
            }
        }
    }

    /// A mail that fails is tried again in the next round.
    async fn greet(&self, email: String) -> sqlx::Result<()> {
        let mail = Mail {
            to: email.clone(),
            subject: "You are in".to_owned(),
            body: "See you at the next meeting.".to_owned(),
        };
        match mail.send_with(&self.mailer).await {
            Ok(()) => self.members.mark_greeted(&email).await?,
            Err(error) => eprintln!("cannot greet {email}: {error}"),
        }
        Ok(())
    }
}
