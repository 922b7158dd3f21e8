INSERT INTO members (name) VALUES ('grace');
