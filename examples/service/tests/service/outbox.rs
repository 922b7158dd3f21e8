//! A fake to put in the mailer's place.

use std::io;
use std::sync::{Condvar, Mutex};
use std::time::Duration;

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
pub(crate) struct Outbox {
    mails: Mutex<Vec<Mail>>,
    arrived: Condvar,
}

impl Outbox {
    pub(crate) fn recipients(&self) -> Vec<String> {
        let mails = self.mails.lock().unwrap();
        mails.iter().map(|mail| mail.to.clone()).collect()
    }

    /// Returns as soon as a worker has sent such a mail. The limit only ends a test that has failed.
    pub(crate) fn wait_for(&self, subject: &str) -> Mail {
        let find = |mails: &[Mail]| mails.iter().find(|mail| mail.subject == subject).cloned();
        let (mails, limit) = (self.mails.lock().unwrap(), Duration::from_secs(60));
        let waited = (self.arrived).wait_timeout_while(mails, limit, |it| find(it).is_none());
        find(&waited.unwrap().0).expect("a mail with this subject")
    }

    /// The link that ends the first mail to this address.
    pub(crate) fn link_for(&self, email: &str) -> String {
        let mails = self.mails.lock().unwrap();
        let mail = mails.iter().find(|mail| mail.to == email);
        let body = &mail.expect("a mail to this address").body;
        body.rsplit(' ').next().unwrap().to_owned()
    }
}

impl Mailer for Outbox {
    fn send(&self, mail: &Mail) -> io::Result<()> {
        self.mails.lock().unwrap().push(mail.clone());
        self.arrived.notify_all();
        Ok(())
    }
}
