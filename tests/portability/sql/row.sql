INSERT INTO members VALUES ('a');
