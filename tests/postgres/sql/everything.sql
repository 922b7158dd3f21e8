-- One of each kind of thing that a new database has to have as the template does.
CREATE TYPE mood AS ENUM ('low', 'high');
CREATE TABLE plans (
    id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name text UNIQUE,
    gone int,
    price float8,
    twice float8 GENERATED ALWAYS AS (price * 2) STORED,
    extra jsonb,
    moods mood[]
);
INSERT INTO plans (name, price, extra, moods) VALUES
    ('free', 0.1, '{"a": "\\\"it''s\""}', '{low,NULL}'), ('old', 1, NULL, NULL), ('pro', 1 / 3.0, 'null', '{}'), ('', NULL, NULL, NULL);
UPDATE plans SET price = 0.3 WHERE name = 'free';
DELETE FROM plans WHERE name = 'old';
ALTER TABLE plans DROP COLUMN gone;

CREATE TABLE users (id serial PRIMARY KEY, name text UNIQUE, plan int REFERENCES plans ON DELETE CASCADE);
CREATE TABLE posts (id bigserial PRIMARY KEY, author int REFERENCES users, body text);
CREATE INDEX ON posts (author);
CREATE TABLE audit (entry text);
CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS
    $$ BEGIN INSERT INTO public.audit VALUES (TG_TABLE_NAME || TG_OP); RETURN NULL; END $$;
CREATE TRIGGER note AFTER INSERT OR DELETE ON users FOR EACH ROW EXECUTE FUNCTION note();
CREATE TRIGGER note AFTER INSERT OR DELETE ON plans FOR EACH ROW EXECUTE FUNCTION note();
CREATE TABLE watched (a int);
CREATE TRIGGER note AFTER DELETE ON watched FOR EACH ROW EXECUTE FUNCTION note();
ALTER TABLE watched ENABLE ALWAYS TRIGGER note;
CREATE TABLE kept (a int);
CREATE RULE keep AS ON DELETE TO kept DO INSTEAD NOTHING;
CREATE TABLE guarded (a int);
ALTER TABLE guarded ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;

CREATE FUNCTION noisy(int) RETURNS bool LANGUAGE sql AS $$ INSERT INTO public.kept VALUES ($1) RETURNING true $$;
CREATE TABLE checked (a int CHECK (public.noisy(a)));
INSERT INTO checked VALUES (1);
TRUNCATE kept;

CREATE TABLE events (day int, what text) PARTITION BY RANGE (day);
CREATE TABLE early PARTITION OF events FOR VALUES FROM (0) TO (10);
CREATE TABLE late PARTITION OF events DEFAULT;
INSERT INTO events VALUES (1, 'seed');
CREATE TABLE parent (a int);
CREATE TABLE child () INHERITS (parent);
INSERT INTO child VALUES (7);
CREATE UNLOGGED TABLE scratch (a int PRIMARY KEY);
INSERT INTO scratch VALUES (0);
GRANT SELECT ON users TO pg_monitor;
CREATE TABLE tagged (tags int[], is_open bool);
CREATE INDEX ON tagged USING gin (tags);
CREATE TABLE jobs (id int, is_open bool);
CREATE INDEX ON jobs (id) WHERE is_open;
CREATE TABLE cities AS SELECT n, md5(n::text) FROM generate_series(1, 1500) n;
CREATE MATERIALIZED VIEW totals AS SELECT 1 AS id, count(*) FROM users;
CREATE UNIQUE INDEX ON totals (id);
CREATE SCHEMA "odd schema";
CREATE TABLE "odd schema"."it's" (t text);
INSERT INTO "odd schema"."it's" VALUES ('a'), (NULL);
CREATE SEQUENCE tickets START 100 CACHE 5;
