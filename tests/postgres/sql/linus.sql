INSERT INTO members (name) VALUES ('linus');
