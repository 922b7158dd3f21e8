//! How text sorts.

use beanbed::postgres::Postgres;
use beanbed::prelude::*;
use rstest::rstest;

use crate::support::{Database, Way, assert_has, failure, on};

const SORTED: &str = "SELECT unnest(ARRAY['de la Cruz', 'Dean', 'Z', 'ä', 'b']) ORDER BY 1";

/// Whether a database of this server can sort by ICU's rules.
pub(crate) fn has_icu(database: &Database) -> bool {
    let question = "SELECT current_setting('server_version_num')::int >= 150000
                    AND EXISTS (SELECT FROM pg_collation WHERE collname = 'en-x-icu')";
    database.ask(question) == "t"
}

pub(crate) fn can_sort_as_usual(database: &Database) -> bool {
    has_icu(database) || database.ask("SELECT 1 FROM pg_collation WHERE collname = 'en_US'") == "1"
}

#[enabled_if(beanbed::postgres::is_available)]
mod with_a_server {
    use super::*;

    #[test]
    fn spaces_count_last_as_on_a_usual_server() {
        let database = Database::open(&on(Postgres::new()));
        let expected = if can_sort_as_usual(&database) {
            "ä,b,Dean,de la Cruz,Z"
        } else {
            "Dean,Z,b,de la Cruz,ä"
        };
        assert_eq!(database.ask(SORTED), expected);
    }

    #[rstest]
    fn a_database_may_have_its_own(#[values(Way::Restored, Way::Plain, Way::Outside)] way: Way) {
        let by_bytes = Database::open(&way.on(|it| it.locale("C")));
        assert_eq!(by_bytes.ask(SORTED), "Dean,Z,b,de la Cruz,ä");
        assert_eq!(
            by_bytes.ask("SELECT upper('ä'); SHOW server_encoding"),
            "ä,UTF8"
        );
        if has_icu(&by_bytes) {
            let swedish = Database::open(&way.on(|it| it.locale("sv-SE")));
            assert_eq!(swedish.ask(SORTED), "b,de la Cruz,Dean,Z,ä");
        }
    }

    #[test]
    fn an_unknown_one_is_named() {
        let of = |locale| failure(&on(Postgres::new().locale(locale)));
        assert_has(
            &of("xx-YY"),
            &["cannot use the locale \"xx-YY\"", "hint: `locale -a`"],
        );
        assert_has(
            &of("it's"),
            &["cannot use the locale \"it's\"", "hint: `locale -a`"],
        );
        assert_has(&of(""), &["the locale is empty"]);
    }
}
