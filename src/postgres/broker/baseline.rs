//! What a fresh copy of a template holds, and how a used copy is brought back to that.
//!
//! A copy counts as clean only if it is *seen* to equal the template. The server's counters of
//! writes can condemn it but never clear it, since they come late, and a test can reset them or turn
//! them off.
//!
//! | Part | Seen by | If it differs |
//! |---|---|---|
//! | each catalog, whatever it is for | its size, and the transaction that wrote each row | dropped |
//! | an empty table | its size, which even a write that was rolled back changes | emptied |
//! | a table with a few rows | each row and its position | refilled |
//! | any other table | as a catalog | dropped |
//! | a sequence | nothing: it is always set | |
//! | what the planner goes by | sizes and estimates, after the cleaning | dropped |
//!
//! Cleaning writes to no catalog, so it can use neither `TRUNCATE` nor `REINDEX`. They would move
//! rows of `pg_class`, and with them the order in which a query lists the tables.

use beanbed_core::BoxError;

use super::admin::{Admin, NEUTRAL};
use crate::postgres::session::{Session, literal};

/// Ordinary triggers, rules and foreign keys are off, and values print in a way that loses nothing.
/// A commit waits for its log, or `VACUUM` could not mark the pages as visible to all.
const CLEANING: &str = "-c session_replication_role=replica -c role=none -c row_security=off \
    -c synchronous_commit=local -c synchronize_seqscans=off -c max_parallel_workers_per_gather=0 \
    -c jit=off -c extra_float_digits=3 -c DateStyle=ISO -c IntervalStyle=postgres -c TimeZone=UTC \
    -c array_nulls=on -c vacuum_cost_delay=0 -c default_transaction_isolation=read\\ committed";

/// Objects below this number came with the server.
const FIRST_USER_OID: u32 = 16384;

/// The indexes of a larger table do not come back to their size when it is refilled.
const MOST_REFILLED_BYTES: u64 = 64 << 10;

/// Reading more rows than this after each test would take longer than copying them.
const MOST_READ_BYTES: u64 = 16 << 20;

/// Unlike `pg_relation_size`, it spares the server from loading the table's definition.
const FILE_SIZE: &str = "(pg_stat_file(pg_relation_filepath(oid))).size";

/// Code that runs at login, and storage that does not work as the heap does.
const IS_OPAQUE: &str = "
    SELECT EXISTS (SELECT FROM pg_event_trigger WHERE evtevent = 'login')
        OR EXISTS (SELECT FROM pg_class c JOIN pg_am a ON a.oid = relam
                   WHERE amtype = 't' AND amname <> 'heap')";

/// The planner reads the size of a whole B-tree from its file, and one that has had rows keeps an
/// empty root page, which changes no plan.
const ESTIMATES: &str = "
    SELECT hash_array_extended(ARRAY(
        SELECT CASE relam WHEN 403 THEN ARRAY[greatest(relpages, 2), 0, 0]::float8[]
                          ELSE ARRAY[relpages, reltuples, relallvisible]::float8[] END
        FROM pg_class), 0)";

pub(super) struct Baseline {
    tables: Vec<Table>,
    /// Of all that cannot be repaired.
    fixed: Probe,
    /// A change that was rolled back leaves dead rows, of which only the counters know.
    has_counted_catalog_writes: String,
    /// Lists the positions in `tables` of those that have been written to.
    find_written: String,
    set_sequences: String,
    estimates: String,
    /// The sizes of the indexes that are no whole B-trees, as in [`Table::sizes`].
    other_indexes: String,
}

/// A query, and its answer in the template.
struct Probe {
    query: String,
    answer: String,
}

struct Table {
    name: String,
    /// `None` if a change cannot be undone: code would run, or the table is large.
    repair: Option<Repair>,
    has_rows: bool,
    /// For its files and those of its indexes: `(oid, least size, greatest size),`.
    sizes: String,
}

enum Repair {
    Empty,
    /// With this statement, once it is empty.
    Refill(String),
}

impl Baseline {
    /// Vacuums the template as its copies will be, and records the result.
    pub(super) fn take(admin: &Admin, template: &str) -> Result<Self, BoxError> {
        if !admin.is_superuser {
            return Err("only a superuser can read all catalogs".into());
        }
        if admin.version < 15 {
            return Err("the server shows old counts for a while after their reset".into());
        }
        let session = connect(admin, template)?;
        if session.is_true(IS_OPAQUE)? {
            return Err("not all changes can be seen".into());
        }
        let is_large = format!(
            "SELECT sum(pg_relation_size(oid)) > {MOST_READ_BYTES} FROM pg_class
             WHERE oid >= {FIRST_USER_OID} AND relkind IN ('r', 'm')"
        );
        if session.is_true(&is_large)? {
            return Err("a copy is quicker".into());
        }
        compact(admin, &session)?;

        let (mut tables, mut written, mut files) = (Vec::new(), Vec::new(), Vec::new());
        let catalogs = session.rows(&format!(
            "SELECT oid, oid::regclass, pg_relation_size(oid) FROM pg_class
             WHERE oid < {FIRST_USER_OID} AND relkind = 'r' AND NOT relisshared"
        ))?;
        let filled = catalogs.iter().filter(|[_, _, size]| size != "0");
        let mut fixed: Vec<_> = filled.map(|[_, name, _]| name.clone()).collect();
        for (position, row) in session.rows(&describe_tables())?.into_iter().enumerate() {
            let [
                name,
                oid,
                toast,
                size,
                is_passive,
                is_simple,
                columns,
                sizes,
            ] = row;
            let size: u64 = size.parse()?;
            let is_refillable =
                size <= MOST_REFILLED_BYTES && is_passive == "t" && is_simple == "t";
            let repair = if size == 0 {
                let own = [oid, toast].into_iter().filter(|oid| oid != "0");
                files.extend(own.map(|oid| format!("({position}, {oid})")));
                (is_passive == "t").then_some(Repair::Empty)
            } else if is_refillable {
                let Probe { query, answer } = Probe::take(&session, contents(&name))?;
                written.push(format!("SELECT {position} WHERE ({query}) <> '{answer}'"));
                Some(Repair::Refill(refill(&session, &name, &columns)?))
            } else {
                fixed.push(name.clone());
                None
            };
            let has_rows = size > 0;
            tables.push(Table {
                name,
                repair,
                has_rows,
                sizes,
            });
        }
        if !files.is_empty() {
            written.push(format!(
                "SELECT DISTINCT n FROM (VALUES {}) file (n, oid) WHERE {FILE_SIZE} > 0",
                files.join(",")
            ));
        }
        let catalogs: Vec<_> = catalogs.iter().map(|[oid, ..]| oid.as_str()).collect();
        let catalogs = format!("unnest('{{{}}}'::oid[]) oid", catalogs.join(","));
        let set_sequences = set_sequences(&session)?;
        session.execute(&set_sequences)?;
        Ok(Self {
            tables,
            fixed: Probe::take(&session, versions(&fixed, &catalogs))?,
            has_counted_catalog_writes: format!(
                "SELECT sum(pg_stat_get_tuples_inserted(oid) + pg_stat_get_tuples_updated(oid)) > 0
                 FROM {catalogs}"
            ),
            find_written: written.join(";"),
            set_sequences,
            estimates: session.value(ESTIMATES)?,
            other_indexes: session.value(&format!(
                "SELECT string_agg(format('(%s,%s,%2$s),', oid, pg_relation_size(oid)), '')
                 FROM pg_class JOIN pg_index ON indexrelid = oid
                 WHERE oid >= {FIRST_USER_OID} AND relkind = 'i'
                   AND (relam <> 403 OR indpred IS NOT NULL)"
            ))?,
        })
    }

    /// Cleans a copy that nobody else can reach. An error says why it cannot be used again.
    pub(super) fn restore(&self, admin: &Admin, copy: &str) -> Result<(), BoxError> {
        let session = connect(admin, copy)?;
        self.fixed.check(&session)?;
        if session.is_true(&self.has_counted_catalog_writes)? {
            return Err("a catalog was written to".into());
        }
        let written = self.written(&session)?;
        let (mut deletes, mut refills, mut refilled) = (String::new(), String::new(), Vec::new());
        for &table in &written {
            deletes += &format!("DELETE FROM ONLY {};", table.name);
            match &table.repair {
                None => return Err(format!("{} cannot be cleaned", table.name).into()),
                Some(Repair::Empty) => {}
                Some(Repair::Refill(insert)) => {
                    refills += insert;
                    refilled.push(table);
                }
            }
        }
        session.execute(&deletes)?;
        // In a table with rows, nothing shows an insert that was rolled back, or a row's old lock.
        let emptied = written.into_iter().filter(|table| !table.has_rows);
        let with_rows = self.tables.iter().filter(|table| table.has_rows);
        let vacuumed: Vec<_> = emptied.chain(with_rows).collect();
        vacuum(admin, &session, vacuumed.iter().map(|it| it.name.as_str()))?;
        if !refilled.is_empty() {
            session.execute(&refills)?;
            vacuum(admin, &session, refilled.iter().map(|it| it.name.as_str()))?;
            // A constraint can call any function.
            self.fixed.check(&session)?;
            if !self.written(&session)?.is_empty() {
                return Err("the rows did not return to their places".into());
            }
        }
        session.execute(&self.set_sequences)?;
        self.check_storage(&session, &vacuumed)?;
        // A connection reports its counts late, and the reset has to come after the cleaning's.
        session.execute("SELECT pg_stat_force_next_flush()")?;
        Ok(session.execute("SELECT pg_stat_reset()")?)
    }

    fn written(&self, session: &Session) -> Result<Vec<&Table>, BoxError> {
        let table = |position: String| Ok(&self.tables[position.parse::<usize>()?]);
        session
            .column(&self.find_written)?
            .into_iter()
            .map(table)
            .collect()
    }

    fn check_storage(&self, session: &Session, tables: &[&Table]) -> Result<(), BoxError> {
        let sizes: String = tables.iter().map(|table| table.sizes.as_str()).collect();
        let (other_indexes, estimates) = (&self.other_indexes, &self.estimates);
        let is_same = session.is_true(&format!(
            "SELECT ({ESTIMATES}) = '{estimates}' AND NOT EXISTS (
                SELECT FROM (VALUES {sizes}{other_indexes} (NULL::oid, 0, 0)) file (oid, low, high)
                WHERE pg_relation_size(oid) NOT BETWEEN low AND high)"
        ))?;
        is_same
            .then_some(())
            .ok_or("a size or an estimate has changed".into())
    }
}

impl Probe {
    fn take(session: &Session, query: String) -> Result<Self, BoxError> {
        let answer = session.value(&query)?;
        Ok(Self { query, answer })
    }

    fn check(&self, session: &Session) -> Result<(), BoxError> {
        let is_same = session.value(&self.query)? == self.answer;
        is_same
            .then_some(())
            .ok_or("a catalog or a large table has changed".into())
    }
}

fn connect(admin: &Admin, database: &str) -> Result<Session, BoxError> {
    let address = admin.address.of_database(database);
    Session::connect(&address.config(&format!("{NEUTRAL} {CLEANING}")))
}

/// Leaves the rows of small tables where a refill puts them, and the estimates as `VACUUM` does.
fn compact(admin: &Admin, session: &Session) -> Result<(), BoxError> {
    let tables = session.rows(&format!(
        "SELECT oid::regclass, pg_relation_size(oid) BETWEEN 1 AND {MOST_REFILLED_BYTES}
         FROM pg_class WHERE oid >= {FIRST_USER_OID} AND relkind IN ('r', 'm')"
    ))?;
    for [name, _] in tables.iter().filter(|[_, is_small]| is_small == "t") {
        session.execute(&format!("VACUUM FULL {name}"))?;
    }
    vacuum(admin, session, tables.iter().map(|[name, _]| name.as_str()))
}

fn vacuum<'a>(
    admin: &Admin,
    session: &Session,
    tables: impl Iterator<Item = &'a str>,
) -> Result<(), BoxError> {
    let tables = tables.collect::<Vec<_>>().join(",");
    let quick = if admin.version >= 16 {
        ", SKIP_DATABASE_STATS"
    } else {
        ""
    };
    if !tables.is_empty() {
        let options = format!("FREEZE, INDEX_CLEANUP ON, TRUNCATE ON, PARALLEL 0{quick}");
        session.execute(&format!("VACUUM ({options}) {tables}"))?;
    }
    Ok(())
}

/// A query whose answer changes with any row of `tables`, and with the size of any catalog.
fn versions(tables: &[String], catalogs: &str) -> String {
    let hash = |table| format!("hash_array_extended(ARRAY(SELECT xmin FROM ONLY {table}), 0)");
    let hashes: Vec<_> = tables.iter().map(hash).collect();
    format!(
        "SELECT ARRAY[{}] || ARRAY(SELECT {FILE_SIZE} FROM {catalogs})",
        hashes.join(",")
    )
}

/// A query whose answer changes with the value or the position of any row.
fn contents(table: &str) -> String {
    format!(
        "SELECT hash_array_extended(ARRAY(SELECT ROW(t.ctid, t.*)::text FROM ONLY {table} t), 0)"
    )
}

fn refill(session: &Session, table: &str, columns: &str) -> Result<String, BoxError> {
    let rows = session.value(&format!(
        "SELECT ARRAY(SELECT ROW(t.*)::text FROM ONLY {table} t)"
    ))?;
    Ok(format!(
        "INSERT INTO {table} ({columns}) OVERRIDING SYSTEM VALUE
         SELECT {columns} FROM unnest({}::{table}[]);",
        literal(&rows)
    ))
}

/// A statement that sets all sequences to where they are now.
fn set_sequences(session: &Session) -> Result<String, BoxError> {
    let names = session.column("SELECT seqrelid::regclass FROM pg_sequence")?;
    let read = |name| {
        format!("SELECT format('(%s,%s,%L),', tableoid, last_value, is_called) FROM {name};")
    };
    let states = session.column(&names.iter().map(read).collect::<String>())?;
    Ok(format!(
        "SELECT count(setval(oid, value, is_called))
         FROM (VALUES {} (NULL::oid, 0::int8, false)) sequence (oid, value, is_called)",
        states.concat()
    ))
}

/// A table is *passive* if writing to it runs no trigger or rule while the ordinary ones are off,
/// and *simple* if all its indexes are whole B-trees, whose estimates the planner does not read.
fn describe_tables() -> String {
    format!(
        "SELECT t.oid::regclass, t.oid, reltoastrelid, pg_relation_size(t.oid),
            relkind = 'r'
                AND t.oid NOT IN (SELECT tgrelid FROM pg_trigger WHERE tgenabled IN ('A', 'R'))
                AND t.oid NOT IN (SELECT ev_class FROM pg_rewrite WHERE ev_enabled IN ('A', 'R')),
            t.oid NOT IN (SELECT indrelid FROM pg_index JOIN pg_class ON oid = indexrelid
                          WHERE relam <> 403 OR indpred IS NOT NULL),
            (SELECT string_agg(quote_ident(attname), ',') FROM pg_attribute
             WHERE attrelid = t.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = ''),
            (SELECT string_agg(format('(%s,%s,%s),', oid, pg_relation_size(oid), greatest(
                        pg_relation_size(oid), pages * current_setting('block_size')::int)), '')
             FROM (VALUES (t.oid, 0), (reltoastrelid, 0)
                   UNION ALL SELECT indexrelid, 2 FROM pg_index
                             WHERE indrelid IN (t.oid, reltoastrelid)) file (oid, pages)
             WHERE oid <> 0)
         FROM pg_class t WHERE t.oid >= {FIRST_USER_OID} AND relkind IN ('r', 'm')"
    )
}
