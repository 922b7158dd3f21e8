//! One configuration, and a different mailer under each set of profiles.

use std::sync::Arc;

use beanbed::prelude::*;

trait Mailer: Send + Sync {
    fn destination(&self) -> &'static str;
}

struct Smtp;

impl Mailer for Smtp {
    fn destination(&self) -> &'static str {
        "the mail server"
    }
}

struct Outbox;

impl Mailer for Outbox {
    fn destination(&self) -> &'static str {
        "a list in memory"
    }
}

#[configuration]
mod mail {
    use super::*;

    #[bean(name = "mailer")]
    #[profile("prod & !offline")]
    fn smtp() -> Arc<dyn Mailer> {
        Arc::new(Smtp)
    }

    // A list holds if any of its expressions does.
    #[bean(name = "mailer")]
    #[profile("!prod", "offline")]
    fn outbox() -> Arc<dyn Mailer> {
        Arc::new(Outbox)
    }
}

fn main() -> Result<(), beanbed::Error> {
    for profiles in [&["dev"][..], &["prod"], &["prod", "offline"]] {
        let runner = ContextRunner::new().configuration(mail);
        let context = runner.active_profiles(profiles).start()?;
        let destination = context.bean::<dyn Mailer>().destination();
        println!("under {profiles:?}, mail goes to {destination}");
    }
    Ok(())
}
