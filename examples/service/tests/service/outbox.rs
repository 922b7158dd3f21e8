//! A fake to put in the mailer's place.

use std::io;
use std::sync::Mutex;

use beanbed::prelude::*;
use club::mail::{Mail, Mailer};

/// For `#[test_beans]`. The outbox replaces whichever mailer the profiles chose.
#[configuration]
pub(crate) mod fake_mail {
    use super::*;

    #[bean(provides(dyn Mailer))]
    fn outbox() -> Outbox {
        Outbox::default()
    }
}

/// A mailer that keeps what it is given.
#[derive(Default)]
pub(crate) struct Outbox(Mutex<Vec<Mail>>);

impl Outbox {
    pub(crate) fn recipients(&self) -> Vec<String> {
        let mails = self.0.lock().unwrap();
        mails.iter().map(|mail| mail.to.clone()).collect()
    }

    /// The link that ends the first mail to this address.
    pub(crate) fn link_for(&self, email: &str) -> String {
        let mails = self.0.lock().unwrap();
        let mail = mails.iter().find(|mail| mail.to == email);
        let body = &mail.expect("a mail to this address").body;
        body.rsplit(' ').next().unwrap().to_owned()
    }
}

impl Mailer for Outbox {
    fn send(&self, mail: &Mail) -> io::Result<()> {
        self.0.lock().unwrap().push(mail.clone());
        Ok(())
    }
}
