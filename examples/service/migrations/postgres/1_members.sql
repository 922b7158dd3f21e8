CREATE TABLE members (
    id BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    email TEXT NOT NULL
);
CREATE UNIQUE INDEX members_by_email ON members (lower(email));
