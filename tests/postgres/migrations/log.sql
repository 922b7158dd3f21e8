CREATE TABLE log (id serial, entry text);
