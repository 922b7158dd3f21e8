CREATE TABLE members (name text);
