INSERT INTO members (name) VALUES ('ada');
