CREATE TABLE members (id serial PRIMARY KEY, name text NOT NULL UNIQUE);
INSERT INTO members (name) VALUES ('ada');
