//! What tests add to the real application: a free port, a database of their own and a client.

use std::io;
use std::net::TcpListener;

use beanbed::prelude::*;
use tempfile::TempDir;

use crate::client::Client;
use crate::postgres::database_per_test;

/// For `#[context_from]`.
pub(crate) fn club_under_test() -> ContextRunner {
    ContextRunner::from(club::application())
        .configuration(test_resources)
        .property("server.address", "127.0.0.1:0")
        .pass_env("TEST_POSTGRES_URL")
}

#[configuration(import(sqlite_file, postgres_copy))]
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

#[configuration(import(database_per_test))]
#[profile("postgres")]
mod postgres_copy {}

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
        #[enabled_if(crate::postgres::postgres_is_installed)]
        mod on_postgres {
            use super::*;
            $($tests)*
        }
    };
}

pub(crate) use on_both_stores;
