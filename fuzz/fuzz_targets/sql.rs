#![no_main]

#[path = "../../src/postgres/migration/sql/statements.rs"]
#[allow(dead_code, reason = "the harness uses more of it")]
mod statements;

use statements::{after_blanks, statements};

// Nothing but white space and comments is lost, and a statement cut out is still that statement.
libfuzzer_sys::fuzz_target!(|sql: &str| {
    let mut end = 0;
    for statement in statements(sql, 0) {
        let range = statement.range.clone();
        assert_eq!(after_blanks(sql, end), range.start);
        assert!(sql[range.clone()].starts_with(statement.text) && !statement.text.is_empty());
        let again = statements(&sql[..range.end], range.start).next().unwrap();
        assert_eq!(again.text, statement.text);
        _ = (statement.ends_transaction(), statement.psql_command());
        end = range.end;
    }
    assert_eq!(after_blanks(sql, end), sql.len());
});
