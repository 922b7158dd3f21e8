//! The output of `pg_dump`, and files as editors save them.

use beanbed::prelude::*;

#[enabled_if(beanbed::postgres::is_available)]
mod with_a_server {
    use std::fs;
    use std::path::{Path, PathBuf};
    use std::process::Command;

    use beanbed::postgres::Postgres;

    use crate::migrations::{after_log, folder_of, log, log_at, log_of, refusal};
    use crate::support::{Database, assert_has, failure, folder, on, programs};

    fn latin_1(text: &str) -> Vec<u8> {
        text.chars().map(|c| u8::try_from(c).unwrap()).collect()
    }

    fn written(folder: &Path, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        fs::write(folder.join(name), content).unwrap();
        folder.join(name)
    }

    #[test]
    fn a_dump_runs_or_names_the_flag_to_change() {
        let files = folder_of(&[("a.sql", "LOG Zoë;")]);
        let source = Database::open(&on(after_log(&files.path().join("a.sql"))));
        let pg_dump = programs(&source).join("pg_dump");
        let restoring = |flags: &[&str]| {
            let output = Command::new(&pg_dump)
                .args(flags)
                .arg(&source.url)
                .output()
                .unwrap();
            assert!(output.status.success(), "{output:?}");
            on(Postgres::new().sql(written(files.path(), &flags.concat(), output.stdout)))
        };
        let runs: [&[&str]; 3] = [
            &["-n", "public"],
            &["--clean", "--if-exists"],
            &["--inserts", "-E", "LATIN1"],
        ];
        for flags in runs {
            assert_eq!(
                Database::open(&restoring(flags)).ask("SELECT entry FROM log"),
                "Zoë"
            );
        }
        let refused: [(&[&str], &str); 4] = [
            (&["--clean"], "add `--if-exists`"),
            (&["--clean", "--create"], "without `--create`"),
            (&["-Fc"], r#".command(["pg_restore""#),
            (&["-Ft"], r#".command(["pg_restore""#),
        ];
        for (flags, hint) in refused {
            assert_has(&failure(&restoring(flags)), &[hint]);
        }
    }

    #[test]
    fn nothing_of_a_file_runs_if_it_connects_elsewhere() {
        let text = "CREATE DATABASE made_by_a_dump;\n\\connect made_by_a_dump";
        assert_has(
            &refusal(&[("a.sql", text)]),
            &["a.sql:2: \\connect is for psql"],
        );
        let database = Database::open(&on(Postgres::new()));
        assert_eq!(
            database.ask("SELECT 1 FROM pg_database WHERE datname = 'made_by_a_dump'"),
            ""
        );
    }

    #[test]
    fn what_is_meant_for_psql_or_a_newer_server_is_passed_over() {
        let text = "\\set ON_ERROR_STOP on\n\\echo 'start'\nSET transaction_timeout = 0;\nLOG a;";
        assert_eq!(log_of(&[("a.sql", text)]), "a");
        assert_has(
            &refusal(&[("a.sql", "\\set name 'x'")]),
            &[r#".command(["psql""#],
        );
    }

    #[test]
    fn any_line_end_ends_a_comment_and_a_row() {
        let text =
            "-- a\nLOG a;\nCOPY log (entry) FROM stdin;\nb\nc\n\\.\n\u{feff}LOG d; -- e\nLOG e;\n";
        let [cr, crlf] = ["\r", "\r\n"].map(|end| text.replace('\n', end));
        assert_eq!(
            log_of(&[("a.sql", &cr), ("b.sql", &crlf)]),
            "a,b,c,d,e,a,b,c,d,e"
        );
        assert_has(
            &refusal(&[("a.sql", "-- a\r\rSELECT nothing")]),
            &["a.sql:3: "],
        );
    }

    #[test]
    fn files_are_decoded_as_settings_files_are() {
        let (files, text) = (folder(&[]), log("Zoë"));
        let utf_16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
            Vec::from_iter(text.encode_utf16().flat_map(bytes))
        };
        let contents = [
            utf_16(&format!("\u{feff}{text}"), u16::to_le_bytes),
            utf_16(&text, u16::to_be_bytes),
            latin_1(&text),
            latin_1(&format!("SET client_encoding = 'LATIN1'; {text}")),
            format!("{text} SET NAMES 'LATIN2';").into(),
            format!("{text} SELECT set_config('client_encoding', 'LATIN1', false);").into(),
            text.into(),
        ];
        for (number, content) in contents.iter().enumerate() {
            written(files.path(), &format!("{number}_a.sql"), content);
        }
        assert_eq!(log_at(files.path()), ["Zoë"; 7].join(","));
    }

    #[test]
    fn what_cannot_be_decoded_is_refused() {
        let files = folder(&[]);
        let cases: [(&str, &[u8], &str); 3] = [
            (
                "czech.sql",
                b"SET client_encoding = 'LATIN2'; SELECT '\xe8'",
                ":1: beanbed cannot read LATIN2",
            ),
            (
                "mixed.sql",
                b"-- \xc3\xa9\n-- \xe9",
                ":2: the file mixes UTF-8",
            ),
            ("packed.sql", b"\x1f\x8b\x08\0", " is compressed"),
        ];
        for (name, content, message) in cases {
            let postgres = Postgres::new().sql(written(files.path(), name, content));
            assert_has(&failure(&on(postgres)), &[&format!("{name}{message}")]);
        }
    }

    /// In a process of its own, whose peak of memory no other test adds to.
    #[cfg(target_os = "linux")]
    #[beanbed::own_process]
    #[test]
    fn a_large_dump_takes_little_more_memory_than_its_size() {
        use std::io::Write;

        let peak = || {
            let status = fs::read_to_string("/proc/self/status").unwrap();
            let kilobytes = status
                .split_once("VmHWM:")
                .unwrap()
                .1
                .split_whitespace()
                .next();
            kilobytes.unwrap().parse::<usize>().unwrap() << 10
        };
        let (files, row, rows) = (folder(&[]), "x".repeat(4095) + "\n", 6000);
        let mut file = fs::File::create(files.path().join("dump.sql")).unwrap();
        writeln!(file, "\u{feff}COPY log (entry) FROM stdin;").unwrap();
        (0..rows).for_each(|_| file.write_all(row.as_bytes()).unwrap());
        assert_eq!(log_of(&[("a.sql", "LOG a;")]), "a");

        let before = peak();
        let database = Database::open(&on(after_log(files.path())));
        let (growth, size) = (peak() - before, row.len() * rows);
        assert!(growth < size * 5 / 4, "{growth} bytes for {size}");
        assert_eq!(database.ask("SELECT count(*) FROM log"), rows.to_string());
    }
}
