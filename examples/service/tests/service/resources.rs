//! What tests add to the real application: a free port, a database of their own and a client.

use std::io;
use std::net::TcpListener;

use beanbed::postgres::Postgres;
use beanbed::prelude::*;
use tempfile::TempDir;

use crate::client::Client;

/// For `#[context_from]`.
pub(crate) fn club_under_test() -> ContextRunner {
    ContextRunner::from(club::application())
        .configuration(test_resources)
        .property("server.address", "127.0.0.1:0")
        .configuration(postgres_database)
        .property("database.url", "${postgres.url}")
}

/// The service migrates when it starts, and keeps a record of that. So its own code migrates the
/// template, and each test's start finds nothing left to do.
fn postgres_database() -> Configuration {
    let postgres = Postgres::new().migrate_async(club::store::postgres::open);
    Configuration::from(postgres).annotate(Profile::new(["postgres"]))
}

#[configuration(import(sqlite_file))]
mod test_resources {
    use super::*;

    /// So that the links in mails lead to this test's server.
    #[dynamic_property("signup.base_url")]
    fn base_url(listener: &TcpListener) -> io::Result<String> {
        Ok(format!("http://{}", listener.local_addr()?))
    }

    #[bean]
    fn client(#[value("${signup.base_url}")] base_url: String) -> Client {
        Client { base_url }
    }
}

#[configuration]
#[profile("!postgres")]
mod sqlite_file {
    use super::*;

    #[bean]
    fn folder() -> io::Result<TempDir> {
        TempDir::new()
    }

    /// Outranks the path in the config folder, so no test can open the real database.
    #[dynamic_property("database.path")]
    fn path(folder: &TempDir) -> String {
        folder.path().join("club.db").display().to_string()
    }
}

/// Makes a module of these tests for each store.
macro_rules! on_both_stores {
    ($($tests:item)*) => {
        #[context_from(crate::resources::club_under_test)]
        mod on_sqlite {
            use super::*;
            $($tests)*
        }

        #[context_from(crate::resources::club_under_test)]
        #[active_profiles("postgres")]
        #[enabled_if(beanbed::postgres::is_available)]
        mod on_postgres {
            use super::*;
            $($tests)*
        }
    };
}

pub(crate) use on_both_stores;
