INSERT INTO readers VALUES ('ada@example.com'), ('grace@example.com');
